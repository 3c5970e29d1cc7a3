"""The page of one run, finished or not, from its store."""

import os
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from moea.evaluation.batch import Evaluated
from moea.evaluation.failures import cause_kind
from moea.indicators import MAX_OBJECTIVES, hypervolume, shared_box
from moea.problems.outcome import constraint_labels
from moea.problems.thresholds import NOT_MET, within_or_nearest
from studies.report.csv import write_csv
from studies.report.epsilon_formats import epsilon_for_optimisers
from studies.report.page import write_page
from studies.report.parts import Code, Figure, Page, Row, Section, Table, number
from studies.report.plots import directed, draw_front, frame_front, front_limits, thinned
from studies.report.solve import answer
from studies.report.solve.details import closest_rows, closest_verdict, detail_columns
from studies.report.solve.explorer import front_explorer, stored_details
from studies.report.solve.files import shown
from studies.report.solve.noise import means_verdict
from studies.report.solve.seeds import StoredSeeds, seed_label, seeds_section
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
_MOST_ROWS, _MOST_DRAWN, _MOST_VARIABLES = 300, 1000, 30
_VISIBLE = 5e-5  # a difference of hypervolumes that shows in four decimals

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
        n_obj = len(about["objectives"])
        signs = np.where(about["maximize"], -1.0, 1.0)
        several = StoredSeeds.read(store, signs) if store.get(kept.RUNS, 1) > 1 else None
        if several:
            made, fronts, outcome = several.made, several.fronts, store.get(kept.MERGED)
        else:
            made, fronts = kept.evaluations(store, n_obj), store.get(kept.FRONTS)
    path = out or Path(folder).expanduser()
    F = np.reshape([each.f for each in made], (-1, n_obj))
    feasible = np.isfinite(F).all(axis=1) & np.array([e.violation == 0 for e in made], bool)
    rows, course = kept.course(F * signs, feasible)
    # A repeated solution counts as an evaluation of the run, although it is stored only once.
    reached = np.maximum.accumulate([each.position + 1 for each in made])
    course = [(max(stored, int(reached[stored - 1])), front) for stored, front in course]
    if fronts:
        course = [(count, np.reshape(front, (-1, n_obj)) * signs) for count, front in fronts]
    if outcome:
        front, X = np.reshape(outcome["result"]["F"], (-1, n_obj)), outcome["result"]["X"]
    elif fronts:
        front, X = course[-1][1] * signs, None
    else:
        front, X = F[rows], [made[row].x.tolist() for row in rows]
    if made:
        _write_evaluations(
            path / "evaluations.csv", about, made, several.made_by if several else None
        )
    if outcome:
        summary, details = outcome["summary"], outcome["result"]
    else:
        wanted = np.flatnonzero(within_or_nearest(front * signs, _limits(about)))
        front, X = front[wanted], X and [X[row] for row in wanted]
        details = stored_details(about, [made[row] for row in rows[wanted]]) if X else {}
        summary = _summary_so_far(about, front, made, course[-1][0] if course else 0)
        if several:
            summary |= several.summary_so_far(front, summary, _limits(about))
    noise = summary.get("noise")
    sections = []
    if len(front):
        if outcome:
            sections.append(_next_section(summary))
        if several:
            sections.append(seeds_section(summary))
        explorer = front_explorer(about, summary, front, _variables(about, X or []), details)
        sections.append(Section("Pick a design", [explorer]))
        errors = np.array(noise["standard_errors"], float) if noise else None
        parts: list[str | Figure | Section] = [
            *([means_verdict(noise)] if noise else []),
            *_plots(about, front, F[feasible], errors),
            _solutions(about, front, X, noise, summary.get("seeds")),
        ]
        sections.append(Section("The front", parts))
        if summary["hypervolume"] is not None and course and not several:
            figure, grid = _progress(summary, course, not fronts), answer.own_grid(summary)
            sections.append(Section("Progress", [figure, grid] if grid else [figure]))
    if not len(front) and (closest := summary.get("closest") or _closest(about, made)):
        sections.append(_closest_section(closest))
    sections += _failures(summary)
    if about["command"]:
        text = "This command repeats the run, or goes on with it."
        sections.append(Section("The command", [text, Code(about["command"])]))
    # Remarks on the ε stand beside it. Only what casts doubt on the answer is a warning.
    remarks = summary.get("notes", ())
    notes = [each for each in remarks if each == NOT_MET or not summary.get("archive_epsilon")]
    notes += [DEPENDS_ON_TIMING] * asynchronous
    title = f"{about['algorithm']} on {about['problem']}"
    page = Page(title, _conclusion(about, summary), sections, notes)
    return write_page(page, path, ["evaluations.csv"] if made else [])


def _limits(described: dict[str, Any]) -> np.ndarray:
    """The thresholds of a summary or of `about`, for objectives that are all minimised."""
    signs = np.where(described["maximize"], -1.0, 1.0)
    thresholds = np.array(described.get("thresholds") or [None] * len(signs), float)
    return np.where(np.isnan(thresholds), np.inf, thresholds * signs)


def _summary_so_far(
    about: dict[str, Any], front: np.ndarray, made: list[Evaluated], count: int
) -> dict[str, Any]:
    """What the page needs of a summary, for a run that has not ended and so has none."""
    signs = np.where(about["maximize"], -1.0, 1.0)
    points, box, volume = front * signs, about["box"], None
    if len(front) and len(signs) <= MAX_OBJECTIVES:
        if not box:
            ideal, nadir = shared_box([points])
            box = {"ideal": signs * ideal, "nadir": signs * nadir, "source": "own"}
        volume = hypervolume(points, signs * box["ideal"], signs * box["nadir"])
    are_met = bool((points <= _limits(about)).all())
    failures = [each.failure for each in made if each.failure]
    causes = {cause_kind(cause): cause for cause, _ in reversed(failures)}
    return {
        "objectives": about["objectives"],
        "maximize": about["maximize"],
        "algorithm": about["algorithm"],
        "n_obj": len(signs),
        "evaluations": count,
        "stopped": None,
        "size": len(front),
        "box": box,
        "hypervolume": volume,
        "thresholds": about.get("thresholds"),
        "meets_thresholds": are_met and len(front) > 0,
        "noise": None,
        "invalid": sum(not np.isfinite([*each.f, each.violation]).all() for each in made),
        "failures": Counter(causes[cause_kind(cause)] for cause, _ in failures),
        "first_failure": "\n".join(failures[0]).rstrip() if failures else None,
        "notes": [] if are_met else [NOT_MET],
    }


def _conclusion(about: dict[str, Any], summary: dict[str, Any]) -> str:
    size, count = summary["size"], summary["evaluations"]
    found = f"a front of {size:,} point{'s' * (size > 1)}" if size else "no feasible point"
    if agreement := summary.get("agreement"):
        text = f"Together the runs found {found} in {count:,} evaluations."
        text += f" {agreement['sentence']}" * (size > 0)
    elif "agreement" in summary:
        text = "The runs are under way, or were killed. "
        text += f"Together they have {found} after {count:,} evaluations."
    elif stopped := summary["stopped"]:
        text = (
            f"The run found {found} in {count:,} evaluations, and ended because {STOPS[stopped]}."
        )
    else:
        budget = f" of {about['budget']:,}" if about["budget"] else ""
        text = "The run is under way, or was killed. "
        text += f"It has {found} after {count:,}{budget} evaluations."
    if summary.get("thresholds"):
        text += f" Thresholds {answer.thresholds_text(summary)}."
    if size and summary["hypervolume"] is not None:
        text += f" The front's hypervolume is {answer.hypervolume_text(summary)}."
    return text


def _next_section(summary: dict[str, Any]) -> Section:
    parts: list[str | Code] = [
        "In the run's folder, solutions.csv has the designs, and front.csv their objectives alone."
    ]
    if epsilon := summary.get("archive_epsilon"):
        parts.append(f"The ε to paste, for an archive of about {summary['archive_size']} points:")
        parts.append(
            Code("\n".join(epsilon_for_optimisers(epsilon, summary.get("objectives", ()))))
        )
        parts += [remark for remark in summary.get("notes", ()) if remark != NOT_MET]
    steps = answer.next_steps(summary, Path("FOLDER"))
    parts.append(Code("\n".join(steps)))
    return Section("What to do next", parts)


def _variables(about: dict[str, Any], X: list[list[float]]) -> list[list[Any]]:
    categories = {int(v): values for v, values in about["categories"].items()}
    return shown(X, about["integer"], categories)


def _write_evaluations(
    path: Path, about: dict[str, Any], made: list[Evaluated], seeds: list[int] | None = None
) -> None:
    constraints: list[Any] = [e.details.constraints.tolist() if e.details else [] for e in made]
    names = constraint_labels(about.get("constraints"), max(map(len, constraints)))
    more, details = detail_columns(
        names, constraints, [e.details.info if e.details else {} for e in made]
    )
    if seeds:
        more.append(seed_label([*about["objectives"], *about["variables"]]))
        details = [[*row, seed] for row, seed in zip(details, seeds, strict=True)]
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
            axes.text(m, -0.02, f"{low:z.3g}", ha="center", va="top", size=8)
            axes.text(m, 1.02, f"{high:z.3g}", ha="center", va="bottom", size=8)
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
    seeds: list[int] | None,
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
    if seeds:
        header.insert(0, seed_label(header))
        rows = [[seeds[i], *row] for i, row in zip(order, rows, strict=True)]
    table = Table("solutions", caption, header, rows, labels=0)
    return Section("Its solutions", [table], folded=True)


def _progress(summary: dict[str, Any], course: Fronts, of_all: bool) -> Figure:
    """The hypervolume along the run, in the box and within the thresholds of the answer's."""
    signs = np.where(summary["maximize"], -1.0, 1.0)
    ideal, nadir = signs * summary["box"]["ideal"], signs * summary["box"]["nadir"]
    fronts, limits = [front for _, front in course], _limits(summary)
    points = "all feasible evaluations so far" if of_all else "the algorithm's front"
    if summary.get("meets_thresholds") is False:
        fronts = [front[within_or_nearest(front, limits)] for front in fronts]
        points += ", as far as they are the nearest to the thresholds" * of_all
    elif summary.get("thresholds"):
        fronts = [front[(front <= limits).all(axis=1)] for front in fronts]
        points += " within the thresholds"
    volumes = [hypervolume(front, ideal, nadir) if len(front) else 0.0 for front in fronts]
    caption = (
        f"The ring is the hypervolume of the front above: {answer.hypervolume_text(summary)}. "
        f"The line is that of {points}, in the same box."
    )
    if volumes[-1] > summary["hypervolume"] + _VISIBLE:
        caption += " It ends higher, because the algorithm keeps only some of those points."
    elif volumes[-1] < summary["hypervolume"] - _VISIBLE and summary.get("initial"):
        caption += " It ends lower, because it leaves out starting points that were not evaluated."
    end = summary["evaluations"], summary["hypervolume"]
    draw = partial(_curve, [count for count, _ in course], volumes, end)
    return Figure("hypervolume", caption, draw, (6.4, 3.2))


def _curve(counts: list[int], volumes: list[float], end: tuple[int, float], figure: Any) -> None:
    axes = figure.add_subplot()
    axes.plot(counts, volumes, ".-", color=colour(0))
    axes.plot(*end, "o", color="black", fillstyle="none", markersize=9, clip_on=False)
    axes.set(
        xlabel="evaluations", ylabel="hypervolume", xlim=(0, max(counts[-1], end[0], 1) * 1.02)
    )
    axes.locator_params(axis="x", integer=True)


def _failures(summary: dict[str, Any]) -> list[Section]:
    rows: list[Row] = [list(row) for row in answer.failure_counts(summary)[:_MOST_ROWS]]
    if not rows:
        return []
    table = Table("failures", "Failed evaluations, by cause.", ["cause", "count"], rows)
    first = summary["first_failure"]
    return [Section("Failures", [table, "The first:", Code(first)] if first else [table])]
