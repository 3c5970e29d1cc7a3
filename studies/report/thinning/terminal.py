"""What `epstune epsilon` shows: how it read the file, the ε, and the choice of sizes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from studies.report.csv import write_csv
from studies.report.epsilon_formats import epsilon_for_optimisers, spelled
from studies.report.parts import Row, Table
from studies.report.tables import to_terminal
from studies.report.text import shorten
from studies.terminal import console, note, say

if TYPE_CHECKING:
    from moea.epsilon.choice import Choice, Score
    from moea.epsilon.thinning import Thinning
    from studies.fronts import FrontFile

_PANELS_A_ROW = 4
_MOST_EPSILON_COLUMNS = 6


def show_reading(front: "FrontFile") -> None:
    """Print the columns and directions in use, and then the reader's notes."""
    rows: list[Row] = [
        [name, "maximise" if larger else "minimise", str(column + 1), *map(float, extremes)]
        for name, larger, column, *extremes in zip(
            front.names, front.maximize, front.columns, front.F.min(0), front.F.max(0), strict=True
        )
    ]
    _print(["objective", "goal", "column", "from", "to"], rows, labels=2)
    say("Columns count from 1, at the file's first.")
    for sentence in front.notes:
        note(sentence)


def remarks(found: "Thinning", size: int) -> list[str]:
    """What the user should know about the size, a sentence each."""
    missed = found.reason and f"The archive's size is not within 5% of {size}: {found.reason}"
    return [f"{sentence}." for sentence in (missed, found.caution) if sentence]


def show_choice(
    front: "FrontFile", found: "Thinning", result: Mapping[str, Any], fixed: Mapping[int, float]
) -> None:
    """Print the table of sizes, the score of the user's ε, and last the ε to paste."""
    about = "" if found.exact else "about "
    if len(result["sizes"]) > 1:
        say()
        _show_sizes(front, result["sizes"], found.kept, fixed, about)
    if result["score"]:
        say()
        _show_score(front, result["score"], about)
    say(f"\nThe ε to paste, for --size {result['size']}.")
    for line in epsilon_for_optimisers(found.archive_epsilon, front.names):
        say(line)
    line = f"\nKeeps {found.kept} of {len(front.F)} points ({found.nondominated} nondominated)"
    if found.size_range and len(set(found.size_range)) > 1:
        line += f", and {_span(found.size_range)} as the grid shifts"
    say(line + ".")
    ours = found.hypervolume / found.full_hypervolume
    line = f"They hold {about}{ours:.2%} of the hypervolume"
    if found.shared_hypervolume is not None:
        share = found.shared_hypervolume / found.full_hypervolume
        line += f"; one shared fraction of each range holds {about}{share:.2%}"
        line += " with a less steady size" * (share * (1 - 1e-4) > ours)
    say(line + ".")
    for sentence in result["notes"][len(front.notes) :]:  # the reader's came first
        say(sentence)
    if any(sentence.startswith(("Warning", "Most points")) for sentence in front.notes):
        say("Check the columns and directions first (--columns, --maximize): see the note above.")


def write_size_table(front: "FrontFile", sizes: Sequence["Choice"], path: Path) -> None:
    """Write a row a size."""
    header = ["size", "hypervolume share", *(f"epsilon of {name}" for name in front.names)]
    rows = ([row["kept"], row["hypervolume_share"], *row["archive_epsilon"]] for row in sizes)
    write_csv(path, header, rows)


def save_thinned_plot(front: "FrontFile", found: "Thinning", path: Path) -> None:
    """Plot the kept points over the others."""
    from studies.report.plots import save_front

    title = f"{found.kept} points kept, over the file's in grey"
    kept = front.F[found.indices]
    save_front(kept, front.names, path, title=title, background=front.F, maximize=front.maximize)


def save_size_plot(front: "FrontFile", result: Mapping[str, Any], path: Path) -> None:
    """Plot the hypervolume kept and each objective's ε against the archive's size."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter

    from studies.report.plots import directed
    from studies.report.style import colour, save, style

    def values(choice: "Choice") -> list[float]:
        return [100 * choice["hypervolume_share"], *choice["archive_epsilon"]]

    sizes = [choice["kept"] for choice in result["sizes"]]
    curves = list(zip(*map(values, result["sizes"]), strict=True))
    marks = {"chosen": (result["sizes"][sizes.index(result["kept"])], "o", colour(5))}
    if result["score"]:
        marks["yours"] = (result["score"], "s", colour(2))
    goals = zip(front.names, front.maximize, strict=True)
    titles = ["hypervolume kept, %", *(f"ε of {directed(shorten(a, 24), b)}" for a, b in goals)]
    n_rows = -(-len(titles) // _PANELS_A_ROW)
    n_columns = -(-len(titles) // n_rows)
    with style():
        figure = Figure(figsize=(2.9 * n_columns, 2.7 * n_rows), layout="constrained")
        for i, (title, curve) in enumerate(zip(titles, curves, strict=True)):
            axes = figure.add_subplot(n_rows, n_columns, i + 1, title=title, xscale="log")
            axes.plot(sizes, curve, color=colour(0), marker=".")
            for label, (choice, marker, color) in marks.items():
                point = choice["kept"], values(choice)[i]
                axes.plot(*point, marker, color=color, fillstyle="none", markersize=9, label=label)
            axes.set_xlabel("archive size")
            if i:
                axes.set_yscale("log")
            else:
                axes.legend(loc="lower right")
            for axis in (axes.xaxis, axes.yaxis)[: 1 + bool(i)]:
                low, high = axis.get_view_interval()
                axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1e3 * low else (1,)))
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter(NullFormatter())
        save(figure, path)


def _show_sizes(
    front: "FrontFile",
    sizes: Sequence["Choice"],
    chosen: int,
    fixed: Mapping[int, float],
    about: str,
) -> None:
    apart = len(front.names) <= _MOST_EPSILON_COLUMNS
    names = [f"ε {name}{' (fixed)' * (j in fixed)}" for j, name in enumerate(front.names)]
    rows: list[Row] = []
    for choice in sizes:
        epsilon = list(map(spelled, choice["archive_epsilon"]))
        size = f"{'> ' * (choice['kept'] == chosen)}{choice['kept']}"
        share = f"{about}{choice['hypervolume_share']:.2%}"
        rows.append([size, share, *(epsilon if apart else [", ".join(epsilon)])])
    _print(["size", "hypervolume", *(names if apart else ["ε"])], rows, labels=0)


def _show_score(front: "FrontFile", score: "Score", about: str) -> None:
    both = score, score["ours"]
    rows: list[Row] = [
        ["points kept", *(str(choice["kept"]) for choice in both)],
        ["as the grid shifts", *(_span(choice["size_range"]) for choice in both)],
        ["hypervolume kept", *(f"{about}{choice['hypervolume_share']:.2%}" for choice in both)],
    ]
    for j, name in enumerate(front.names):
        rows.append([f"ε {name}", *(spelled(choice["archive_epsilon"][j]) for choice in both)])
    for j, name in enumerate(front.names):
        rows.append([f"boxes along {name}", *(f"{choice['boxes'][j]:.6g}" for choice in both)])
    _print(["", "your ε", "ours at that size"], rows, labels=1)


def _span(sizes: tuple[int, int] | None) -> str:
    return " to ".join(map(str, sorted(set(sizes or ()))))


def _print(header: Sequence[str], rows: Sequence[Row], labels: int) -> None:
    console().print(to_terminal(Table("epsilon", "", header, rows, labels=labels)))
