"""`epstune epsilon`: the ε that thins a front to a size."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from studies.cli import common

if TYPE_CHECKING:
    from moea.epsilon.thinning import Thinning
    from studies.fronts import FrontFile

_FILES = {
    "thinned": "thinned.csv",
    "plot": "thinned.png",
    "size_table": "sizes.csv",
    "size_plot": "sizes.png",
    "json": "epsilon.json",
    "report": "report.html",
}


@dataclass(frozen=True, kw_only=True)
class ThinningOptions:
    """The files to read, the size to thin them to, and the files to write."""

    fronts: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="Tables, optimisers' result files, or folders of solve, tune or compare.",
        ),
    ]
    size: Annotated[int, typer.Option(min=1, help="Points to keep, give or take 5%.")] = 100
    columns: Annotated[
        list[str] | None,
        common.option(
            "A,B", "The objectives; default: as the file says, else all numbers.", "--columns"
        ),
    ] = None
    maximize: Annotated[
        list[str] | None, common.option("A,B", "Objectives where larger is better.", "--maximize")
    ] = None
    minimize: Annotated[
        list[str] | None,
        common.option("A,B", "Minimise these, whatever the file says.", "--minimize"),
    ] = None
    fix: Annotated[
        list[str] | None, common.option("A=ε", "Hold an objective's ε; may be repeated.", "--fix")
    ] = None
    digits: Annotated[int, typer.Option(min=1, max=15, help="Significant digits of ε.")] = 2
    score: Annotated[
        str | None,
        common.option("ε,ε", "Rate the ε that you have, a value an objective.", "--score"),
    ] = None
    header: Annotated[
        bool | None,
        typer.Option("--header/--no-header", help="Say if the first row names the columns."),
    ] = None
    decimal: Annotated[
        str | None, common.option("MARK", "The file's decimal mark, '.' or ','.", "--decimal")
    ] = None
    part: Annotated[
        str | None,
        common.option("NAME", "The sheet, array or problem, if there are several.", "--part"),
    ] = None
    feasible: Annotated[
        str | None,
        common.option(
            "RULE", "When a constraint is met, as '<=0', if the file is silent.", "--feasible"
        ),
    ] = None
    entries: Annotated[
        str | None,
        common.option("runs|snapshots", "What a result file's entries are.", "--entries"),
    ] = None
    out: Annotated[
        Path | None,
        common.option(
            "DIR", "Folder for the thinned front, plots and report, or a .csv file.", "--out"
        ),
    ] = None
    plot: Annotated[
        Path | None, common.option("FILE", "Plot the thinned front: .png, .pdf or .svg.", "--plot")
    ] = None
    size_plot: Annotated[
        Path | None, common.option("FILE", "Plot ε and hypervolume against size.", "--size-plot")
    ] = None
    seed: Annotated[int, typer.Option(min=0, hidden=True)] = 1  # scripts pass it; none is needed

    @property
    def paths(self) -> list[Path]:
        """The fronts' files, with `~` expanded."""
        return [path.expanduser() for path in self.fronts]


@common.with_option_groups
def command(options: ThinningOptions, as_json: common.Json = False) -> dict[str, Any]:
    """Find the ε with which an archive keeps about --size points of a front.

    Several files are merged. Give a column by name, or by its number in the file: the file's
    first column is 1, be it a label or a variable. That holds for --columns, --maximize,
    --minimize and --fix alike. Put names with spaces in quotes: --columns "build cost,risk".
    """
    from moea.epsilon.choice import rate, size_table
    from moea.epsilon.expectation import FrontSample
    from moea.epsilon.scale_notes import scale_notes
    from moea.epsilon.thinning import Thinner
    from studies.fronts import read_front
    from studies.report.thinning import terminal as report

    _check_words(options)
    files = _output_files(options)
    pins = [pin for option in options.fix or () for pin in _pins(option)]
    table = read_front(
        options.paths,
        columns=options.columns or (),
        header=options.header,
        decimal=options.decimal,
        expected=[name for name, _ in pins],
        maximize=options.maximize or (),
        minimize=options.minimize or (),
        part=options.part,
        feasible=options.feasible,
        entries=options.entries,
    )
    fixed = _fixed(table, pins)
    own = None if options.score is None else _epsilon(options.score, table)
    report.show_reading(table)

    thinner = Thinner(table.F, table.maximize)
    found = thinner.for_next_run(options.size, fixed, options.digits)
    on_scale = dict.fromkeys(
        sentence
        for epsilon in filter(None, (found.archive_epsilon, own))
        for sentence in scale_notes(table.F, table.maximize, table.names, epsilon, numbered=True)
    )
    why_untried = "a file of points has no model to run an optimiser on"
    expectation = FrontSample(thinner.usual).untried(found.archive_epsilon, why_untried)
    result = {
        "objectives": table.names,
        "columns": [column + 1 for column in table.columns],
        "maximize": table.maximize,
        "archive_epsilon": found.archive_epsilon,
        "absolute_epsilon": found.absolute_epsilon,
        "size": options.size,
        "kept": found.kept,
        "reason": found.reason,
        "size_range": found.size_range,
        "expected_size": (expectation.low, expectation.high),
        "epsilon_tried": False,
        "supported_size": found.supported_size,
        "points": len(table.F),
        "nondominated": found.nondominated,
        "outliers": [row + 1 for row in found.outliers],
        "hypervolume": found.hypervolume,
        "full_hypervolume": found.full_hypervolume,
        "shared_hypervolume": found.shared_hypervolume,
        "exact": found.exact,
        "notes": [
            *table.notes,
            *report.remarks(found, options.size),
            *on_scale,
            *expectation.notes(),
        ],
        "sizes": size_table(thinner, found, fixed, options.digits),
        "score": own and rate(thinner, own, options.digits),
    }
    report.show_choice(table, found, result, fixed)
    _write(table, found, result, files)
    return result | files


def _check_words(options: ThinningOptions) -> None:
    """A name with spaces but no quotes falls into words, and all but the first look like files."""
    from tuning.errors import InputError

    has_names = options.columns or options.maximize or options.minimize or options.fix
    missing = [path for path in options.paths if not path.exists()]
    if has_names and 0 < len(missing) < len(options.paths) and not missing[0].suffix:
        raise InputError(
            f"cannot read {missing[0]}: there is no such file. If it is part of a column's name, "
            'put the name in quotes, as in --maximize "days of supply"'
        )


def _epsilon(text: str, table: "FrontFile") -> list[float]:
    """Read `0.01,0.5`, or a list as it stands in a program."""
    from tuning.errors import InputError

    try:
        values = [float(word) for word in text.strip("[]() ").replace(",", " ").split()]
    except ValueError:
        values = []
    if len(values) != len(table.names) or not all(0 < value < math.inf for value in values):
        doubts = "".join(f"\n{note}" for note in table.notes if note.startswith("Warning"))
        raise InputError(
            f"--score needs a positive number for each of the {len(table.names)} objectives "
            f"({', '.join(table.names)}), got {text!r}{doubts}"
        )
    return values


def _pins(option: str) -> list[tuple[str, float]]:
    """Read `cost=0.5` or `cost=0.5,risk=2`."""
    from tuning.errors import InputError

    pins = []
    for part in option.split(",") if option.count("=") > 1 else [option]:
        name, _, value = part.rpartition("=")
        try:
            pins.append((name.strip(), float(value if name.strip() else "")))
        except ValueError:
            raise InputError(f"--fix takes COLUMN=ε, such as cost=0.5, got {part!r}") from None
    return pins


def _fixed(table: "FrontFile", pins: list[tuple[str, float]]) -> dict[int, float]:
    from tuning.errors import InputError

    fixed: dict[int, float] = {}
    for name, value in pins:
        for j in table.objectives([name]):
            if j in fixed:
                raise InputError(f"--fix gives {table.names[j]!r} twice: {fixed[j]:g}, {value:g}")
            fixed[j] = value
    return fixed


def _output_files(options: ThinningOptions) -> dict[str, Path]:
    """Name and check the files before the search, so that a slip costs no wait."""
    from studies.fronts.folders import answer_file
    from tuning.errors import InputError

    files = {}
    out = options.out and options.out.expanduser()
    if out is not None and out.suffix.lower() == ".csv" and not out.is_dir():
        files["thinned"] = out
    elif out is not None:
        if out.is_file():
            raise InputError(f"--out takes a folder or a .csv file, but {out} is another file")
        files = {key: out / name for key, name in _FILES.items()}
        from studies.report.thinning.page import is_free_for_page

        if not is_free_for_page(out):
            common.say(f"{out} keeps its own report, so the ε gets none there.")
            del files["report"]
    for key, plot in (("plot", options.plot), ("size_plot", options.size_plot)):
        if plot is not None:
            from studies.report.style import check_format

            check_format(plot)
            files[key] = plot.expanduser()
    if len({path.absolute() for path in files.values()}) < len(files):
        raise InputError("two of the plots would have one name; choose another")
    for path in files.values():
        for front in map(answer_file, options.paths):
            if path.exists() and front.exists() and path.samefile(front):
                raise InputError(f"writing {path} would overwrite the front; choose another name")
    return files


def _write(
    table: "FrontFile", found: "Thinning", result: dict[str, Any], files: dict[str, Path]
) -> None:
    from studies.files import write_file
    from studies.report.csv import write_csv
    from studies.report.thinning.page import write_thinning_report
    from studies.report.thinning.terminal import save_size_plot, save_thinned_plot, write_size_table

    for kind, path in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        if kind == "thinned":
            write_csv(path, table.header, map(table.cells, found.indices))
        elif kind == "plot":
            save_thinned_plot(table, found, path)
        elif kind == "size_table":
            write_size_table(table, result["sizes"], path)
        elif kind == "size_plot":
            save_size_plot(table, result, path)
        elif kind == "report":
            write_thinning_report(table, found.indices, result, path.parent)
        else:
            write_file(path, json.dumps(result, indent=2) + "\n")
        common.say(f"Wrote {path}")
