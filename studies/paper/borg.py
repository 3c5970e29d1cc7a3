"""The EMA Workbench's `GenerationalBorg`, with the ε options of our own archiving optimisers."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any

import moea
from moea.algorithms.base import Context

NAME = "GenerationalBorg"


def is_installed() -> bool:
    """Whether the EMA Workbench is there."""
    return find_spec("ema_workbench") is not None


@dataclass(frozen=True)
class Borg(moea.Algorithm):
    """It has a fixed ε, or else a `SizedArchive` of the population's size with this control."""

    absolute_epsilon: list[float] | None = None
    control: str | None = None

    name = NAME

    def evolve(self, context: Context) -> Iterator[moea.Population]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it names the optional packages that it lacks
            from ema_workbench.em_framework.optimization import GenerationalBorg

        control = self.control

        class Controlled(GenerationalBorg):  # a class, since that is what `as_algorithm` takes
            def __init__(self, problem: Any, **options: Any) -> None:
                super().__init__(problem, **options)
                if control is not None:
                    moea.SizedArchive(context.pop_size, control=control).install(self)

        epsilons = self.absolute_epsilon or [1.0] * context.n_obj  # a control's archive has its own
        maker = partial(Controlled, epsilons=epsilons, population_size=context.pop_size)
        return moea.as_algorithm(maker).evolve(context)
