"""The search for the absolute ε with which an optimiser's archive has a size and most hypervolume.

The size is a rugged and noisy function of ε, and most ε miss it. So real runs first scale a few
shapes of ε to the size: a shared fraction of the ranges, and what `find_epsilon` makes of those
pilot runs' fronts. The tuner goes on from the best of them, and a race on common seeds decides.
Where the size varies much between seeds, the tuner's runs go to settling the winner's size instead.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean, median, variance
from typing import Any

import numpy as np

from moea import InputError
from moea.epsilon.rounding import round_value, round_values
from moea.epsilon.scaling import Epsilon, SizeScaling, rescale, size_error
from moea.epsilon.thinning import find_epsilon
from moea.indicators import nondominated
from studies.epsilon.space import SearchOptions, SearchResult
from studies.problems.loading import LoadedProblem
from studies.runs.experiment import Experiment
from tuning import Real, Space
from tuning.search.driving import run_tuner
from tuning.search.tuner_search import Goal, Scoring
from tuning.storage.records import Config, Run, Task, Trial
from tuning.tuners import make_tuner
from tuning.tuners.base import SEED_LIMIT

_DIGITS, _SHARED_DIGITS = 2, 3  # the baseline is not held to round values
_TOLERANCE = 0.08  # of the size's logarithm; past it, a score loses `_PENALTY` times the excess
_PENALTY = 0.5
_REACH = 1.5  # the factor by which the tuner may move each ε
_FINEST = 1e-6  # as a fraction of a range
_RACE_SHARE, _SETTLE_SHARE = 0.5, 0.5  # of the budget
_ERRATIC = 0.1  # the standard deviation of log size between seeds, from which a size needs settling
_GAINS = (1.0, 0.9, 0.7, 0.5)  # of each step of settling
_MAX_CORRECTION = math.exp(0.3)  # the most by which a race rescales a leader's ε
_VETERANS = 4  # the ε that a search chooses among, if it is restarted late
_EVEN = 0.02  # the most by which rounding sets a shared fraction's values apart
_CLEAR = 2.0  # standard errors by which an ε must beat the rounded shared fraction


def search_archive_epsilon(
    experiment: Experiment, instance: LoadedProblem, options: SearchOptions, name: str
) -> SearchResult:
    """Search within the budget. The result's `baseline` is the best shared fraction."""
    experiment.fixed_box(instance)  # its pilot runs are not the search's

    def attempt(paid: list[Trial], _replayed: list[Trial]) -> SearchResult:
        runs = [experiment.checked(trial.run) for trial in paid]
        return _stages(_Search(experiment, instance, options, runs))

    return experiment.loop.resume(name, attempt)


def _stages(search: "_Search") -> SearchResult:
    funds = search.left
    kept = funds if search.late else 0
    search.left -= kept
    shared = search.shared_fractions()
    search.left += kept
    search.recall()
    points = search.points()
    if len(points) <= search.size and search.out_of_reach:  # the front itself has no more
        best = find_epsilon(points, search.size, digits=_DIGITS).archive_epsilon
        return search.result(best, search.ranked(shared)[0])
    if search.late:
        return search.conclude(shared)
    starts = [find_epsilon(points, search.size, digits=d).archive_epsilon for d in (_DIGITS, None)]
    finalists = [search.scale_to_size(np.array(each), _DIGITS, steps=3) for each in starts]
    search.try_out([*finalists, plain := search.rescaled(search.ranked(shared)[0], _DIGITS)])
    reserve = int(_SETTLE_SHARE * funds) if search.erratic() else 0
    if not reserve:
        leader = search.ranked([*finalists, plain])[0]
        search.tune(leader, search.left - int(_RACE_SHARE * funds))
    others = [each for each in search.runs if each == _rounded(each, _DIGITS)]
    finalists += search.ranked([each for each in others if each not in finalists])[:3]
    own, plain, baseline = search.race(finalists, search.ranked(shared)[:3], reserve)
    if search.beats(own, plain):
        if reserve:
            own = round_values(search.settled(own, 2 * search.left // 3), _DIGITS)
            baseline = _rounded(search.settled(baseline, search.left), _SHARED_DIGITS)
        return search.result(own, baseline)
    if reserve:
        baseline = _rounded(search.settled(baseline, search.left), _SHARED_DIGITS)
        plain = round_values(baseline, _DIGITS)
    return search.result(plain, baseline)


class _Search:
    """Makes runs while the budget lasts, and keeps them by ε and seed.

    The `paid` runs have used up part of the budget.
    """

    def __init__(
        self,
        experiment: Experiment,
        instance: LoadedProblem,
        options: SearchOptions,
        paid: Sequence[Run],
    ) -> None:
        self._experiment, self._instance, self._options = experiment, instance, options
        box = experiment.fixed_box(instance)
        self._score_box = None if box.source == "nominal" else [box.ideal, box.nadir]
        self._ranges = box.sides
        self._seeds = (
            np.random.default_rng([options.seed, 2]).choice(SEED_LIMIT, 1000, False).tolist()
        )
        self._fresh = np.random.default_rng([options.seed, 3])
        self._repeats = 1 if options.budget < 100 else 2
        self.store = experiment.store
        self.size, self.left, self.out_of_reach = options.size, options.budget - len(paid), False
        self.runs: dict[Epsilon, dict[int, Run]] = {}
        self._trace: list[tuple[int, float]] = []
        self._paid = {_pair(run): run for run in paid}
        self.late = 2 * self.left < len(paid)  # too few runs are left to judge a new ε

    def recall(self) -> None:
        """Take in the paid runs that have not been asked for, so that their ε can race too."""
        self._make(list(self._paid))

    def conclude(self, shared: list[Epsilon]) -> SearchResult:
        """Give what is left to the ε that have been run most, and choose among them."""
        known = sorted(self.runs, key=lambda each: -len(self.runs[each]))
        field = [e for e in known if e == _rounded(e, _DIGITS)] if not self.erratic() else known
        field = (field or known)[:_VETERANS]
        field = [e for e in field if 2 * len(self.runs[e]) > len(self.runs[field[0]])]
        seeds = self._fresh.choice(SEED_LIMIT, self.left, replace=False).tolist()
        self._make([(epsilon, seed) for seed in seeds for epsilon in field])
        even = (e for e in known if e in shared or np.ptp(np.log(e / self._ranges)) < _EVEN)
        return self.result(round_values(self.ranked(field)[0], _DIGITS), next(even))

    def shared_fractions(self) -> list[Epsilon]:
        """Try one fraction of all ranges, at and around the size. Lower the size if none has it."""
        dimension = len(self._ranges) - 1
        centre = self.scale_to_size(self._ranges * self.size ** (-1 / dimension), _SHARED_DIGITS)
        if not self.runs:  # it could pay for none
            self.recall()
        if not (most := max(map(self._median_size, self.runs))):
            raise InputError(
                f"{self._options.optimiser} found no feasible point of {self._instance.case.name}; "
                "check its constraints, or give more evaluations"
            )
        if (
            most < 0.85 * self.size
            and (np.array(list(self.runs)) < 2 * _FINEST * self._ranges).any()
        ):
            self.out_of_reach = True
            if len(self.points()) <= self.size:
                return list(self.runs)
            self.size = max(1, round(0.9 * most))  # near the most, any finer ε would do as well
            coarse = max(e for e in self.runs if self._median_size(e) >= self.size)
            centre = self.scale_to_size(np.array(coarse), _SHARED_DIGITS)
        factors = np.exp(
            np.linspace(-1, 1, max(2, self._options.budget // 25)) * 0.25 / dimension**0.7
        )
        self.try_out([_rounded(factor * np.array(centre), _SHARED_DIGITS) for factor in factors])
        return list(self.runs)

    def scale_to_size(self, shape: np.ndarray, digits: int, steps: int = 7) -> Epsilon:
        """Run multiples of `shape` until one has the size, and return the nearest."""
        lowest = float(np.log(_FINEST * self._ranges / shape).min())
        rounding = partial(_rounded, digits=digits)
        scaling = SizeScaling(shape, self.size, rounding, log_limits=(lowest, math.inf))
        for _ in range(steps):
            epsilon = scaling.propose()
            self.try_out([epsilon])
            scaling.tell(self._median_size(epsilon))
            if scaling.within(_TOLERANCE / 2) or not self.left:
                break
        return scaling.best

    def points(self) -> np.ndarray:
        """The nondominated points of all runs so far, minimised."""
        fronts = [self.store.arrays(run)["F"] for own in self.runs.values() for run in own.values()]
        points = np.concatenate(fronts) * self._instance.problem.signs
        return points[nondominated(points)]

    def tune(self, leader: Epsilon, budget: int) -> None:
        """Let the tuner move each objective's ε from the leader's."""
        options = self._options
        scoring = _Factors(self, leader)
        tuner = make_tuner(
            options.tuner,
            scoring.space,
            n_instances=1,
            seed=options.seed,
            initial=[dict.fromkeys(scoring.space.names, 1.0)],
            options=options.tuner_options,
        )
        if budget >= tuner.minimum_budget:
            labels = [self._instance.case.label]
            run_tuner(self._experiment.loop, tuner, labels, Goal(budget, maximize=True), scoring)

    def scored_config(self, epsilon: Epsilon) -> Config:
        """What a run with this ε is stored under."""
        return self._config(epsilon) | {"score": self._score_box}

    def count(self, run: Run) -> float:
        """Pay for a run that the tuner has asked for, unless it is known, and return its score."""
        epsilon, seed = _pair(run)
        if seed not in self.runs.get(epsilon, ()):
            self._take([self._experiment.checked(run)], new=1)
        return self._score([self.runs[epsilon][seed]])

    def race(
        self, own: list[Epsilon], shared: list[Epsilon], reserve: int
    ) -> tuple[Epsilon, Epsilon, Epsilon]:
        """The best of `own`, of the rounded shared fractions, and of `shared`.

        This is successive halving on common seeds, with all but `reserve` of the runs left.
        A leader whose size proves to be off is joined by a rescaled copy.
        """
        plain: list[Epsilon] = []
        for rounds in (3, 2, 1):
            plain = [*plain[:1], self.rescaled(shared[0], _DIGITS)]
            field = list(dict.fromkeys(own + plain + shared))
            had = sum(len(self.runs.get(each, {}).keys() & self._seeds) for each in field)
            self.try_out(field, (had + max(self.left - reserve, 0) // rounds) // len(field))
            own, plain, shared = map(self.ranked, (own, plain, shared))
            if rounds > 1:
                own = [*own[: rounds - 1], self.rescaled(own[0], _DIGITS)]
                shared = [*shared[: rounds - 1], self.rescaled(shared[0], _SHARED_DIGITS)]
        return own[0], plain[0], shared[0]

    def beats(self, challenger: Epsilon, holder: Epsilon) -> bool:
        """Whether the challenger's lead is more than the luck of having been chosen among many."""
        sides = [list(self.runs.get(each, {}).values()) for each in (challenger, holder)]
        squares = [variance(r.cost or 0.0 for r in runs) / len(runs) for runs in sides if runs[1:]]
        return self._score(sides[0]) > self._score(sides[1]) + _CLEAR * math.sqrt(sum(squares))

    def erratic(self) -> bool:
        """Whether the size differs much between seeds, among the ε that come near it."""
        near = [own for e, own in self.runs.items() if len(own) > 1 and abs(self._miss(e)) < 0.7]
        spreads = [variance(math.log(max(r.info["size"], 1)) for r in own.values()) for own in near]
        return bool(spreads) and fmean(spreads) > _ERRATIC**2

    def settled(self, epsilon: Epsilon, runs: int) -> np.ndarray:
        """ε scaled to the median size in ever smaller steps, each with seeds of its own."""
        scaled, count = np.array(epsilon), runs // len(_GAINS)
        for gain in _GAINS if count else ():
            epsilon = _rounded(scaled, _SHARED_DIGITS)
            seeds = self._fresh.choice(SEED_LIMIT, count, replace=False).tolist()
            self._make([(epsilon, seed) for seed in seeds])
            size = median(self.runs[epsilon][seed].info["size"] for seed in seeds)
            size_ratio = min(max(size / self.size, 0.5), 2)
            scaled = rescale(scaled, size_ratio, (len(epsilon) - 1) / gain)
        return scaled

    def rescaled(self, epsilon: Epsilon, digits: int) -> Epsilon:
        """ε scaled to a little above the size, since more points give more hypervolume."""
        miss = self._miss(epsilon) - _TOLERANCE / 2 if epsilon in self.runs else 0.0
        scaled = rescale(epsilon, math.exp(miss), len(epsilon) - 1, _MAX_CORRECTION)
        return (_rounded if digits == _SHARED_DIGITS else round_values)(scaled, digits)

    def ranked(self, candidates: Sequence[Epsilon]) -> list[Epsilon]:
        """Best first."""
        return sorted(candidates, key=lambda each: -self._score(self.runs.get(each, {}).values()))

    def result(self, best: Epsilon, baseline: Epsilon) -> SearchResult:
        """The outcome, with each trial's ε as fractions of the ranges."""
        runs = [run for own in self.runs.values() for run in own.values()]
        trials = [
            (
                {f"epsilon_{m + 1}": float(v) for m, v in enumerate(epsilon / self._ranges)},
                self._score(own.values()),
                len(own),
            )
            for epsilon, own in self.runs.items()
        ]
        seconds, invalid = sum(r.seconds for r in runs), sum(r.info.get("invalid", 0) for r in runs)
        config, shared = self._config(best), self._config(baseline)
        return SearchResult(
            config, len(runs), seconds, invalid, trials, self._trace, shared, self.size
        )

    def try_out(self, candidates: Sequence[Epsilon], seeds: int | None = None) -> None:
        """Run each on the first of the common seeds."""
        wanted = self._seeds[: seeds or self._repeats]
        self._make([(epsilon, seed) for seed in wanted for epsilon in candidates])

    def _make(self, pairs: list[tuple[Epsilon, int]]) -> None:
        new = [pair for pair in dict.fromkeys(pairs) if pair[1] not in self.runs.get(pair[0], ())]
        wanted = [pair for pair in new if pair not in self._paid][: self.left]
        label = self._instance.case.label
        tasks = [Task(self.scored_config(epsilon), label, seed) for epsilon, seed in wanted]
        paid = [self._paid[pair] for pair in new if pair in self._paid]
        self._take(paid + self._experiment.run(tasks), new=len(tasks))

    def _take(self, runs: list[Run], new: int) -> None:
        for run in runs:
            self.runs.setdefault(_pair(run)[0], {})[run.seed] = run
        self.left -= new
        if runs:
            best = max(self._score(own.values()) for own in self.runs.values())
            self._trace.append((self._options.budget - self.left, best))

    def _config(self, epsilon: Epsilon) -> dict[str, Any]:
        return {"algorithm": self._options.optimiser, "absolute_epsilon": list(epsilon)}

    def _median_size(self, epsilon: Epsilon) -> float:
        return median([run.info["size"] for run in self.runs.get(epsilon, {}).values()] or [0])

    def _miss(self, epsilon: Epsilon) -> float:
        return size_error(self._median_size(epsilon), self.size)

    def _score(self, runs: Iterable[Run]) -> float:
        """The mean hypervolume, less a penalty if the median size is off."""
        if not (made := list(runs)):
            return -math.inf
        miss = size_error(median(run.info["size"] for run in made), self.size)
        return fmean(run.cost or 0.0 for run in made) - _PENALTY * max(abs(miss) - _TOLERANCE, 0)


class _Factors(Scoring):
    """The tuner's points are factors on a leader's ε, bent so that a box keeps its volume."""

    def __init__(self, search: _Search, leader: Epsilon) -> None:
        factor = Real(1 / _REACH, _REACH, log=True)
        super().__init__(Space({f"factor_{m + 1}": factor for m in range(len(leader))}))
        self._search = search
        self._leader = np.array(leader)

    def config(self, point: Config, instance: str) -> Config:
        steps = np.log(list(point.values()))
        epsilon = _rounded(self._leader * np.exp(steps - 0.8 * steps.mean()), _DIGITS)
        return self._search.scored_config(epsilon)

    def scored(self, run: Run, point: Config) -> Run:
        return replace(run, config=point, cost=self._search.count(run))


def _pair(run: Run) -> tuple[Epsilon, int]:
    return tuple(run.config["absolute_epsilon"]), run.seed


def _rounded(epsilon: Iterable[float], digits: int) -> Epsilon:
    return tuple(round_value(value, digits) for value in epsilon)
