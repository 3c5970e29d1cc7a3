"""The bracket that every search for an ε of a wanted size narrows."""

import math
from dataclasses import dataclass


@dataclass
class Bracket:
    """Two shifts between which the wanted size lies. A shift is the logarithm of a multiple of ε.

    >>> bracket = Bracket()
    >>> bracket.narrow(0.0, too_fine=True)
    >>> bracket.narrow(1.0, too_fine=False)
    >>> bracket.middle, bracket.width
    (0.5, 1.0)
    """

    fine: float = -math.inf  # the archive is too large here
    coarse: float = math.inf  # and too small here

    def narrow(self, shift: float, too_fine: bool) -> None:
        """Move one end to a shift that was tried."""
        if too_fine:
            self.fine = shift
        else:
            self.coarse = shift

    def __contains__(self, shift: float) -> bool:
        return self.fine < shift < self.coarse

    @property
    def width(self) -> float:
        """Infinite until both ends are known."""
        return self.coarse - self.fine

    @property
    def closed(self) -> bool:
        """Whether both ends are known."""
        return math.isfinite(self.width)

    @property
    def middle(self) -> float:
        """The shift that bisects a closed bracket."""
        return (self.fine + self.coarse) / 2
