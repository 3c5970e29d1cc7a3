"""`epstune compare`."""

from itertools import permutations
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from studies.cli import common, options
from studies.cli.common import option
from studies.terminal import console
from studies.vectors import numbers

if TYPE_CHECKING:
    from studies.results import Comparison

_ENTRIES = (
    "Entries such as gde, cogde:epsilon_population=90, static:divisions=9,7,8, static:from=DIR, "
    "tuned:optuna or file.py:name."
)
_BOX = "Normalise by the compared runs, or by the problem's ideal and nadir."


@common.with_option_groups
def command(
    problems: options.Problems,
    *,
    n_obj: Annotated[
        list[str] | None,
        option("3,4,...", "Numbers of objectives.", "-k", "--objectives", default="3, or its own"),
    ] = None,
    algorithms: Annotated[
        list[str] | None,
        option("A,B,...", _ENTRIES, "--algorithms", "-a", default="gde,cogde,auto"),
    ] = None,
    runs: Annotated[int, typer.Option(help="Runs of each entry on each problem.")] = 30,
    budget: Annotated[
        int | None, option("RUNS", "What a tuned entry may spend per problem.", default="as tune")
    ] = None,
    indicators: Annotated[
        str, option("A,B,...", "What to compute.", default=True)
    ] = "hypervolume,igd_plus,epsilon_additive,igd,gd,spacing,coverage",
    size: Annotated[
        int | None, option("N", "Cut each answer to this many points before measuring it.")
    ] = None,
    reference: Annotated[
        Path | None,
        option("FILE", "The problem's reference front.", default="the true one, or all runs' best"),
    ] = None,
    box: Annotated[
        str | None, option("shared|fixed", _BOX, default="shared, or fixed with --ideal")
    ] = None,
    alpha: Annotated[float, typer.Option(help="Level of significance.")] = 0.05,
    holm: Annotated[bool, typer.Option("--holm", help="Correct for the number of tests.")] = False,
    run: options.RunOptions,
    workers: options.WorkerOptions,
    as_json: common.Json = False,
) -> dict[str, Any]:
    """Compare algorithms on the same problems and seeds, with statistics and a report."""
    from studies.comparing.options import ComparisonOptions
    from studies.comparing.study import run_comparison
    from studies.report.comparison.terminal import print_comparison
    from studies.runs.experiment import UNTUNED

    study = ComparisonOptions(
        setup=options.study_setup(run, workers),
        problems=problems,
        algorithms=algorithms or UNTUNED,
        n_obj=numbers(",".join(n_obj), "-k") if n_obj else None,
        runs=runs,
        budget=budget,
        indicators=indicators,
        size=size,
        reference=common.anchored(reference),
        box=box,
        alpha=alpha,
        holm=holm,
        ideal=run.ideal_point,
        nadir=run.nadir_point,
        on_error=run.on_error,
    )
    result = run_comparison(study)
    print_comparison(result, console())
    return common.save_summary(run.out, _summary(result))


def _summary(result: "Comparison") -> dict[str, Any]:
    from studies.report.comparison.conclusion import overall_mean
    from studies.report.comparison.exports import missing

    ranking = result.ranking()
    epsilons = {
        name: overall_mean(result, name, "epsilon_additive")
        for name in result.algorithms
        if "epsilon_additive" in result.indicators
    }
    return {
        "results": [
            {
                "problem": sample.case.name,
                "n_obj": sample.case.n_obj,
                "algorithm": sample.algorithm,
                **sample.values,
                "size": sample.sizes,
                "uncut_size": sample.uncut_sizes or sample.sizes,
                "invalid": sample.invalid,
                "seeds": sample.seeds,
                "progress": sample.progress,
                "run_progress": sample.run_progress,
                "options": sample.options,
                "tuning_runs": sample.tuning_runs,
                "tuning_seconds": sample.tuning_seconds,
                "total_seconds": sample.total_seconds,
            }
            for sample in result.samples
        ],
        "sizes": result.sizes,
        "cut_to": result.size,
        "epsilon_additive": epsilons,
        "references": [
            {"problem": case.name, "n_obj": case.n_obj, "source": source}
            for case, source in zip(result.cases, result.references, strict=True)
        ],
        "wins": {f"{a} vs {b}": result.wins(a, b) for a, b in permutations(result.algorithms, 2)},
        "tests": [
            {"problem": case.name, "n_obj": case.n_obj, "pair": f"{a} vs {b}"}
            | {"outcome": test.outcome, "p_value": test.p_value, "a12": test.effect}
            for case in result.cases
            for a, b in result.pairs
            for test in [result.verdict(case, a, b)]
        ],
        "alpha": result.alpha,
        "holm": result.holm,
        "friedman": vars(ranking),
        "coverage": [
            {"problem": case.name, "n_obj": case.n_obj, "of": b, "by": a, "share": share}
            for (case, a, b), share in result.coverage.items()
        ],
        "boxes": [
            {"problem": case.name, "n_obj": case.n_obj, **vars(box)}
            for case, box in result.boxes.items()
        ],
        "notes": [*result.notes, *missing(result)],
    }
