"""EVOCA as published: Algorithm 2 of the paper."""

import math
import sys
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from tuning.errors import InputError, unknown
from tuning.space import Config
from tuning.space.parameters import MAX_DIGITS, Integer, Parameter, Real
from tuning.tuners.base import Batches, Key, Request, Tuner, key_of

_SMALLEST_POPULATION = 10
_ATTEMPTS = 100  # at making an allowed configuration
_HILL_CLIMBING = ("population", "domain")
_MOST_TRIES = 10_000  # of one climb; a real's domain grows tenfold with each decimal


@dataclass(frozen=True)
class Gene:
    """A position on a parameter's scale and, for a real, the precision to which it is read."""

    unit: float
    precision: int


@dataclass(frozen=True)
class Individual:
    """Genes for all parameters, active or not; the configuration they spell; its mean cost."""

    genes: dict[str, Gene]
    config: Config
    cost: float = math.inf


def domain_size(parameter: Parameter, precision: int) -> float:
    """How many values a parameter takes at a precision."""
    if parameter.bound_names:
        return math.inf
    if not isinstance(parameter, Real):
        return parameter.size
    if parameter.log:
        decades = math.log10(parameter.high) - math.log10(parameter.low)
        return min(parameter.size, 1 + math.floor(9 * 10 ** (precision - 1) * decades))
    return min(parameter.size, parameter.grid_size(precision))


def finest_precision(parameter: Parameter) -> int:
    """The precision that gives a parameter's largest values all the digits of a float."""
    if not isinstance(parameter, Real) or parameter.log or parameter.bound_names:
        return MAX_DIGITS
    zeros = -math.ceil(math.log10(max(-parameter.low, parameter.high) or 1))
    return min(MAX_DIGITS + max(zeros, 0), sys.float_info.max_10_exp)


def first_precision(parameter: Parameter, precision: int) -> int:
    """The given precision, raised for a real so narrow that it would have under three values."""
    finest = finest_precision(parameter)
    while precision < finest and domain_size(parameter, precision) < 3 <= _size(parameter):
        precision += 1
    return precision


def _size(parameter: Parameter) -> float:
    return math.inf if parameter.bound_names else parameter.size


def spread(parameter: Parameter, precision: int, count: int) -> list[float]:
    """Positions spread evenly over the domain, and cycled if it has fewer than `count` values."""
    distinct = int(max(1, min(count, domain_size(parameter, precision))))
    if isinstance(parameter, Integer) and distinct == _size(parameter):
        units = [parameter.to_unit(parameter.low + step) for step in range(distinct)]
    else:
        units = np.linspace(0, 1, distinct).tolist()
    return [units[index % distinct] for index in range(count)]


def wheel(costs: Sequence[float]) -> np.ndarray:
    """Roulette probabilities, which follow quality but not the costs' offset or scale.

    A share grows linearly from the worst cost to the best. The worst keeps a small one, and a
    failed configuration has none.
    """
    values = np.array(costs) / 2  # differences cannot overflow
    sound = np.isfinite(values)
    if not sound.any():
        return np.full(len(values), 1 / len(values))
    worst = values[sound].max()
    best = values[sound].min()
    weights = np.zeros(len(values))
    weights[sound] = (worst - values[sound]) / (worst - best or 1.0) + 1 / len(values)
    return weights / weights.sum()


class Evoca(Tuner):
    """A steady-state population, with wheel crossover and hill-climbing mutation.

    Options: `population` is its largest size, `repeats` the runs that score a configuration (the
    paper's R), and `precision` the decimals of the initial reals (pc). `hill_climbing` limits
    a mutation's tries: "domain" to the size of the parameter's domain, as the paper says, and
    "population" also to the population's size, as the program of EVOCA's authors does.
    """

    OPTIONS: ClassVar[dict[str, Any]] = {
        "population": 20,
        "repeats": 10,
        "precision": 1,
        "hill_climbing": "population",
    }
    LIMITS: ClassVar[dict[str, int]] = {"precision": MAX_DIGITS}

    def prepare(self) -> None:
        largest = self.options["population"]
        precision = self.options["precision"]
        if largest < 3:
            raise InputError(f"population must be at least 3, got {largest}")
        if (rule := self.options["hill_climbing"]) not in _HILL_CLIMBING:
            raise unknown("value of hill_climbing", str(rule), _HILL_CLIMBING)
        space = self.space
        self._precision = {name: first_precision(space[name], precision) for name in space}
        widest = max(domain_size(space[name], self._precision[name]) for name in space)
        size = int(min(max(widest, _SMALLEST_POPULATION), largest))
        self._size = max(size, len(self.initial))
        self._repeats = int(min(self.options["repeats"], self.most_pairs))
        self._population: list[Individual] = []
        self.minimum_budget = self._size * self._repeats

    def search(self) -> Batches:
        self._population = yield from self._evaluate(self._first_population())  # line 1
        while True:
            (child,) = yield from self._evaluate([self._crossover()])  # lines 3 and 4
            worst, second_worst = self._worst_first()[:2]
            self._population[worst] = child  # line 5
            mutant = yield from self._hill_climb(child)  # lines 6 to 8
            if mutant is not None:
                self._population[second_worst] = mutant  # line 9

    def ranking(self) -> Iterable[Key]:
        return [key_of(each.config) for each in sorted(self._population, key=lambda i: i.cost)]

    def _worst_first(self) -> list[int]:
        return sorted(range(self._size), key=lambda index: -self._population[index].cost)

    def _evaluate(
        self, individuals: list[Individual]
    ) -> Generator[list[Request], list[float], list[Individual]]:
        pairs = [self.random_pairs(self._repeats) for _ in individuals]
        costs = yield from self.score([each.config for each in individuals], pairs)
        self._population = [  # a failure that was excused may count by now
            replace(each, cost=math.inf) if key_of(each.config) in self.failed else each
            for each in self._population
        ]
        return [replace(each, cost=cost) for each, cost in zip(individuals, costs, strict=True)]

    def _first_population(self) -> list[Individual]:
        population = [self._adopt(config) for config in self.initial]
        count = self._size - len(population)
        columns = {
            name: self.rng.permutation(spread(self.space[name], precision, count)).tolist()
            for name, precision in self._precision.items()
        }
        for row in range(count):
            genes = {name: Gene(columns[name][row], self._precision[name]) for name in columns}
            population.append(self._express(genes) or self._random_individual())
        return population

    def _crossover(self) -> Individual:
        """One spin of the wheel for each parameter."""
        shares = wheel([each.cost for each in self._population])
        for _ in range(_ATTEMPTS):
            parents = self.rng.choice(self._size, len(self.space), p=shares)
            child = self._express(
                {
                    name: self._population[parent].genes[name]
                    for name, parent in zip(self.space, parents, strict=True)
                }
            )
            if child is not None and key_of(child.config) not in self.failed:
                return child
        return self._random_individual()

    def _hill_climb(
        self, child: Individual
    ) -> Generator[list[Request], list[float], Individual | None]:
        """Redraw one active parameter, a decimal finer, until the cost first improves."""
        names = [name for name in child.config if _size(self.space[name]) > 1]
        if not names:
            return None
        name = names[self.rng.integers(len(names))]
        precision = min(child.genes[name].precision + 1, finest_precision(self.space[name]))
        for _ in range(self._tries(self.space[name], precision)):
            mutant = self._express(child.genes | {name: Gene(self.rng.random(), precision)})
            if mutant is not None and mutant.config != child.config:
                (mutant,) = yield from self._evaluate([mutant])
                if mutant.cost < child.cost:
                    return mutant
        return None

    def _tries(self, parameter: Parameter, precision: int) -> int:
        """The most redraws of one climb. A range that depends on other parameters has no size."""
        values = domain_size(parameter, precision)
        by_domain = self.options["hill_climbing"] == "domain" and not parameter.bound_names
        return int(min(values, _MOST_TRIES if by_domain else self._size))

    def _express(self, genes: dict[str, Gene]) -> Individual | None:
        def value(name: str, parameter: Parameter) -> Any:
            if isinstance(parameter, Real):
                precision = genes[name].precision
                if self.space[name].bound_names:  # its range is known only now
                    precision += first_precision(parameter, 1) - 1
                return parameter.from_unit(genes[name].unit, precision)
            return parameter.from_unit(genes[name].unit)

        config = self.space.build(value)
        return None if config is None else Individual(genes, config)

    def _adopt(self, config: Config) -> Individual:
        """An individual for a given configuration, whose values are inherited unrounded."""
        genes = {
            name: self._random_gene(name)
            if math.isnan(unit)
            else Gene(unit, finest_precision(self.space[name]) - 3)
            for name, unit in zip(self.space, self.space.encode(config), strict=True)
        }
        return Individual(genes, config)

    def _random_gene(self, name: str) -> Gene:
        return Gene(self.rng.random(), self._precision[name])

    def _random_individual(self) -> Individual:
        for _ in range(_ATTEMPTS):
            individual = self._express({name: self._random_gene(name) for name in self.space})
            if individual is not None:
                return individual
        return self._adopt(self.space.draw(self.rng))
