"""The page of one run, finished or not, from its store."""

import os
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from moea.evaluation.batch import Evaluated
from moea.evaluation.failures import cause_kind
from moea.indicators import MAX_OBJECTIVES, hypervolume, nondominated, shared_box
from moea.problems.outcome import constraint_labels
from studies.report.csv import write_csv
from studies.report.epsilon_formats import epsilon_for_optimisers
from studies.report.page import write_page
from studies.report.parts import Code, Figure, Page, Row, Section, Table, number
from studies.report.plots import directed, draw_front, frame_front, front_limits, thinned
from studies.report.solve.details import closest_rows, closest_verdict, detail_columns
from studies.report.solve.files import shown
from studies.report.solve.noise import means_verdict
from studies.report.style import GREY, colour
from studies.report.text import shorten
from studies.results import evaluations as kept
from studies.terminal import DEPENDS_ON_TIMING
from tuning.errors import InputError
from tuning.jobs.loop import ASYNCHRONOUS
from tuning.storage.store import FILE_NAME, Store

STOPS = {
    "generations": "it had made its generations",
    "evaluations": "its budget was spent",
    "time_limit": "its time was up",
    "callback": "its callback said so",
    "patience": "its front had ceased to improve",
    "exhausted": "it had nothing more to try",
    "interrupted": "it was interrupted",
    "error": "of an error",
}
_STEPS, _MOST_ROWS, _MOST_DRAWN, _MOST_VARIABLES = 40, 300, 1000, 30

Fronts = list[tuple[int, np.ndarray]]


def write_solve_report(folder: str | os.PathLike[str], out: Path | None = None) -> Path:
    """Write report.html, and evaluations.csv if they are stored. The run may be under way.

    The files go into `out`, or else into the run's folder.
    """
    with Store.read(folder) as store:
        about, outcome = store.get(kept.ABOUT), store.get(kept.OUTCOME)
        asynchronous = bool(store.get(ASYNCHRONOUS))
        if about is None:
            raise InputError(
                f"{folder} holds no evaluations yet. If it is a copy of a running job's folder, it "
                f"lacks {FILE_NAME}-wal, which has the latest ones: copy the whole folder"
            )
        made, fronts = kept.evaluations(store, len(about["objectives"])), store.get(kept.FRONTS)
    path = out or Path(folder).expanduser()
    n_obj = len(about["objectives"])
    signs = np.where(about["maximize"], -1.0, 1.0)
    F = np.reshape([each.f for each in made], (-1, n_obj))
    feasible = np.isfinite(F).all(axis=1) & np.array([e.violation == 0 for e in made], bool)
    rows, course = _course(F * signs, feasible)
    if fronts:
        course = [(count, np.reshape(front, (-1, n_obj)) * signs) for count, front in fronts]
    if outcome:
        front, X = np.reshape(outcome["result"]["F"], (-1, n_obj)), outcome["result"]["X"]
    elif fronts:
        front, X = course[-1][1] * signs, None
    else:
        front, X = F[rows], [made[row].x.tolist() for row in rows]
    if made:
        _write_evaluations(path / "evaluations.csv", about, made)
    summary = outcome["summary"] if outcome else {}
    noise = summary.get("noise")
    sections = []
    if len(front):
        errors = np.array(noise["standard_errors"], float) if noise else None
        parts: list[str | Figure | Section] = [
            *([means_verdict(noise)] if noise else []),
            *_plots(about, front, F[feasible], errors),
            _solutions(about, front, X, noise),
        ]
        sections.append(Section("The front", parts))
        if n_obj <= MAX_OBJECTIVES and course:
            sections.append(Section("Progress", [_progress(about, course, signs, not fronts)]))
    if not len(front) and (closest := summary.get("closest") or _closest(about, made)):
        sections.append(_closest_section(closest))
    if epsilon := summary.get("archive_epsilon"):
        text = f"For an archive of about {summary['archive_size']} points."
        sections.append(
            Section("The ε to paste", [text, Code("\n".join(epsilon_for_optimisers(epsilon)))])
        )
    sections += _failures(summary, made)
    if about["command"]:
        text = "This command repeats the run, or goes on with it."
        sections.append(Section("The command", [text, Code(about["command"])]))
    count = summary.get("evaluations", course[-1][0] if course else 0)
    notes = [*summary.get("notes", ()), *[DEPENDS_ON_TIMING] * asynchronous]
    title = f"{about['algorithm']} on {about['problem']}"
    conclusion = _conclusion(about, summary.get("stopped"), count, len(front))
    page = Page(title, conclusion, sections, notes)
    return write_page(page, path, ["evaluations.csv"] if made else [])


def _conclusion(about: dict[str, Any], stopped: str | None, count: int, size: int) -> str:
    found = f"a front of {size:,} point{'s' * (size > 1)}" if size else "no feasible point"
    if stopped:
        return (
            f"The run found {found} in {count:,} evaluations, and ended because {STOPS[stopped]}."
        )
    budget = f" of {about['budget']:,}" if about["budget"] else ""
    return (
        f"The run is under way, or was killed. It has {found} after {count:,}{budget} evaluations."
    )


def _course(F: np.ndarray, feasible: np.ndarray) -> tuple[np.ndarray, Fronts]:
    """The rows that no other dominates, and the front after each of some evaluations."""
    rows, course, begin = np.zeros(0, int), [], 0
    for end in np.unique(np.linspace(1, len(F), _STEPS, dtype=int)).tolist() if len(F) else ():
        rows, begin = np.concatenate([rows, begin + np.flatnonzero(feasible[begin:end])]), end
        rows = rows[nondominated(F[rows])] if len(rows) else rows
        course.append((end, F[rows]))
    return rows, course


def _variables(about: dict[str, Any], X: list[list[float]]) -> list[list[Any]]:
    categories = {int(v): values for v, values in about["categories"].items()}
    return shown(X, about["integer"], categories)


def _write_evaluations(path: Path, about: dict[str, Any], made: list[Evaluated]) -> None:
    constraints: list[Any] = [e.details.constraints.tolist() if e.details else [] for e in made]
    names = constraint_labels(about.get("constraints"), max(map(len, constraints)))
    more, details = detail_columns(
        names, constraints, [e.details.info if e.details else {} for e in made]
    )
    header = [
        *about["objectives"],
        *about["variables"],
        "constraint violation",
        "seconds",
        "failure",
        *more,
    ]
    variables = _variables(about, [e.x.tolist() for e in made])
    rows = (
        [*e.f.tolist(), *x, e.violation, e.seconds, e.failure and e.failure.cause, *rest]
        for e, x, rest in zip(made, variables, details, strict=True)
    )
    write_csv(path, header, rows)


def _closest(about: dict[str, Any], made: list[Evaluated]) -> dict[str, Any] | None:
    """The closest design of a run that is under way, as its summary will have it."""
    valid = [each for each in made if each.violation > 0 and np.isfinite(each.f).all()]
    if not valid:
        return None
    best = min(valid, key=lambda each: each.violation)
    values, is_broken = best.details[:2] if best.details else (np.empty(0), np.empty(0))
    names = constraint_labels(about.get("constraints"), len(values))
    [variables] = _variables(about, [best.x.tolist()])
    return {
        "variables": dict(zip(about["variables"], variables, strict=True)),
        "objectives": dict(zip(about["objectives"], best.f.tolist(), strict=True)),
        "violation": best.violation,
        "constraints": dict(zip(names, values.tolist(), strict=False)),
        "broken": [names[i] for i in np.flatnonzero(is_broken)],
    }


def _closest_section(closest: dict[str, Any]) -> Section:
    rows: list[Row] = [list(row) for row in closest_rows(closest)[:_MOST_ROWS]]
    caption = "The constraints that it breaks, its objectives and its variables."
    table = Table("closest", caption, ["kind", "name", "value"], rows, labels=2)
    return Section("The closest design", [closest_verdict(closest), table])


def _plots(
    about: dict[str, Any], front: np.ndarray, others: np.ndarray, errors: np.ndarray | None
) -> list[Figure]:
    names, maximize, limits = about["objectives"], about["maximize"], front_limits([front])
    front = thinned(front, _MOST_DRAWN)
    bars = thinned(errors, _MOST_DRAWN) if errors is not None and len(names) == 2 else None
    near = thinned(others[((limits[0] <= others) & (others <= limits[1])).all(axis=1)], _MOST_DRAWN)

    def scatter(figure: Any) -> None:
        axes = figure.add_subplot(projection="3d" if len(names) == 3 else None)
        frame_front(axes, names, limits, maximize=maximize)
        draw_front(axes, near, limits, GREY, size=7)
        if bars is not None:
            axes.errorbar(*front.T, bars[:, 1], bars[:, 0], "none", ecolor=colour(0), linewidth=0.8)
        draw_front(axes, front, limits, colour(0), size=16)

    def pairs(figure: Any) -> None:
        count = min(len(names), 6)
        grid = figure.subplots(count - 1, count - 1, sharex="col", sharey="row")
        for (row, column), axes in np.ndenumerate(grid):
            axes.set_visible(column <= row)
            pair = [column, row + 1]
            labels, ways = ([each[m] for m in pair] for each in (names, maximize))
            frame_front(axes, labels, limits[:, pair], small=True, maximize=ways)
            draw_front(axes, front[:, pair], limits[:, pair], colour(0))
            axes.label_outer()

    def parallel(figure: Any) -> None:
        axes = figure.add_subplot()
        heights = (front - limits[0]) / (limits[1] - limits[0])
        axes.plot(heights.T, color=colour(0), linewidth=0.8, alpha=0.5)
        axes.vlines(range(len(names)), 0, 1, color="black", linewidth=0.6, zorder=3)
        for m, (low, high) in enumerate(limits.T):
            axes.text(m, -0.02, f"{low:.3g}", ha="center", va="top", size=8)
            axes.text(m, 1.02, f"{high:.3g}", ha="center", va="bottom", size=8)
        labels = [directed(shorten(name, 18), up) for name, up in zip(names, maximize, strict=True)]
        axes.set_xticks(range(len(names)), labels, rotation=30 * (len(names) > 4))
        axes.set(yticks=[], xlim=(-0.3, len(names) - 0.7), ylim=(-0.1, 1.1), frame_on=False)
        axes.tick_params(length=0)
        axes.grid(False)

    caption = "The front." + " Other feasible evaluations near it are grey." * bool(len(near))
    caption += " A bar reaches one standard error to each side." * (bars is not None)
    first = Figure("front", caption, scatter, (6.4, 4.8))
    if len(names) > 3:
        caption = (
            "The front, for each pair of " + "the first six " * (len(names) > 6) + "objectives."
        )
        first = Figure("front", caption, pairs, (7.2, 6.4))
    caption = "Parallel coordinates: a line for each solution, an axis for each objective."
    return [first, Figure("parallel", caption, parallel, (max(6.4, 0.9 * len(names)), 4.0))]


def _solutions(
    about: dict[str, Any],
    front: np.ndarray,
    X: list[list[float]] | None,
    noise: dict[str, Any] | None,
) -> Section:
    order = thinned(np.lexsort(front.T[::-1]), _MOST_ROWS).tolist()
    names = about["variables"][:_MOST_VARIABLES] if X else []
    variables = _variables(about, [X[i] for i in order]) if X else [[] for _ in order]
    rows: list[Row] = [
        [
            number(v, ".6g") if isinstance(v, float) else v
            for v in front[i].tolist() + x[: len(names)]
        ]
        for i, x in zip(order, variables, strict=True)
    ]
    caption = f"{len(rows):,} of the {len(front):,} solutions, by the first objective."
    header = [*about["objectives"], *names]
    if noise:
        n_obj = front.shape[1]
        header[n_obj:n_obj] = [*(f"± {name}" for name in about["objectives"]), "evaluations"]
        caption += " The columns with ± are the standard errors of the means."
        errors = np.array(noise["standard_errors"], float)
        rows = [
            [
                *row[:n_obj],
                *(number(e, ".2g") for e in errors[i]),
                noise["samples"][i],
                *row[n_obj:],
            ]
            for i, row in zip(order, rows, strict=True)
        ]
    table = Table("solutions", caption, header, rows, labels=0)
    return Section("Its solutions", [table], folded=True)


def _progress(about: dict[str, Any], course: Fronts, signs: np.ndarray, of_all: bool) -> Figure:
    if box := about["box"]:
        ideal, nadir, source = (
            signs * box["ideal"],
            signs * box["nadir"],
            f"the {box['source']} box",
        )
    else:
        last = next(front for _, front in reversed(course) if len(front))
        (ideal, nadir), source = shared_box([last]), "the box of the last front's extremes"
    volumes = [hypervolume(front, ideal, nadir) if len(front) else 0.0 for _, front in course]
    points = "all feasible evaluations so far" if of_all else "the algorithm's front"
    caption = f"The hypervolume of {points}, in {source}. It ends at {volumes[-1]:.4f}."
    return Figure(
        "hypervolume", caption, partial(_curve, [n for n, _ in course], volumes), (6.4, 3.2)
    )


def _curve(counts: list[int], volumes: list[float], figure: Any) -> None:
    axes = figure.add_subplot()
    axes.plot(counts, volumes, ".-", color=colour(0))
    axes.set(xlabel="evaluations", ylabel="hypervolume", xlim=(0, max(counts[-1], 1) * 1.02))
    axes.locator_params(axis="x", integer=True)


def _failures(summary: dict[str, Any], made: list[Evaluated]) -> list[Section]:
    counts, first = summary.get("failures"), summary.get("first_failure")
    if not summary and (failures := [each.failure for each in made if each.failure]):
        names = {cause_kind(cause): cause for cause, _ in reversed(failures)}
        counts = Counter(names[cause_kind(cause)] for cause, _ in failures)
        first = "\n".join(failures[0]).rstrip()
    if not counts:
        return []
    rows: list[Row] = [list(row) for row in Counter(counts).most_common(_MOST_ROWS)]
    table = Table("failures", "Failed evaluations, by cause.", ["cause", "count"], rows)
    return [Section("Failures", [table, "The first:", Code(str(first))])]
