"""Results to and from the store. Loading runs nothing."""

import os
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from studies.results.answers import attainment, cut
from studies.results.records import (
    BoundingBox,
    Case,
    Comparison,
    EpsilonTuning,
    MedianRun,
    Provenance,
    Sample,
    Trial,
)
from tuning.errors import InputError
from tuning.storage.records import Run
from tuning.storage.store import Store

COMPARE, EPSILON_TUNING = "compare", "epsilon-tuning"  # the kinds of store
RESULT = "result"  # the key of what was finished last
REPRODUCTION = "reproduction"  # its value after `reproduce`

Floats = NDArray[np.float64]


class Variable(NamedTuple):
    """A column of a run's designs. The store holds a category as its place in `categories`."""

    name: str
    integer: bool
    categories: Sequence[str]

    def shown(self, value: float) -> float | str:
        """A stored value as the model took it."""
        if self.categories:
            return self.categories[int(value)]
        return int(value) if self.integer else value


def load(folder: str | os.PathLike[str]) -> Comparison | EpsilonTuning:
    """The last result that `compare` or `tune_epsilon` finished in `folder`."""
    with Store.read(folder) as store:
        if store.kind not in (COMPARE, EPSILON_TUNING):
            raise InputError(f"{folder} holds a job of kind {store.kind!r}, not a study of ε")
        if (data := store.get(RESULT)) is None:
            raise InputError(
                f"{folder} holds no finished comparison or tuning; repeat the command to go on"
            )
        if data == REPRODUCTION:
            raise InputError(f"{folder} holds a reproduction; its numbers are in summaries/")
        try:
            if store.kind == COMPARE:
                return _comparison(store, data)
            rebuilt: dict[str, Any] = {
                "trials": tuple(Trial(**trial) for trial in data["trials"]),
                "test": _comparison(store, data["test"]),
            }
            return EpsilonTuning(**_tuples(data) | rebuilt)
        except (KeyError, TypeError, IndexError, zlib.error) as error:
            raise InputError(f"the result stored in {folder} is damaged: {error!r}") from None


def save(store: Store, result: Comparison | EpsilonTuning) -> None:
    """Keep a result's numbers. Its fronts are in the store already."""
    if isinstance(result, Comparison):
        store.put(RESULT, _comparison_data(result))
    else:
        trials = [_fields(trial) for trial in result.trials]
        store.put(
            RESULT, _fields(result) | {"trials": trials, "test": _comparison_data(result.test)}
        )


def holds(store: Store, result: Comparison) -> bool:
    """Whether the store's last result is this one, so that it has the runs."""
    if store.kind != COMPARE or not isinstance(data := store.get(RESULT), dict):
        return False
    times = [tuple(sample["values"]["seconds"]) for sample in data["samples"]]
    return times == [sample.values["seconds"] for sample in result.samples]


def save_variables(store: Store, case: Case, listed: Sequence[Variable]) -> None:
    """Keep what the columns of a case's designs mean."""
    store.put(f"variables {case.label}", listed)


def variables(store: Store, case: Case) -> list[Variable]:
    """What `save_variables` kept; nothing in a folder of version 0.1."""
    return [Variable(*each) for each in store.get(f"variables {case.label}", [])]


def run_arrays(store: Store, sample: Sample) -> Iterator[dict[str, Any]]:
    """All that each of a sample's runs stored."""
    config = stored_config(sample.options, sample.revision)
    return (store.arrays(Run(config, sample.case.label, seed, None)) for seed in sample.seeds)


def pack_history(divisions: Floats, boxes: Floats, fitness: Floats) -> NDArray[np.uint8]:
    """A run's history, compressed: raw, it would be seven times the size of its front."""
    columns = np.vstack([np.transpose(divisions), boxes, fitness]).astype("<f4")
    return np.frombuffer(zlib.compress(columns.tobytes(), 1), np.uint8)


def stored_config(options: dict[str, Any], revision: int | str) -> dict[str, Any]:
    """What an algorithm's runs are stored under, so that two revisions never share one."""
    return options if revision == 1 else options | {"revision": revision}


def median_run(
    store: Store, case: Case, config: dict[str, Any], seed: int, size: int | None = None
) -> MedianRun:
    """The front, cut to `size`, and the history of a stored run."""
    arrays = store.arrays(Run(config, case.label, seed, None))
    raw = zlib.decompress(arrays["history"].tobytes())
    *divisions, boxes, fitness = np.frombuffer(raw, "<f4").astype(float).reshape(case.n_obj + 2, -1)
    return MedianRun(
        seed, cut(arrays["F"], case.maximize, size), np.transpose(divisions), boxes, fitness
    )


def _comparison_data(result: Comparison) -> dict[str, Any]:
    place = {case: i for i, case in enumerate(result.cases)}
    return _fields(result) | {
        "cases": [asdict(case) for case in result.cases],
        "samples": [
            _fields(sample)
            | {"case": place[sample.case], "median": sample.median.seed, "attainment": ()}
            for sample in result.samples
        ],
        "boxes": [[place[case], asdict(box)] for case, box in result.boxes.items()],
        "coverage": [[place[case], a, b, share] for (case, a, b), share in result.coverage.items()],
        "provenance": asdict(result.provenance),
    }


def _comparison(store: Store, data: dict[str, Any]) -> Comparison:
    cases = tuple(Case(**_tuples(case)) for case in data["cases"])
    rebuilt: dict[str, Any] = {
        "cases": cases,
        "samples": tuple(
            _sample(store, cases[item["case"]], item, data.get("size")) for item in data["samples"]
        ),
        "boxes": {cases[i]: BoundingBox(**_tuples(box)) for i, box in data["boxes"]},
        "coverage": {(cases[i], a, b): share for i, a, b, share in data["coverage"]},
        "provenance": Provenance(**data["provenance"]),
    }
    return Comparison(**_tuples(data) | rebuilt)


def _sample(store: Store, case: Case, data: dict[str, Any], size: int | None) -> Sample:
    config = stored_config(data["options"], data.get("revision", 1))
    median = median_run(store, case, config, data["median"], size)
    rebuilt: dict[str, Any] = {"case": case, "values": _tuples(data["values"]), "median": median}
    sample = Sample(**_tuples(data) | rebuilt)
    if case.n_obj > 2:
        return sample
    fronts = [cut(arrays["F"], case.maximize, size) for arrays in run_arrays(store, sample)]
    return replace(sample, attainment=attainment(fronts, case.maximize))


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _tuples(data: dict[str, Any]) -> dict[str, Any]:
    """JSON has turned the records' tuples into lists."""

    def restored(value: Any) -> Any:
        return tuple(map(restored, value)) if isinstance(value, list) else value

    return {name: restored(value) for name, value in data.items()}
