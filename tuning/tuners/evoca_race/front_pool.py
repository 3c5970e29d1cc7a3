"""What evoca-race knows when a run has several costs: a model of each, and their front."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tuning.tuners.evoca_race.cost_model import CostModel
from tuning.tuners.evoca_race.genome import Genome
from tuning.tuners.evoca_race.hypervolume import Rays
from tuning.tuners.evoca_race.pool import INDUCING, Candidate, CandidatePool, Entry, Niche
from tuning.tuners.evoca_race.surrogate import Observations
from tuning.tuners.failures import Failures
from tuning.tuners.front import FrontRace, Standings
from tuning.tuners.goal import MARGIN, Costs, Goal

_FRONT = 20  # members that are raced
_FEWEST_RACERS = 4  # those closest behind a short front race too
_KEPT = 56  # inducing points for the front and those closest behind it
_NEWCOMERS = 40  # and for a batch's new configurations


class FrontPool(CandidatePool):
    """The candidates, ranked by what they add to the front or how far they are behind it.

    Attributes:
        models: One for each cost.
        values: The mean costs of the `ranked` on the models' scales, with a row for each.
        rays: The measure of hypervolume for the next batch.
    """

    def __init__(
        self,
        genome: Genome,
        failures: Failures,
        rng: np.random.Generator,
        n_instances: int,
        goal: Goal,
        race: FrontRace,
    ) -> None:
        super().__init__(genome, failures, rng, n_instances, None)
        self.models = [CostModel(genome.owners, n_instances) for _ in goal.limits]
        self.model = self.models[0].process
        self._goal = goal
        self._race = race
        self._n_instances = n_instances
        self._costs = np.zeros((0, goal.n_costs))  # of the runs in the memory
        self._modelled: list[Candidate] = []
        self._recommended: list[Candidate] = []
        self._raced_front: list[Candidate] = []  # the same, unless members must finish

    def racers(self) -> list[Candidate]:
        """The front's members that lack runs, the most valuable first; then the least raced."""
        racers = self._challengers
        if self._goal.n_objectives > 1:
            wanted = self._race.runs_wanted
            racers = sorted(racers, key=lambda each: each.runs * (each.runs >= wanted))
        # Lucky newcomers must not take every place while none has finished its race.
        unproven = [each for each in self._raced_front if each.runs < self._race.runs_needed]
        return list(dict.fromkeys(unproven[:1] + racers))

    def finalists(self) -> list[Candidate]:
        """The raced front's members that must meet all instances, the most valuable first."""
        if not self._race.must_finish:
            return []
        raced = (each for each in self.ranked if each.runs >= self._race.runs_needed)
        return [each for each in raced if each in self._raced_front]

    def standings(self) -> Standings:
        """The estimates from a candidate's own runs and from the models, weighted by precision.

        Its neighbours' runs take the luck out of its own, and a cost with no noise stays exact.
        """
        own = self._race.standings
        known = [row for row, each in enumerate(self._modelled) if each.runs]
        if not known:
            return own
        rows = self._race.rows_of(self._modelled[row].key for row in known)
        # The models know more than a candidate's own runs do about instances that it has not met.
        coverage = np.minimum(own.runs[rows] / self._n_instances, 1)
        means = own.means.copy()
        for column, model in enumerate(self.models):
            costs = model.costs[known].clip(*self._race.cost_range(column))
            errors = own.errors[rows, column] / coverage
            deviations = model.deviations[known] * np.hypot(costs, model.unit)
            share = (errors / np.hypot(errors, deviations + 1e-300)) ** 2
            means[rows, column] += share * (costs - means[rows, column])
        return replace(own, means=means)

    def take(self, entries: Sequence[Entry], costs: Sequence[Costs]) -> None:
        """Take a batch's results, and find the front anew."""
        memory = self._remember(entries, [each[0] for each in costs], [False] * len(costs))
        self._costs = np.vstack([self._costs, costs])[-len(memory) :]
        owners = [self.candidates[number] for number in memory["config"].tolist()]
        avoided = np.array([each.key in self._failures.avoided for each in owners])
        _, instance = np.unique(memory["instance"], return_inverse=True)
        columns = np.where(avoided, np.inf, self._costs.T)
        scores = [m.scores(each, instance) for m, each in zip(self.models, columns, strict=True)]
        points = np.array([each.point for each in owners])
        self._modelled = self._to_model(memory["config"], np.transpose(scores), len(entries))
        numbers = np.array([each.number for each in self._modelled])
        inducing = np.array([each.point for each in self._modelled])
        for model, own in zip(self.models, scores, strict=True):
            runs = Observations(points, memory["config"], instance, memory["pair"], own)
            self._learn(model.process, runs, len(entries))
            model.fit(runs, numbers, inducing)
        self._find_front()

    def _values_of(self, costs: np.ndarray) -> np.ndarray:
        columns = zip(self.models, costs.T, strict=True)
        return np.column_stack([model.values_of(column) for model, column in columns])

    def _find_front(self) -> None:
        # One that is only suspected of failing may race on, so that it can clear itself.
        failures = self._failures
        alive = [each for each in self._modelled if each.runs and each.key not in failures.dropped]
        sound = [each for each in alive if each.key not in failures.failed] or alive
        if not sound:
            self.ranked = []
            self.niches = []
            self._challengers = []
            return
        standings = self.standings()
        members = [key for key, _ in self._race.members((each.key for each in sound), standings)]
        self._recommended = [self._by_key[key] for key in members]
        sound_rows = self._race.rows_of(each.key for each in sound)
        rows = self._race.raced_front(sound_rows, standings)
        self._raced_front = [self._by_key[standings.keys[row]] for row in rows]
        values = self._values_of(standings.means[sound_rows])
        # The search aims within the limits, by the margin that a recommendation needs.
        means = standings.means[rows]
        margins = self._values_of(means + MARGIN * standings.errors[rows]) - self._values_of(means)
        limits = self._values_of(np.array([self._goal.limits]))[0] - np.median(margins, axis=0)
        goal = replace(self._goal, limits=tuple(limits))
        spreads = np.array([model.spread for model in self.models])
        # A user may read the front on linear axes or on logarithmic ones, so both get their turns.
        self.rays = Rays(goal, values, spreads, self._rng, linear=self._rng.random() < 0.5)
        lengths = self.rays.lengths(values)
        front = self.rays.best_subset(lengths, _FRONT)
        closest = np.argsort((lengths.max(axis=0) - lengths).min(axis=1), kind="stable")
        order = list(dict.fromkeys(front + closest.tolist()))
        self.ranked = [sound[row] for row in order]
        self.values = values[order]
        self._challengers = self.ranked[: max(len(front), _FEWEST_RACERS)]
        self.leading = Niche(self._challengers, np.zeros(0))
        if (switch := self._genome.switch) is not None:
            niches: dict[float, Niche] = {}
            for each in self.ranked:
                niches.setdefault(each.genes[switch], Niche([], np.zeros(0))).members.append(each)
            self.niches = list(niches.values())[1:]

    def _to_model(self, configs: np.ndarray, scores: np.ndarray, n_latest: int) -> list[Candidate]:
        """The recommended and the best ranked, the best of the latest runs, and a random sample."""
        import moocore

        kept = self._challengers + [each for niche in self.niches[:6] for each in niche.members[:2]]
        kept += self._recommended + self._raced_front + self.ranked
        numbers = list(dict.fromkeys(each.number for each in kept))[:_KEPT]
        layers = moocore.pareto_rank(scores[-n_latest:])
        latest = configs[-n_latest:][np.argsort(layers, kind="stable")].tolist()
        numbers += [each for each in dict.fromkeys(latest) if each not in numbers][:_NEWCOMERS]
        numbers += self._rng.permutation(np.setdiff1d(configs, numbers)).tolist()
        return [self.candidates[number] for number in numbers[:INDUCING]]
