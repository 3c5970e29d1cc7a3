"""The page of a tuning."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from studies.report.comparison.conclusion import scope
from studies.report.comparison.page import evidence, repetition
from studies.report.epsilon_tuning.advice import epsilon_advice
from studies.report.epsilon_tuning.conclusion import tuning_conclusion
from studies.report.importance import importance_parts, importance_table
from studies.report.panels import Panels
from studies.report.parts import Code, Figure, Page, Row, Section, Table, number
from studies.report.style import colour
from studies.results import EpsilonTuning, Trial
from studies.results.stored import EPSILON_TUNING
from tuning import Real, Run, Space
from tuning.analysis.variance import shares
from tuning.storage.store import FILE_NAME, Store

_SCORE = "A score is the hypervolume, graded below zero for a front that misses the box."
_DOTS = 1000


def tuning_page(result: EpsilonTuning) -> Page:
    """The ε that was found, the search for it, and its test on fresh seeds."""
    origin = result.test.provenance
    length = "evaluations" if origin.evaluations else "generations"
    run = result.options | {"pop_size": origin.pop_size, length: getattr(origin, length)}
    options = ", ".join(f"{name}={value!r}" for name, value in run.items())
    advice = epsilon_advice(result)
    paste: list[str | Code] = [advice[0], Code("\n".join(advice[1:]))] if advice else []
    call = Code(f"moea.solve(problem, {options})")
    sections = [
        Section("The tuned ε", [*paste, _epsilon(result), call]),
        Section("The search", _search(result)),
        *([Section("Importance", _importance(result))] if result.trials else []),
        *evidence(result.test),
        repetition(result.test),
    ]
    title = f"ε tuned for {scope(result.test)}"
    return Page(title, tuning_conclusion(result), sections, result.test.notes)


def trial_rows(result: EpsilonTuning) -> Iterator[dict[str, Any]]:
    """A row for each configuration that the tuner tried."""
    return (trial.config | {"score": trial.score, "runs": trial.runs} for trial in result.trials)


def search_rows(folder: Path) -> Iterator[dict[str, Any]]:
    """A row for each of the search's runs, if the folder holds the tuning's store."""
    if not (folder / FILE_NAME).is_file():
        return
    with Store.read(folder) as store:
        for run in store.runs() if store.kind == EPSILON_TUNING else ():
            if "score" in run.config:
                point = {
                    f"{space}_{m + 1}": value
                    for space in ("divisions", "epsilon", "absolute_epsilon")
                    for m, value in enumerate(run.config.get(space, ()))
                }
                outcome = {"score": run.cost, "seconds": run.seconds}
                yield {"problem": run.instance, "seed": run.seed} | point | outcome


def drawn_trials(trials: Sequence[Trial]) -> list[Trial]:
    """At most `_DOTS`: those with the most runs, and the others evenly through their scores."""
    if len(trials) <= _DOTS:
        return list(trials)
    by_runs = sorted(trials, key=lambda trial: (-trial.runs, -trial.score))
    first, rest = by_runs[: _DOTS // 10], sorted(by_runs[_DOTS // 10 :], key=lambda t: t.score)
    return first + [rest[i] for i in np.linspace(0, len(rest) - 1, _DOTS - len(first), dtype=int)]


def _epsilon(result: EpsilonTuning) -> Table:
    cases = result.test.cases
    names = cases[0].objective_names
    if any(case.objective_names != names for case in cases):
        names = tuple(str(m + 1) for m in range(len(names)))
    columns = {"divisions": result.divisions, "ε": result.epsilon}
    caption = "ε is a fraction of the objective's range, and the inverse of its divisions."
    if result.absolute_epsilon is not None:
        columns["absolute ε"] = result.absolute_epsilon
        caption += " Absolute ε is in the objective's own units."
    caption += f" These values are for {result.optimiser} only."
    rows: list[Row] = [
        [name, *(number(column[m], ".6g") for column in columns.values())]
        for m, name in enumerate(names)
    ]
    return Table("epsilon", caption, ["objective", *columns], rows)


def _search(result: EpsilonTuning) -> list[Figure]:
    figures = []
    if result.trace:
        size = "" if result.optimiser == "static" else " A missed archive size lowers it."
        caption = (
            f"The score of the best configuration so far, against the runs spent. {_SCORE}{size} "
            "The search's own scores are optimistic; the dashed line is the result on fresh seeds."
        )
        panels = Panels(1, 1, 2.8, (0.75, 0.45, 0.15))
        figures.append(Figure("progress", caption, partial(_progress, result, panels), panels.size))
    return figures


def _importance(result: EpsilonTuning) -> list[str | Table | Figure | Section]:
    """The ranges are those that the search tried."""
    trials = result.trials
    columns = {name: [trial.config[name] for trial in trials] for name in trials[0].config}
    space = Space({name: Real(min(x), max(x), log=result.log) for name, x in columns.items()})
    found = shares(space, [Run(trial.config, "", 0, trial.score) for trial in trials])
    caption = (
        "The mean score of each configuration against each parameter. Larger dots had more "
        "runs; the dashed line is the chosen value. trials.csv has the numbers."
    )
    if len(trials) > _DOTS:
        caption += f" {_DOTS:,} of the {len(trials):,} configurations are drawn."
    panels = Panels(len(columns), 3, 2.1, (0.7, 0.45, 0.15))
    dots = Figure("parameters", caption, partial(_parameters, result, panels), panels.size)
    table = Section("All shares", [importance_table(found.importance)], folded=True)
    return [*importance_parts(found, "score"), dots, table]


def _progress(result: EpsilonTuning, panels: Panels, figure: Any) -> None:
    [axes] = panels.axes(figure)
    spent, scores = zip(*result.trace, (result.runs, result.trace[-1][1]), strict=True)
    axes.step(spent, scores, where="post", color=colour(0), label="in the search")
    axes.plot(spent[:-1], scores[:-1], ".", color=colour(0))
    axes.axhline(result.hypervolume["tuned"], color=colour(5), ls="--", label="on fresh seeds")
    axes.set(xlabel="runs spent", ylabel="best score", xlim=(0, result.runs * 1.02))
    axes.locator_params(axis="x", integer=True)
    axes.legend(loc="best")


def _parameters(result: EpsilonTuning, panels: Panels, figure: Any) -> None:
    trials = drawn_trials(result.trials)
    scores, runs = np.array([(trial.score, trial.runs) for trial in trials]).T
    # Dots of one size share a shape in the file, which makes them far quicker to write.
    sizes = 2.5 + np.ceil(3 * (runs - runs.min()) / max(np.ptp(runs), 1))
    dot = {"color": colour(0), "alpha": 0.6, "markeredgewidth": 0}
    for m, (name, axes) in enumerate(zip(trials[0].config, panels.axes(figure), strict=True)):
        values = np.array([trial.config[name] for trial in trials])
        for size in np.unique(sizes):
            axes.plot(values[sizes == size], scores[sizes == size], "o", markersize=size, **dot)
        chosen = result.divisions if name.startswith("divisions") else result.epsilon
        axes.axvline(chosen[m], color=colour(5), linestyle="--", linewidth=1)
        axes.set(xlabel=name, ylabel="score")
        axes.locator_params(nbins=4)
        if result.log:
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(LogLocator(subs=(1.0, 3.0)))
            axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axes.xaxis.set_minor_locator(NullLocator())
