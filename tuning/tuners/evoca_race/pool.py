"""What evoca-race knows: its latest runs, the model of them, and the population that it ranks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tuning.space import Config
from tuning.tuners.evoca_race.genome import Genome
from tuning.tuners.evoca_race.scores import cost_scores, impute_censored, time_scores
from tuning.tuners.evoca_race.surrogate import Observations, Posterior, SparseGaussianProcess
from tuning.tuners.failures import Failures
from tuning.tuners.request import Key, Pair, key_of

_POPULATION = 16  # the best candidates, which breed
_NEWCOMERS = 24  # from a batch, that may enter the population at once
INDUCING = 128  # configurations through which the model sees all runs; they bound its time
_NICHE_POINTS = 12  # of them, for the other values of the switch
_FAR_ENOUGH = 1.5  # length scales, from which a point adds as much as any other
_ELITISM = 2.0  # the logarithm of the best point's odds against the worst one's
_MEMORY = 1024  # runs; forgetting keeps the cost flat, and reopens abandoned regions
_MINIBATCH = 96  # runs in one step of learning
_MOST_STEPS = 30  # of learning, to catch up with a warm start
_RISK_AVERSION = 0.75  # standard deviations that count against a member
_RACE_MARGIN = 1.0  # standard deviations by which a challenger may trail the leader
_RACED = 3  # runs, after which a member is some way into its race

# `excess` is the log time by which a censored run is expected to have gone on.
_RUN = np.dtype(
    [(name, int) for name in ("config", "instance", "pair")]
    + [("cost", float), ("censored", bool), ("excess", float)]
)


@dataclass(eq=False)
class Candidate:
    """A configuration, with its genes, its point in the model's space, and its finished runs."""

    number: int
    config: Config
    key: Key
    genes: np.ndarray
    point: np.ndarray
    runs: int = 0


@dataclass(frozen=True)
class Niche:
    """Parents, best first, and the first one's loadings in the model's posterior."""

    members: list[Candidate]
    loadings: np.ndarray


Entry = tuple[Candidate, Pair]


class CandidatePool:
    """The candidates, as the model ranks them.

    Attributes:
        ranked: The best of those that have not failed, and a sample of the rest. The first is the
            leader.
        leading: The best few, which breed.
        niches: The best with each other value of the genome's switch.
        spreads: By instance, how much its costs differ; unused with a cutoff.
        log_times: By instance, the leader's expected log time; only with a cutoff.
    """

    def __init__(
        self,
        genome: Genome,
        failures: Failures,
        rng: np.random.Generator,
        n_instances: int,
        cutoff: float | None,
    ) -> None:
        self.model = SparseGaussianProcess(genome.owners, n_instances)
        self.candidates: list[Candidate] = []
        self.known_points: set[bytes] = set()  # the candidates' points
        self.ranked: list[Candidate] = []
        self.leading = Niche([], np.zeros(0))
        self.niches: list[Niche] = []
        self.spreads: dict[int, float] = {}
        self.log_times: dict[int, float] = {}
        self._genome = genome
        self._failures = failures
        self._rng = rng
        self._cutoff = cutoff
        self._by_key: dict[Key, Candidate] = {}
        self._pair_numbers: dict[Pair, int] = {}
        self._challengers: list[Candidate] = []
        self._memory = np.zeros(0, _RUN)

    def enrol(self, configs: Iterable[Config]) -> list[Candidate]:
        """The candidates for these configurations, each once."""
        distinct = {key_of(config): config for config in configs}
        new = [key for key in distinct if key not in self._by_key]
        if new:
            genes = np.array([self._genome.genes_of(distinct[key]) for key in new])
            points = self._genome.embed(np.where(np.isnan(genes), 0.5, genes))
            self.known_points.update(map(np.ndarray.tobytes, points))
            for key, row, point in zip(new, genes, points, strict=True):
                self._by_key[key] = Candidate(len(self.candidates), distinct[key], key, row, point)
                self.candidates.append(self._by_key[key])
        return [self._by_key[key] for key in distinct]

    def __getitem__(self, config: Config) -> Candidate:
        return self._by_key[key_of(config)]

    def new_rows(self, points: np.ndarray, seen: set[bytes]) -> np.ndarray:
        """The rows of the points that are no candidate's and not yet `seen`, which they join."""
        rows = []
        for row, point in enumerate(map(np.ndarray.tobytes, points)):
            if point not in seen and point not in self.known_points:
                seen.add(point)
                rows.append(row)
        return np.array(rows, dtype=int)

    def racers(self) -> list[Candidate]:
        """The leader, the best that is some way into its race, and those that may yet win."""
        raced = [each for each in self.leading.members[1:] if each.runs >= _RACED]
        return list(dict.fromkeys(self.ranked[:1] + raced[:1] + self._challengers))

    def is_in_other_niche(self, candidate: Candidate) -> bool:
        """Whether it has another value of the switch than the leader."""
        if (switch := self._genome.switch) is None or not self.ranked:
            return False
        return bool(candidate.genes[switch] != self.ranked[0].genes[switch])

    def update(
        self, entries: Sequence[Entry], costs: Sequence[float], censored: Sequence[bool]
    ) -> None:
        """Take a batch's results, and rank the population anew."""
        memory = self._remember(entries, costs, censored)
        owners = [self.candidates[number] for number in memory["config"].tolist()]
        avoided = self._failures.avoided
        values = np.where([each.key in avoided for each in owners], np.inf, memory["cost"])
        seen, instance = np.unique(memory["instance"], return_inverse=True)
        if self._cutoff is None:
            scores, shares = cost_scores(values, instance)
            self.spreads = dict(zip(seen.tolist(), shares.tolist(), strict=True))
        else:
            scores, levels = time_scores(values, instance, self._cutoff)
            times = np.array(list(map(self.log_times.get, seen.tolist(), levels)))
            # Long runs make up most of a mean time; the root keeps the others' evidence in play.
            shares = np.exp(np.minimum(times - math.log(self._cutoff), 0) / 2)
        points = np.array([each.point for each in owners])
        runs = Observations(points, memory["config"], instance, memory["pair"], scores)
        runs = replace(runs, scores=scores + memory["excess"])
        inducing = self._inducing(runs, len(entries))
        numbers = np.array([each.number for each in inducing])
        points = np.array([each.point for each in inducing])

        def fit() -> Posterior:
            return self.model.fit(runs, numbers, points, shares / shares.sum())

        drawn = runs
        if (is_censored := memory["censored"]).any():
            # Expectation-maximisation: a censored time is what the model expects above its bound.
            # The variances are learnt from draws, since means would make the runs look calm.
            fit()
            drawn = replace(runs, scores=scores.copy())
            runs.scores[is_censored], drawn.scores[is_censored] = impute_censored(
                scores[is_censored],
                self.model.fitted[is_censored],
                self.model.deviations[is_censored],
                self._rng,
            )
            memory["excess"] = runs.scores - scores
        self._learn(self.model, drawn, len(entries))
        leader = self._rank(inducing, fit())
        if self._cutoff is not None:
            times = levels + self.model.by_instance(leader)
            self.log_times = dict(zip(seen.tolist(), times.tolist(), strict=True))

    def _remember(
        self, entries: Sequence[Entry], costs: Sequence[float], censored: Sequence[bool]
    ) -> np.ndarray:
        rows = []
        for (each, pair), cost, is_censored in zip(entries, costs, censored, strict=True):
            each.runs += cost < math.inf and not is_censored
            number = self._pair_numbers.setdefault(pair, len(self._pair_numbers))
            rows.append((each.number, pair[0], number, cost, is_censored, 0.5 * is_censored))
        self._memory = np.append(self._memory, np.array(rows, _RUN))[-max(_MEMORY, 2 * len(rows)) :]
        return self._memory

    def _learn(self, model: SparseGaussianProcess, runs: Observations, n_new: int) -> None:
        count = len(runs.scores)
        steps = 4 if count < 3 * _MINIBATCH else 1  # the weights settle early
        # A minibatch keeps the runs of a block together, unless they are many.
        blocks = np.cumsum(np.diff(runs.pairs, prepend=-1) != 0)
        blocks += np.arange(count) // (_MINIBATCH // 4)
        if n_new == count:  # catch up with a warm start
            steps = max(steps, min(count // 6, _MOST_STEPS))
        # Censored times alone would teach the model that all configurations are alike.
        step_size = 1 - self._memory["censored"].mean()
        for _ in range(steps):
            keys = self._rng.random(blocks[-1] + 1)[blocks]
            rows = np.argsort(keys, kind="stable")[:_MINIBATCH]
            model.learn(runs[rows], len(rows) / count, step_size)

    def _rank(self, inducing: list[Candidate], posterior: Posterior) -> int:
        """Choose the parents and the challengers, and return the leader's row."""
        front = posterior.loadings[np.argsort(posterior.means)[: _POPULATION // 2]].mean(axis=0)
        order = np.argsort(posterior.means + _RISK_AVERSION * np.sqrt(posterior.variances(front)))
        # One that is only suspected of failing may race on, so that it can clear itself.
        alive = [row for row in order.tolist() if inducing[row].key not in self._failures.dropped]
        sound = [row for row in alive if inducing[row].key not in self._failures.failed]
        leader = (sound or alive or [0])[0]
        self.ranked = [inducing[row] for row in sound]
        self.leading = Niche(self.ranked[:_POPULATION], posterior.loadings[leader])
        margins = _RACE_MARGIN * np.sqrt(posterior.variances(self.leading.loadings))
        gaps = (posterior.means - posterior.means[leader] - margins).tolist()
        close = sorted((row for row in alive if gaps[row] < 0), key=gaps.__getitem__)
        self._challengers = [inducing[row] for row in close]
        niches: dict[float, Niche] = {}
        if (switch := self._genome.switch) is not None:
            for row in sound:
                niche = Niche([], posterior.loadings[row])
                niches.setdefault(inducing[row].genes[switch], niche).members.append(inducing[row])
        self.niches = list(niches.values())[1:]
        return leader

    def _inducing(self, runs: Observations, n_latest: int) -> list[Candidate]:
        """The parents and racers, the best of the latest blocks, and a sample of all the rest."""
        latest = runs[np.arange(-n_latest, 0)]
        _, block = np.unique(latest.pairs, return_inverse=True)
        margins = latest.scores - (np.bincount(block, latest.scores) / np.bincount(block))[block]
        kept = self.leading.members + self._challengers[: _POPULATION // 2]
        kept += sorted(self.ranked[: 2 * _POPULATION], key=lambda each: -each.runs)[:4]
        for niche in self.niches[:_NICHE_POINTS]:
            kept += niche.members[: max(1, _NICHE_POINTS // len(self.niches))]
        numbers = [
            *(each.number for each in kept),
            int(runs.configs[runs.scores.argmin()]),
            *latest.configs[np.argsort(margins)[:_NEWCOMERS]].tolist(),
        ]
        chosen = [self.candidates[number] for number in dict.fromkeys(numbers)]
        return chosen + self._sample(runs, chosen)[: INDUCING - len(chosen)]

    def _sample(self, runs: Observations, chosen: list[Candidate]) -> list[Candidate]:
        """The other candidates in random order, with good ones far from the chosen likely first.

        Those trace the valleys that the population lies in, which its near copies cannot.
        """
        rest = runs[np.flatnonzero(~np.isin(runs.configs, [each.number for each in chosen]))]
        numbers, first, own = np.unique(rest.configs, return_index=True, return_inverse=True)
        ranks = (np.bincount(own, rest.scores) / np.bincount(own)).argsort().argsort()
        far = self.model.nearest_distances(
            rest.points[first], np.array([each.point for each in chosen])
        )
        odds = np.minimum(far, _FAR_ENOUGH) * np.exp(-_ELITISM * ranks / max(len(ranks), 1)) + 1e-9
        order = np.argsort(self._rng.exponential(size=len(odds)) / odds)
        return [self.candidates[number] for number in numbers[order].tolist()]
