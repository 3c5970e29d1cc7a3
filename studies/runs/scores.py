"""From plans to a comparison: make the runs, fix the boxes, and measure the fronts."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np

from moea import indicators
from moea.errors import unknown
from moea.problems.thresholds import within_thresholds
from moea.problems.true_fronts import true_front
from studies.problems.loading import LoadedProblem
from studies.results import BoundingBox, Case, Comparison, Sample, statistics
from studies.results.answers import attainment, cut
from studies.results.stored import median_run
from studies.runs.checkpoints import fronts_of
from studies.runs.experiment import Experiment, Plan, spanned_box
from tuning.checks import job_count
from tuning.storage.records import config_key

INDICATORS = ("hypervolume", "igd_plus", "epsilon_additive", "igd", "gd", "spacing", "coverage")
_DISTANCES = {  # the indicators that need a reference front
    "igd_plus": indicators.igd_plus,
    "epsilon_additive": indicators.epsilon_additive,
    "igd": indicators.igd,
    "gd": indicators.gd,
}
_REFERENCE_POINTS = 2000  # the most of a reference front that is made of the compared runs
_COSTLY = 6  # from this many objectives, a hypervolume costs more than handing it to a thread
_LISTED = 4
_UNEVEN = 100  # the ratio of a box's sides from which an algorithm must normalise
_THRESHOLDS = (
    "Only points within a problem's thresholds are measured. A run that misses the thresholds "
    "counts as one that found nothing feasible."
)

Plans = Mapping[LoadedProblem, Mapping[str, Plan]]
Fronts = list[np.ndarray]
Steps = tuple[tuple[int, float], ...]  # evaluations, and the hypervolume by then


def indicator_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """Checked names. Hypervolume is always among them: it picks the median run."""
    asked = {"hypervolume"}
    for name in names.split(",") if isinstance(names, str) else names:
        key = name.strip().lower().replace("+", "_plus").replace("-", "_")
        if key not in INDICATORS:
            raise unknown("indicator", name, INDICATORS)
        asked.add(key)
    return tuple(name for name in INDICATORS if name in asked)


def measure(
    experiment: Experiment,
    plans: Plans,
    *,
    fixed_box: bool,
    wanted: Sequence[str] = ("hypervolume",),
    alpha: float = statistics.ALPHA,
    holm: bool = False,
    size: int | None = None,
    reference: np.ndarray | None = None,
) -> Comparison:
    """Compare the entries that `plans` gives, holding one case's fronts at a time.

    Each answer is cut to `size` first. `reference` is a front in the problem's own signs.
    """
    sources: list[str] = []
    samples: list[Sample] = []
    boxes: dict[Case, BoundingBox] = {}
    coverage: dict[tuple[Case, str, str], float] = {}
    for instance, entries in plans.items():
        case = instance.case
        runs = iter(
            experiment.run([task for plan in entries.values() for task in plan.tasks(instance)])
        )
        signs = instance.problem.signs
        fronts: dict[str, Fronts] = {}
        for label, plan in entries.items():
            stored = experiment.arrays(instance, plan)
            fronts[label] = [cut(arrays["F"], case.maximize, size) * signs for arrays in stored]
        union = [front for each in fronts.values() for front in each]
        box = (
            experiment.fixed_box(instance)
            if fixed_box
            else _shared(experiment, instance, entries, union, size)
        )
        if box is not None:
            boxes[case] = box
        source, references = _references(instance, union, reference, wanted)
        sources.append(source)
        meter = _Indicators(experiment, instance, box, references, size)
        for label, plan in entries.items():
            own = [next(runs) for _ in plan.seeds]
            values = meter.values(plan, fronts[label], wanted)
            values["seconds"] = tuple(run.seconds for run in own)
            middle = np.argsort(values["hypervolume"], kind="stable")[len(own) // 2]
            curves = meter.progress(plan, values["hypervolume"])
            surfaces: tuple[np.ndarray, ...] = ()
            if case.n_obj == 2:
                surfaces = attainment([front * signs for front in fronts[label]], case.maximize)
            samples.append(
                Sample(
                    case=case,
                    algorithm=label,
                    options=plan.config,
                    seeds=plan.seeds,
                    values=values,
                    sizes=tuple(map(len, fronts[label])),
                    invalid=tuple(run.info.get("invalid", 0) for run in own),
                    median=median_run(experiment.store, case, plan.key, plan.seeds[middle], size),
                    revision=plan.revision,
                    progress=_median_progress(curves),
                    run_progress=curves,
                    uncut_sizes=tuple(int(run.cost or 0) for run in own) if size else (),
                    runs_with_designs=sum(
                        "X" in each for each in experiment.arrays(instance, plan)
                    ),
                    attainment=surfaces,
                    tuning_runs=plan.tuning_runs,
                    tuning_seconds=plan.tuning_seconds,
                )
            )
        if "coverage" in wanted:
            for a, b in permutations(entries, 2):
                coverage[case, a, b] = _mean_coverage(fronts[a], fronts[b])
    cases = tuple(instance.case for instance in plans)
    labels = tuple(next(iter(plans.values())))
    tests = len(cases) * len(labels) * (len(labels) - 1) // 2
    known = {instance.case: instance.box for instance in plans if instance.box}
    notes = tuple(_notes(samples, boxes, known, alpha, tests if holm else min(tests, 1)))
    if any(instance.problem.thresholds for instance in plans):
        notes += (_THRESHOLDS,)
    caveats = (plan.algorithm.caveat for entries in plans.values() for plan in entries.values())
    notes += tuple(filter(None, dict.fromkeys(caveats)))
    return Comparison(
        cases,
        labels,
        tuple(samples),
        boxes,
        coverage,
        alpha,
        holm,
        notes,
        experiment.provenance(),
        size,
        tuple(sources),
    )


def _references(
    instance: LoadedProblem, union: Fronts, given: np.ndarray | None, wanted: Sequence[str]
) -> tuple[str, dict[str, np.ndarray]]:
    """The source of a case's reference front, and each wanted indicator's front, minimised."""
    names = [name for name in wanted if name in _DISTANCES]
    if given is not None:
        return "given", dict.fromkeys(names, given * instance.problem.signs)
    if not names:
        return "runs", {}
    points = np.concatenate(union)
    best = points[indicators.nondominated(points)]
    best = best[np.lexsort(best.T)]  # so that the entries' order does not matter
    best = best[np.random.default_rng(0).permutation(len(best))[:_REFERENCE_POINTS]]
    if (true := true_front(instance.problem)) is not None:
        true = true[within_thresholds(true, instance.problem)]
    if true is None or not len(true):
        return "runs", dict.fromkeys(names, best)
    # IGD+ keeps the meaning that it has in stored results.
    return "true", {name: best if name == "igd_plus" else true for name in names}


def _median_progress(curves: Sequence[Steps]) -> Steps:
    """The median at the checkpoints of the run that has most. Before its first, a run has 0."""
    if not curves or not all(curves):
        return ()
    counts = [count for count, _ in max(curves, key=len)]
    volumes = []
    for curve in curves:
        spent, reached = zip(*curve, strict=True)
        volumes.append(np.array([0, *reached])[np.searchsorted(spent, counts, "right")])
    return tuple(zip(counts, np.median(volumes, axis=0).tolist(), strict=True))


class _Indicators:
    """Measures the fronts of one case in its box. Hypervolumes are kept in the store."""

    def __init__(
        self,
        experiment: Experiment,
        instance: LoadedProblem,
        box: BoundingBox | None,
        references: Mapping[str, np.ndarray],
        size: int | None,
    ) -> None:
        self._size = size
        self._experiment, self._instance = experiment, instance
        self._store, self._label = experiment.store, instance.case.label
        self._threads = job_count(experiment.setup.jobs) if instance.case.n_obj >= _COSTLY else 1
        corners = [box.ideal, box.nadir] if box else np.zeros((2, instance.case.n_obj))
        self._ideal, self._nadir = np.array(corners) * instance.problem.signs
        self._sides = np.where(self._nadir > self._ideal, self._nadir - self._ideal, 1.0)
        self._references = {name: self._scaled(front) for name, front in references.items()}

    def values(
        self, plan: Plan, fronts: Fronts, wanted: Sequence[str]
    ) -> dict[str, tuple[float, ...]]:
        values = {"hypervolume": self._hypervolumes(plan, fronts)}
        for name in self._references:
            values[name] = tuple(self._map(partial(self._distance, name), fronts))
        if "spacing" in wanted:
            values["spacing"] = tuple(indicators.spacing(self._scaled(front)) for front in fronts)
        return values

    def progress(self, plan: Plan, final: Sequence[float]) -> tuple[Steps, ...]:
        """Each run's hypervolume at its checkpoints and its end; nothing if it has none stored."""
        if not self._experiment.target.checkpoints:
            return ()
        key = self._key("run progress", plan)
        known = self._store.get(key, {})
        if new := [task for task in plan.tasks(self._instance) if str(task.seed) not in known]:
            for task in new:
                table = self._store.arrays(task).get("checkpoints")
                known[str(task.seed)] = None if table is None else self._steps(table)
            self._store.put(key, known)
        budget = self._experiment.setup.run_evaluations
        return tuple(
            () if (steps := known[str(seed)]) is None else (*map(tuple, steps), (budget, volume))
            for seed, volume in zip(plan.seeds, final, strict=True)
        )

    def _steps(self, checkpoints: np.ndarray) -> Steps:
        fronts = fronts_of(checkpoints)
        minimised = [False] * self._instance.case.n_obj
        answers = [cut(front, minimised, self._size) for front in fronts.values()]
        return tuple(zip(fronts, self._map(self._hypervolume, answers), strict=True))

    def _key(self, kind: str, plan: Plan) -> str:
        return _key(kind, self._size, self._label, plan.key, self._ideal, self._nadir)

    def _map(self, indicator: Callable[[np.ndarray], float], fronts: Iterable[Any]) -> list[float]:
        if self._threads == 1:
            return list(map(indicator, fronts))
        # moocore releases the interpreter's lock, so threads share the work and copy no front.
        with ThreadPoolExecutor(self._threads) as pool:
            return list(pool.map(indicator, fronts))

    def _hypervolumes(self, plan: Plan, fronts: Fronts) -> tuple[float, ...]:
        key = self._key("hypervolumes", plan)
        known = self._store.get(key, {})
        new = {str(s): f for s, f in zip(plan.seeds, fronts, strict=True) if str(s) not in known}
        if new:
            known.update(zip(new, self._map(self._hypervolume, new.values()), strict=True))
            self._store.put(key, known)
        return tuple(known[str(seed)] for seed in plan.seeds)

    def _hypervolume(self, front: np.ndarray) -> float:
        return indicators.hypervolume(front, self._ideal, self._nadir)

    def _distance(self, name: str, front: np.ndarray) -> float:
        if not len(front):
            return np.nan
        return _DISTANCES[name](self._scaled(front), self._references[name])

    def _scaled(self, front: np.ndarray) -> np.ndarray:
        return np.asarray((front - self._ideal) / self._sides)


def _shared(
    experiment: Experiment,
    instance: LoadedProblem,
    entries: Mapping[str, Plan],
    union: Fronts,
    size: int | None,
) -> BoundingBox | None:
    if not any(map(len, union)):
        return None
    runs = sorted(config_key([plan.key, plan.seeds]) for plan in entries.values())
    key = _key("shared box", size, instance.case.label, runs)
    if (corners := experiment.store.get(key)) is None:
        corners = (spanned_box(union) * instance.problem.signs).tolist()
        experiment.store.put(key, corners)
    return BoundingBox(tuple(corners[0]), tuple(corners[1]), "shared")


def _key(kind: str, size: int | None, *parts: Any) -> str:
    """Where a value is kept that comes from answers cut to `size`."""
    if size is not None:
        parts = (*parts, size)
    return f"{kind} {hashlib.sha256(config_key(parts).encode()).hexdigest()[:32]}"


def _mean_coverage(first: Fronts, second: Fronts) -> float:
    shares = [indicators.coverage(a, b) for a, b in zip(first, second, strict=True) if len(b)]
    return float(np.mean(shares)) if shares else np.nan


def _notes(
    samples: Sequence[Sample],
    boxes: Mapping[Case, BoundingBox],
    known: Mapping[Case, BoundingBox],
    alpha: float,
    family: int,
) -> Iterator[str]:
    if any(box.source == "shared" for box in boxes.values()):
        yield (
            "Each problem's box comes from the nondominated points of all compared runs, so "
            "the values change when an algorithm or a run is added."
        )
    runs = len(samples[0].seeds)
    if family and runs < (needed := statistics.runs_needed(alpha, family)):
        yield (
            f"Warning: too few runs. With {runs}, no difference can be relied on to be "
            f"significant at {alpha:g}; that takes at least {needed}."
        )
    if rough := [
        s.case.label for s in samples if not indicators.is_exact(max(s.sizes), s.case.n_obj)
    ]:
        yield f"The hypervolume is moocore's approximation on {_listed(rough)}."
    scales = {**boxes, **known}  # stray solutions stretch a shared box, but not the problem's own
    if uneven := [
        s.case.label
        for s in samples
        if s.options["algorithm"] == "moead" and _is_uneven(scales.get(s.case))
    ]:
        yield (
            f"Warning: moead does not normalise, and the objectives of {_listed(uneven)} differ in "
            f"range by more than {_UNEVEN} times. Scale them for a fair comparison."
        )
    if empty := [
        f"{s.sizes.count(0)} of {runs} runs of {s.algorithm} on {s.case.label}"
        for s in samples
        if 0 in s.sizes
    ]:
        yield f"Warning: nothing feasible was found in {_listed(empty)}. Such a run scores 0."
    if invalid := sum(sum(sample.invalid) for sample in samples):
        where = _listed([sample.case.label for sample in samples if any(sample.invalid)])
        yield (
            f"{invalid:,} evaluations of {where} were NaN or infinite, or raised an exception, "
            "and counted as infeasible."
        )


def _is_uneven(box: BoundingBox | None) -> bool:
    if box is None:
        return False
    sides = [side for side in np.abs(np.subtract(box.nadir, box.ideal)) if side > 0]
    return bool(sides and max(sides) / _UNEVEN > min(sides))


def _listed(items: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(items))
    more = f" and {len(distinct) - _LISTED} more" if len(distinct) > _LISTED else ""
    return ", ".join(distinct[:_LISTED]) + more
