"""What each run of a comparison found: its designs, and its hypervolume over time."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from studies.fronts.folders import RUN_COLUMNS
from studies.report.csv import stream_csv
from studies.results import Comparison, Sample, stored
from studies.results.answers import kept_rows
from tuning.storage.store import FILE_NAME, Store


def progress_rows(result: Comparison) -> Iterator[dict[str, Any]]:
    """A row for each checkpoint of each run."""
    for sample in result.samples:
        for i, steps in enumerate(sample.run_progress):
            run = dict(zip(RUN_COLUMNS, _run(sample, i), strict=True))
            for evaluations, volume in steps:
                yield run | {"evaluations": evaluations, "hypervolume": volume}


def write_designs(result: Comparison, folder: Path, path: Path) -> bool:
    """Write a row for each point of each answer, if the store in `folder` holds this result."""
    if not (folder / FILE_NAME).exists():
        return False
    with Store.read(folder) as store:
        if not stored.holds(store, result):
            return False
        variables = {case: stored.variables(store, case) for case in result.cases}
        objectives = dict.fromkeys(name for case in result.cases for name in case.objective_names)
        inputs = dict.fromkeys(each.name for listed in variables.values() for each in listed)
        header: list[str] = []
        for role, names in (("objective", objectives), ("variable", inputs)):
            taken = {*header, *RUN_COLUMNS}
            header += [f"{role} {name}" if name in taken else name for name in names]
        header += RUN_COLUMNS

        def rows() -> Iterator[list[Any]]:
            for sample in result.samples:
                case, listed = sample.case, variables[sample.case]
                for i, arrays in enumerate(stored.run_arrays(store, sample)):
                    for row in kept_rows(arrays["F"], case.maximize, result.size):
                        f = dict(zip(case.objective_names, arrays["F"][row].tolist(), strict=True))
                        design = arrays["X"][row].tolist() if "X" in arrays else []
                        x = {v.name: v.shown(at) for v, at in zip(listed, design, strict=False)}
                        yield [*map(f.get, objectives), *map(x.get, inputs), *_run(sample, i)]

        texts = [*header, *result.algorithms, *(case.name for case in result.cases)]
        texts += [text for listed in variables.values() for v in listed for text in v.categories]
        stream_csv(path, header, rows(), is_ascii=all(text.isascii() for text in texts))
    return True


def missing(result: Comparison) -> list[str]:
    """What the stored runs lack, a sentence each."""
    total = result.runs * len(result.samples)
    lacking = {
        "designs, so designs.csv has only their objectives": total
        - sum(sample.runs_with_designs for sample in result.samples),
        "hypervolume over time": total
        - sum(bool(steps) for sample in result.samples for steps in sample.run_progress),
    }
    notes = [
        f"{count:,} of the {total:,} runs were stored without their {what}."
        for what, count in lacking.items()
        if count
    ]
    if notes:
        notes[-1] += (
            " An earlier version or another command made them; compare in a new folder to get all."
        )
    return notes


def _run(sample: Sample, i: int) -> tuple[Any, ...]:
    return sample.case.name, sample.case.n_obj, sample.algorithm, i + 1, sample.seeds[i]
