"""The options of `evaluate`, and the job that they describe."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import moea
from moea.errors import InputError, whole_number
from moea.problems.ema import EmaModel
from moea.problems.variables import Listed
from studies.evaluating.binding import accepted_by
from studies.evaluating.scenarios import as_scenarios
from studies.files import anchored
from studies.json_output import plain
from studies.problems.initial import Designs, admitted_designs, read_designs
from studies.problems.inputs import Inputs
from studies.problems.loading import LoadedProblem, as_instances
from studies.report.robustness.files import FILES, SUMMARY
from studies.report.solve.files import shown
from studies.results.robustness import EVALUATE, Plan, Robustness
from tuning.storage.store import FILE_NAME, Store

MAX_EVALUATIONS = 1_000_000  # all are held in memory


@dataclass(frozen=True, kw_only=True, eq=False)
class EvaluateOptions:
    """The arguments of `studies.evaluate`, which describes them, and the command that gave them."""

    problem: Any
    designs: Any
    repeats: int = 1
    scenarios: Any = None
    n_obj: int | None = None
    seed: int = 1
    on_error: str | None = None
    jobs: int | None = 1
    timeout: float | None = None
    scheduler: str | None = None
    isolate: bool = True
    workdir: str | os.PathLike[str] | None = None
    out: str | os.PathLike[str] | None = None
    force_resume: bool = False
    progress: bool = False
    command: str | None = None


@dataclass(frozen=True, eq=False)
class Job:
    """The options, with the problem, the designs and the scenarios loaded and checked."""

    options: EvaluateOptions
    instance: LoadedProblem
    plan: Plan
    out: Path | None
    inputs: Inputs | None  # the files in the workdir


def make_job(options: EvaluateOptions) -> Job:
    """Load and check everything that the options name. This makes no evaluation."""
    repeats = whole_number("repeats", options.repeats, 1, MAX_EVALUATIONS)
    seed = whole_number("seed", options.seed, 0, 2**63)
    # Loading the problem may change the working directory, so the paths are fixed first.
    out = anchored(options.out)
    designs = anchored(options.designs)
    scenarios = anchored(options.scenarios)
    if out is not None:
        _check_folder(out, [path for path in (designs, scenarios) if isinstance(path, Path)])
    inputs = None if options.workdir is None else Inputs.read(options.workdir, out)
    in_scenarios = scenarios is not None
    instance, *others = as_instances(
        options.problem, options.n_obj, on_error=options.on_error, in_scenarios=in_scenarios
    )
    if others:
        raise InputError(f"evaluate takes one problem, but {options.problem} names several")
    if inputs and instance.is_benchmark:
        raise InputError(f"a workdir is for your own model, and {instance.case.name} needs none")
    problem = instance.problem
    X, numbers, notes = _designs(designs, problem)
    values, labels, remarks = as_scenarios(scenarios, accepted_by(problem))
    if in_scenarios and isinstance(problem.fn, EmaModel):
        problem.fn.check_uncertainties(set(values[0]).intersection(*values))
    if (count := len(X) * len(values) * repeats) > MAX_EVALUATIONS:
        raise InputError(
            f"{len(X):,} designs, {len(values):,} scenarios and {repeats:,} repeats make {count:,} "
            f"evaluations, and the limit is {MAX_EVALUATIONS:,}"
        )
    plan = Plan(
        problem=instance.case.name,
        objectives=list(problem.objective_names),
        maximize=problem.maximize.tolist(),
        variables=list(problem.variable_names),
        constraints=plain(problem.constraint_names),
        designs=X.tolist(),
        shown=_shown(X, problem),
        scenarios=values,
        labels=labels,
        repeats=repeats,
        seed=seed,
        notes=notes + remarks,
        command=options.command,
        numbers=numbers,
    )
    return Job(options, instance, plan, out, inputs)


def _check_folder(out: Path, sources: list[Path]) -> None:
    """Refuse a folder in which the results would replace an input, or files that are not ours."""
    written = {out.resolve(), *((out / name).resolve() for name in FILES)}
    for source in sources:
        if source.resolve() in written:
            raise InputError(f"the results would replace {source}; give another folder as --out")
    is_ours = (out / SUMMARY).is_file()
    if (out / FILE_NAME).is_file():
        with Store.read(out) as store:
            if not (is_ours := store.kind == EVALUATE):
                raise InputError(f"{out} holds another kind of job; give another folder as --out")
    for name in () if is_ours else FILES:
        if (out / name).exists():
            raise InputError(
                f"the results would replace {out / name}; give another folder as --out"
            )


def _designs(given: Any, problem: moea.Problem) -> Designs:
    """The designs that the problem admits, with categories as indices, and notes on the rest."""
    if isinstance(given, Path):
        return read_designs(given, problem)
    numbers = given.numbers if isinstance(given, Robustness) else None
    if isinstance(given, moea.Result | Robustness):
        given = given.X
    elif hasattr(given, "columns") and set(problem.variable_names) <= set(given.columns):
        given = given[list(problem.variable_names)]
    X = problem.to_indices(given, "designs").reshape(-1, problem.n_var)
    if not len(X):
        raise InputError("there are no designs to evaluate")
    return admitted_designs(problem.to_values(X), problem, numbers)


def _shown(X: np.ndarray, problem: moea.Problem) -> list[list[Any]]:
    """The designs as files and JSON have them, in which a listed number stays a number."""
    listed = {v: kind for v, kind in problem.kinds.items() if isinstance(kind, Listed)}
    rows = shown(X.tolist(), problem.integer.tolist(), {v: k.values for v, k in listed.items()})
    for v, kind in listed.items():
        for row, x in zip(rows, X, strict=True):
            if kind.numeric:
                row[v] = plain(kind.values[int(x[v])])
    return rows
