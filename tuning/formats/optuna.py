"""Optuna's distributions as parameters."""

from decimal import Decimal
from typing import Any

from tuning.errors import InputError
from tuning.space.parameters import Categorical, Integer, Ordinal, Parameter, Real

MAX_STEPS = 100_000


def from_distribution(distribution: Any) -> Parameter:
    """The parameter with a distribution's values. A range with a step becomes an `Ordinal`."""
    from optuna import distributions as kinds

    if isinstance(distribution, kinds.CategoricalDistribution):
        return Categorical(distribution.choices)
    if not isinstance(distribution, kinds.IntDistribution | kinds.FloatDistribution):
        raise InputError(f"the distribution {type(distribution).__name__} is not supported")
    low, high, step = distribution.low, distribution.high, distribution.step
    is_integer = isinstance(distribution, kinds.IntDistribution)
    if step is None:
        return Real(low, high, log=distribution.log)
    if is_integer and step == 1:
        return Integer(low, high, log=distribution.log)
    count = round((high - low) / step) + 1
    if count > MAX_STEPS:
        raise InputError(f"a step may give {MAX_STEPS:,} values, not {count:,}; leave it out")
    # In decimal arithmetic three steps of 0.1 make 0.3.
    first, stride = Decimal(str(low)), Decimal(str(step))
    number = int if is_integer else float
    return Ordinal(number(first + stride * place) for place in range(count))
