"""Round values: those with a given number of significant digits."""

from collections.abc import Iterable
from decimal import ROUND_HALF_EVEN, Context, Decimal

MAX_DIGITS = 15  # a float holds every decimal of this length


def round_value(value: float, digits: int = 2, steps: int = 0) -> float:
    """The round value nearest to a positive `value`, or the one `steps` above or below that.

    >>> round_value(0.0996), round_value(0.0996, steps=1), round_value(0.0996, steps=-1)
    (0.1, 0.11, 0.099)
    """
    context = Context(prec=digits, rounding=ROUND_HALF_EVEN)
    number = context.plus(Decimal(float(value)))
    for _ in range(abs(steps)):
        number = context.next_plus(number) if steps > 0 else context.next_minus(number)
    return float(number)


def round_values(values: Iterable[float], digits: int = 2) -> tuple[float, ...]:
    """Round values, of which each makes up for the rounding of those before it.

    So a box keeps its volume, and an archive its size.

    >>> round_values([1.04, 1.04, 1.04])
    (1.0, 1.1, 1.0)
    """
    rounded, error = [], 1.0
    for value in values:
        rounded.append(round_value(value * error, digits))
        error *= value / rounded[-1]
    return tuple(rounded)
