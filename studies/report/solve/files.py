"""The files of one run's front."""

from pathlib import Path
from typing import Any

from moea import Problem, Result
from moea.problems.variables import Listed
from studies.json_output import write_json
from studies.report.csv import write_csv
from studies.report.solve.details import detail_columns
from studies.report.solve.noise import noise_columns
from studies.report.solve.seeds import seed_label


def write_front(folder: Path, problem: Problem, result: Result) -> None:
    """Write solutions.csv and front.csv."""
    folder.mkdir(parents=True, exist_ok=True)
    variables = variables_shown(problem, result.X)
    header, details = detail_columns(
        result.constraint_names, result.constraints.tolist(), result.info
    )
    if result.samples is not None:
        more, cells = noise_columns(problem.objective_names, result)
        header += more
        details = [first + last for first, last in zip(details, cells, strict=True)]
    if (seeds := getattr(result, "seeds", None)) is not None:  # it is that of several runs
        header.append(seed_label([*problem.objective_names, *problem.variable_names]))
        details = [[*row, seed] for row, seed in zip(details, seeds.tolist(), strict=True)]
    write_csv(
        folder / "solutions.csv",
        [*problem.objective_names, *problem.variable_names, *header],
        (f + x + rest for f, x, rest in zip(result.F.tolist(), variables, details, strict=True)),
    )
    # The objectives stand alone in front.csv, so that `epstune epsilon` reads it as it is.
    write_csv(folder / "front.csv", problem.objective_names, result.F.tolist())


def write_summary(folder: Path, problem: Problem, result: Result, summary: dict[str, Any]) -> None:
    """Write solve.json and front.png."""
    write_json(folder / "solve.json", summary)

    from studies.report.plots import save_front

    title = f"{summary['algorithm']} on {summary['problem']}"
    title += "" if summary["feasible"] else ": nothing feasible"
    names, maximize = problem.objective_names, problem.maximize.tolist()
    save_front(result.F, names, folder / "front.png", title=title, maximize=maximize)


def variables_shown(problem: Problem, X: Any) -> list[list[Any]]:
    """`shown` for a result's solutions."""
    kinds = problem.kinds.items()
    categories = {v: kind.values for v, kind in kinds if isinstance(kind, Listed)}
    return shown(problem.to_indices(X).tolist(), problem.integer.tolist(), categories)


def shown(X: list[list[float]], integer: list[bool], categories: dict[int, Any]) -> list[list[Any]]:
    """Solutions as a file has them: whole numbers without a point, and categories by value."""

    def cell(v: int, value: float) -> Any:
        if v in categories:
            return str(categories[v][int(value)])
        return int(value) if integer[v] else value

    return [[cell(v, value) for v, value in enumerate(x)] for x in X]
