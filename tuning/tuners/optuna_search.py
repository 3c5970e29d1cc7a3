"""Optuna's samplers behind the ask-and-tell interface."""

import copy
import math
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, ClassVar, Protocol

from tuning.errors import InputError
from tuning.space import Config
from tuning.space.parameters import Categorical, Integer, Ordinal, Parameter
from tuning.tuners.base import BATCH_RUNS, SEED_LIMIT, Batches, Key, Pair, Request, key_of
from tuning.tuners.goal import Costs
from tuning.tuners.trials import TrialTuner

# name: (Optuna's class, the package that it needs besides)
SAMPLERS: dict[str, tuple[str, str | None]] = {
    "tpe": ("TPESampler", None),
    "cmaes": ("CmaEsSampler", "cmaes"),
    "gp": ("GPSampler", "torch"),
    "nsgaii": ("NSGAIISampler", None),
    "qmc": ("QMCSampler", None),
    "random": ("RandomSampler", None),
}
_UNUSABLE = {
    "BruteForceSampler": "it can end a search only from within Optuna's own loop",
    "GridSampler": "its grid is a second space; list the values in an Ordinal or a Categorical",
    "PartialFixedSampler": "take the fixed parameters out of the space instead",
}
_LARGEST_VALUE = 1e150
_MOST_REJECTIONS = 10  # wasted proposals in a row, before a random configuration is tried instead


class Sampler(Protocol):
    """The type of Optuna's sampler objects, which needs no import of Optuna."""

    def reseed_rng(self) -> None:
        """Seed the sampler anew."""


def is_sampler(thing: Any) -> bool:
    """Whether this is one of Optuna's sampler objects. Without the import, there can be none."""
    optuna = sys.modules.get("optuna")
    return optuna is not None and isinstance(thing, optuna.samplers.BaseSampler)


def _seed_the_unseeded(sampler: Any, rng: Any) -> None:
    """Seed the generators of a sampler that was given no seed, and those of its inner samplers."""
    from optuna.samplers._lazy_random_state import LazyRandomState

    for part in vars(sampler).values():
        if isinstance(part, LazyRandomState) and part._rng is None:
            part.rng.seed(int(rng.integers(SEED_LIMIT)))
        elif is_sampler(part):
            _seed_the_unseeded(part, rng)


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence Optuna's log and warnings, and leave its settings as they were."""
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


@dataclass
class _ToldTrial:
    """A trial whose value the study has been told."""

    number: int
    key: Key
    pairs: list[Pair]
    failed: bool  # the verdict at that time


class OptunaSearch(TrialTuner):
    """One Optuna trial a configuration.

    Options: `repeats` is the runs per trial, `batch` the fewest runs per batch, and `lag` the runs
    that may be under way when the next is proposed. A failed or forbidden trial is reported with
    an infinite cost, since Optuna learns nothing from one marked as failed. Several costs
    are its objectives, and their limits its constraints.
    """

    OPTIONS: ClassVar[dict[str, int]] = {"repeats": 3, "batch": BATCH_RUNS, "lag": 0}
    PATIENCE = 3  # each wasted trial makes all later ones slower
    sampler: Any = "tpe"

    def prepare(self) -> None:
        super().prepare()
        self._open: list[tuple[Any, Config, list[Pair]]] = []
        self._told: list[_ToldTrial] = []

    def use(self, sampler: Any) -> None:
        """Pick one of SAMPLERS, or a copy of a sampler object, before the first batch."""
        name = SAMPLERS[sampler][0] if isinstance(sampler, str) else type(sampler).__name__
        if name == "CmaEsSampler" and self.goal.n_costs > 1:
            raise InputError(f"Optuna's CMA-ES takes one cost, not {self.goal.n_costs}")
        if name in _UNUSABLE:
            raise InputError(f"Optuna's {name} cannot be a tuner: {_UNUSABLE[name]}")
        if getattr(sampler, "_constraints_func", None) is not None:
            raise InputError(f"a {name} with a constraints_func cannot be a tuner; give limits")
        if is_sampler(sampler):
            self.sampler = copy.deepcopy(sampler)  # the user's can then start the same job again
            _seed_the_unseeded(self.sampler, self.rng)
            return
        package = SAMPLERS[sampler][1]
        if package is not None and find_spec(package) is None:
            raise InputError(f"optuna:{sampler} needs a package: pip install {package}")
        self.sampler = sampler

    def search(self) -> Batches:
        with _quiet():
            study = self._new_study()
            for key in self.costs:  # of a warm start
                self._open.append((*self._fixed_trial(study, dict(key)), list(self.costs[key])))
            study = self._report(study)
            batch = [self._fixed_trial(study, config) for config in self.initial]
        while True:
            with _quiet():
                batch += [self._propose(study) for _ in range(self._trials_per_batch - len(batch))]
            trials = [(trial, config, self._trial_pairs(config)) for trial, config in batch]
            self._open += trials
            requests = [Request(config, *pair) for _, config, pairs in trials for pair in pairs]
            yield self._races() + requests
            with _quiet():
                study = self._report(study)
            batch = []

    def _report(self, study: Any) -> Any:
        """Tell the study its finished trials. Returns a new study if told ones must change."""
        trials, self._open = self._open, []
        for trial, config, pairs in trials:
            key = key_of(config)
            costs = self.costs.get(key, {})
            if any(pair not in costs and pair in self.asked.get(key, ()) for pair in pairs):
                self._open.append((trial, config, pairs))
            else:
                self._tell(study, trial, self._values(key, pairs))
                self._told.append(_ToldTrial(trial.number, key, pairs, key in self.failed))
        changed = [each for each in self._told if (each.key in self.failed) != each.failed]
        if self._open or not changed:
            return study
        old = study.get_trials()  # a study's own trials cannot be corrected
        for each in changed:
            values = self._values(each.key, each.pairs)
            old[each.number].values = values[: self.goal.n_objectives]
            for name, excess in self._constraints(values).items():
                old[each.number].system_attrs[f"constraints:{name}"] = excess
            each.failed = not each.failed
        study = self._new_study()
        study.add_trials(old)
        return study

    def _values(self, key: Key, pairs: Iterable[Pair]) -> Costs:
        """A trial's mean costs, within the range in which Optuna's own sums cannot overflow."""
        known = self.all_costs.get(key, {})
        runs = [known[pair] for pair in pairs if pair in known]
        means = [self._mean(key, [run[i] for run in runs]) for i in range(self.goal.n_costs)]
        return tuple(
            cost if cost == math.inf else min(max(cost, -_LARGEST_VALUE), _LARGEST_VALUE)
            for cost in means
        )

    def _constraints(self, values: Costs) -> dict[str, float]:
        """By what fraction each limit is exceeded, since Optuna adds these up."""
        return {
            f"limit {index}": min((value - limit) / (abs(limit) or 1), _LARGEST_VALUE)
            for index, (value, limit) in enumerate(zip(values, self.goal.limits, strict=True))
            if limit < math.inf and self.goal.n_costs > 1
        }

    def _tell(self, study: Any, trial: Any, values: Costs) -> None:
        for name, excess in self._constraints(values).items():
            trial.set_constraint(name, excess)
        study.tell(trial, values[: self.goal.n_objectives])

    def _new_study(self) -> Any:
        import optuna

        directions = [optuna.study.StudyDirection.MINIMIZE] * self.goal.n_objectives
        if is_sampler(self.sampler):
            return optuna.create_study(sampler=self.sampler, directions=directions)
        kind = getattr(optuna.samplers, SAMPLERS[self.sampler][0])
        settings: dict[str, Any] = {"seed": int(self.rng.integers(SEED_LIMIT))}
        if self.sampler == "tpe" and any(self.space[name].when for name in self.space):
            settings |= {"multivariate": True, "group": True}  # Optuna's mode for conditions
        if self.sampler == "qmc":
            settings["scramble"] = True  # without it, Optuna ignores the seed
        return optuna.create_study(sampler=kind(**settings), directions=directions)

    def _propose(self, study: Any) -> tuple[Any, Config]:
        for _ in range(_MOST_REJECTIONS):
            trial = study.ask()
            config = self._suggest(trial)
            if config is None or key_of(config) in self._failures.dropped:
                self._tell(study, trial, self.goal.costs_of(math.inf))
            elif self.deterministic and key_of(config) in self._ledger.by_mean:
                self._tell(study, trial, self._values(key_of(config), self.costs[key_of(config)]))
            else:
                return trial, config
        return self._fixed_trial(study, self.untried())

    def _fixed_trial(self, study: Any, config: Config) -> tuple[Any, Config]:
        """A trial of a configuration that Optuna did not choose."""
        values: dict[str, float] = {}
        for name, unit in zip(self.space, self.space.encode(config), strict=True):
            parameter = self.space[name]
            if name not in config:
                continue
            if isinstance(parameter, Categorical | Ordinal):
                values[name] = parameter.values.index(config[name])
            else:
                values[name] = min(max(unit, 0.0), 1.0) if parameter.bound_names else config[name]
        study.enqueue_trial(values)
        trial = study.ask()
        self._suggest(trial)
        return trial, config

    def _suggest(self, trial: Any) -> Config | None:
        def value(name: str, parameter: Parameter) -> Any:
            if isinstance(parameter, Categorical):
                indices = range(len(parameter.values))
                return parameter.values[trial.suggest_categorical(name, indices)]
            if isinstance(parameter, Ordinal):
                return parameter.values[trial.suggest_int(name, 0, len(parameter.values) - 1)]
            if self.space[name].bound_names:  # Optuna models only ranges that stay the same
                return parameter.from_unit(trial.suggest_float(name, 0, 1))
            if isinstance(parameter, Integer):
                return trial.suggest_int(name, parameter.low, parameter.high, log=parameter.log)
            real = trial.suggest_float(name, *parameter.cell_bounds, log=parameter.log)
            return parameter.from_unit(parameter.to_unit(real))

        return self.space.build(value)
