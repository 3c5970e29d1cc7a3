"""Compare ways of setting ε, and other algorithms, on the same problems and seeds."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from moea.algorithms.archiving import Archiving
from moea.archives.regridding import MAX_SIZE
from moea.errors import InputError
from moea.problems.variables import Listed
from studies.comparing.entries import TUNED, Entry, EntryLike, as_entries
from studies.comparing.options import ComparisonOptions
from studies.comparing.reference import ReferenceLike, load_reference
from studies.epsilon.estimate import Workload, announce
from studies.epsilon.search import search_epsilon
from studies.epsilon.space import ARCHIVING, SearchOptions
from studies.problems.loading import LoadedProblem, as_instances, with_box
from studies.results import Comparison
from studies.results.statistics import ALPHA
from studies.results.stored import COMPARE, Variable, save_variables
from studies.runs.experiment import (
    UNTUNED,
    Experiment,
    Plan,
    Setup,
    fresh_seeds,
    open_experiment,
)
from studies.runs.scores import INDICATORS, indicator_names, measure

_WIDE = 2  # the ratio of two entries' median sizes from which it may decide the comparison


def compare(
    problems: Any,
    algorithms: EntryLike | Iterable[EntryLike] = UNTUNED,
    *,
    n_obj: int | Iterable[int] | None = None,
    runs: int = 30,
    budget: int | None = None,
    indicators: str | Iterable[str] = INDICATORS,
    size: int | None = None,
    reference: ReferenceLike | None = None,
    box: str | None = None,
    ideal: Sequence[float] | None = None,
    nadir: Sequence[float] | None = None,
    alpha: float = ALPHA,
    holm: bool = False,
    on_error: str | None = None,
    pop_size: int = 100,
    generations: int | None = None,
    evaluations: int | None = None,
    seed: int = 1,
    jobs: int | None = 1,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    command: str | None = None,
) -> Comparison:
    """Run each algorithm `runs` times on each problem, and test the differences.

    Args:
        problems: One or a list of: a benchmark's name, a suite, "file.py:name", a `moea.Problem`,
            a pymoo, Platypus or pygmo problem, or an EMA Workbench model.
        algorithms: Names such as "gde", "cogde:epsilon_population=90" or "tuned:optuna",
            "file.py:name", objects that `moea.solve` takes, `Entry` objects, or results of
            `tune_epsilon`.
        n_obj: The numbers of objectives; benchmarks have 3 by default.
        budget: The runs that a tuned entry may spend on each problem, unless it has its own;
            by default as for `tune_epsilon`.
        indicators: Which to compute besides hypervolume and time.
        size: Cut each answer to at most this many well-spread points before it is measured.
        reference: A file or an array with the one problem's reference front, in its own signs
            and units. By default it is the true front if known, or else the best of all runs.
        box: "shared", the default, normalises by the compared runs, as the paper does. "fixed"
            takes the problem's ideal and nadir, or pilot runs if it has none.
        ideal: With `nadir`, a fixed box of your own, in the objectives' own signs and units.
        holm: Correct for all the tests of the comparison.
        on_error: "infeasible" makes an exception in the problem count as an infeasible point.
        generations, evaluations: The length of each run, as for `moea.solve`.
        out: A folder for the store and the report. Runs that it holds are not made again.
        scheduler: The address of a Dask scheduler.
        progress: Show a time estimate and a progress bar on standard error.
        command: The command line that the report gives for repeating the study.

    >>> result = compare("dtlz2", ["gde", "static:divisions=2"], runs=5, generations=50)
    >>> result.wins("gde", "static:divisions=2")
    Tally(wins=1, ties=0, losses=0)
    """
    setup = Setup(
        seed=seed,
        pop_size=pop_size,
        generations=generations,
        evaluations=evaluations,
        jobs=jobs,
        out=out,
        scheduler=scheduler,
        progress=progress,
        command=command,
    )
    options = ComparisonOptions(
        setup=setup,
        problems=problems,
        algorithms=algorithms,
        n_obj=n_obj,
        runs=runs,
        budget=budget,
        indicators=indicators,
        size=size,
        reference=reference,
        box=box,
        ideal=ideal,
        nadir=nadir,
        alpha=alpha,
        holm=holm,
        on_error=on_error,
    )
    return run_comparison(options)


def run_comparison(options: ComparisonOptions) -> Comparison:
    """Load and check everything, make the runs that are missing, and measure them."""
    setup = options.setup
    wanted = indicator_names(options.indicators)
    entries = as_entries(options.algorithms)
    instances = as_instances(options.problems, options.n_obj, on_error=options.on_error)
    instances = with_box(instances, options.ideal, options.nadir)
    reference = None if options.reference is None else load_reference(options.reference, instances)
    recipes = {entry.label: _Recipe(entry, options) for entry in entries}
    for instance in instances:
        for recipe in recipes.values():
            recipe.check(setup, instance)

    # A search for ε scores its runs in a fixed box, even if the comparison does not.
    piloted = options.fixed_box or any(recipe.search for recipe in recipes.values())
    if options.ideal is not None and not piloted:
        raise InputError("the shared box comes from the runs, so ideal and nadir would go unused")
    kernels = [recipe.draft.own or recipe.draft.config["algorithm"] for recipe in recipes.values()]
    if piloted and any(instance.box is None for instance in instances):
        kernels += UNTUNED
    with open_experiment(setup, instances, kernels, COMPARE, detailed=True) as experiment:
        for instance in instances:
            save_variables(experiment.store, instance.case, _variables(instance))
        workload = _workload(experiment, instances, list(recipes.values()), piloted)
        announce(experiment, [workload])
        with experiment.showing("Running", workload.size):
            plans = {
                instance: {
                    label: recipe.plan(experiment, instance) for label, recipe in recipes.items()
                }
                for instance in instances
            }
            result = measure(
                experiment,
                plans,
                fixed_box=options.fixed_box,
                wanted=wanted,
                alpha=options.alpha,
                holm=bool(options.holm),
                size=options.size,
                reference=None if reference is None else reference.F,
            )
        notes = [*result.notes, *_size_notes(result)]
        if reference is not None:
            notes += [*reference.notes, *reference.doubts(result)]
        result = replace(result, notes=tuple(notes))
        experiment.publish(result)
    return result


def _variables(instance: LoadedProblem) -> list[Variable]:
    problem = instance.problem
    listed = []
    for i, name in enumerate(problem.variable_names):
        kind = problem.kinds.get(i)
        categories = list(map(str, kind.values)) if isinstance(kind, Listed) else []
        listed.append(Variable(name, bool(problem.integer[i]), categories))
    return listed


def _size_notes(result: Comparison) -> Iterator[str]:
    """Say that the answers were cut, and warn where their sizes differ widely."""
    if result.size is not None:
        uncut = [size for sample in result.samples for size in sample.uncut_sizes]
        yield (
            f"Answers are measured with at most {result.size:,} points: "
            f"{sum(size > result.size for size in uncut):,} of {len(uncut):,} were cut, and the "
            f"largest had {max(uncut):,}."
        )
    wide = []
    for case in result.cases:
        medians = {name: np.median(result.sample(case, name).sizes) for name in result.algorithms}
        ordered = sorted((size, name) for name, size in medians.items() if size >= 1)
        if ordered and (ratio := ordered[-1][0] / ordered[0][0]) >= _WIDE:
            wide.append((ratio, case.label, ordered[0], ordered[-1]))
    if wide:
        _, label, (fewest, small), (most, large) = max(wide)
        where = f"{len(wide)} problems, most on {label}" if len(wide) > 1 else label
        yield (
            f"Warning: answer sizes differ widely on {where}: {large} has a median of {most:,.0f} "
            f"points, and {small} of {fewest:,.0f}. More points alone improve most indicators. "
            f"--size {fewest:.0f} cuts all answers to that size."
        )


def _needs_size(entry: Entry) -> bool:
    """Whether a control keeps the entry's archive at a size that the entry does not give."""
    if isinstance(entry.algorithm, Archiving):
        options = entry.algorithm.options | dict(entry.options)
    elif entry.algorithm in ARCHIVING:
        options = dict(entry.options)
    else:
        return False
    return options.get("absolute_epsilon") is None and options.get("size") is None


class _Recipe:
    """How an entry becomes a plan on each instance."""

    def __init__(self, entry: Entry, options: ComparisonOptions) -> None:
        self._entry = entry
        seed = options.setup.seed if entry.seed is None else entry.seed
        self.seeds = fresh_seeds(seed, options.runs)
        self.search: SearchOptions | None = None
        own = None if isinstance(entry.algorithm, str) else entry.algorithm
        config = {"algorithm": entry.algorithm if own is None else own.name, **entry.options}
        if entry.algorithm == TUNED:
            inherited: dict[str, Any] = {"budget": options.budget, "seed": seed}
            self.search = SearchOptions(**(inherited | dict(entry.options)))
            config = self.search.example
        elif _needs_size(entry):  # among the options, so that they repeat the run
            config["size"] = min(options.setup.pop_size, MAX_SIZE)
        self.draft = Plan(
            config,
            self.seeds,
            tuning_runs=entry.tuning.runs if entry.tuning else 0,
            tuning_seconds=entry.tuning.seconds if entry.tuning else 0.0,
            own=own,
        )

    def check(self, setup: Setup, instance: LoadedProblem) -> None:
        try:
            setup.check(instance, self.draft)
            if self.search:
                self.search.check(instance.case.n_obj, 1)
        except ValueError as error:
            raise InputError(f"{self._entry.label} on {instance.case.label}: {error}") from None

    def plan(self, experiment: Experiment, instance: LoadedProblem) -> Plan:
        if self.search:
            return search_epsilon(experiment, [instance], self.search).plan(self.seeds)
        return self.draft


def _workload(
    experiment: Experiment,
    instances: Sequence[LoadedProblem],
    recipes: Sequence[_Recipe],
    piloted: bool,
) -> Workload:
    workload = Workload()
    for instance in instances:
        if piloted:
            workload.plans += [(instance, plan) for plan in experiment.pilots(instance)]
        for recipe in recipes:
            if recipe.search:
                workload.searches.append(([instance], recipe.search, len(recipe.seeds)))
            else:
                workload.plans.append((instance, recipe.plan(experiment, instance)))
    return workload
