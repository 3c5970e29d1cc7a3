"""An archive's ε, written in the form that each other optimiser takes."""

from collections.abc import Sequence

import numpy as np


def epsilon_for_optimisers(
    epsilon: Sequence[float], names: Sequence[str] = (), *, tuned_for: str | None = None
) -> list[str]:
    """Lines to print: each spelling of ε, under the names of the optimisers that take it.

    The objectives' `names` follow the values as a comment, as a model may have another order.
    `tuned_for` names the one optimiser in which the ε was tuned, such as "Platypus's EpsMOEA".

    >>> print(*epsilon_for_optimisers([0.06, 2500.0], ["risk", "cost"]), sep="\\n")
    For Platypus and the EMA Workbench:
      epsilons = [0.06, 2500.0]  # risk, cost
    For Borg and the MOEA Framework, whose commands take a list with commas:
      0.06,2500  # risk, cost
    """
    # A line break in a name would end the comment, and make the rest of the name code.
    comment = "  # " + " ".join(", ".join(names).split()) if names else ""
    lines = [
        "For Platypus and the EMA Workbench:",
        f"  epsilons = {[float(value) for value in epsilon]}{comment}",
        "For Borg and the MOEA Framework, whose commands take a list with commas:",
        f"  {with_commas(epsilon)}{comment}",
    ]
    if tuned_for:
        lines.append(f"It was tuned for {tuned_for}; another optimiser may keep another size.")
    return lines


def with_commas(epsilon: Sequence[float]) -> str:
    """The values as one word of a command line, with every digit that they have."""
    return ",".join(map(spelled, epsilon))


def spelled(value: float) -> str:
    """The shorter of 0.00025 and 2.5e-04 that reads back as `value`; the first if they are near."""
    plain = np.format_float_positional(value, trim="-")
    power = np.format_float_scientific(value, trim="-")
    return plain if len(plain) <= len(power) + 2 else power
