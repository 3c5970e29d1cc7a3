"""Named costs with their limits, and the front of configurations that trade them off."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import mean
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from tuning.storage.records import Config, Run

MOST_MEMBERS = 20  # a longer front is hard to read, and dear to test


class Cost(NamedTuple):
    """A named cost. The `limit` of its mean is an upper bound, or a lower one if it is maximised.

    One that is not `optimised` only has to meet its limit.
    """

    name: str
    maximize: bool = False
    limit: float | None = None
    optimised: bool = True

    @property
    def bound(self) -> str:
        """The limit in words, such as "size ≤ 500"."""
        return f"{self.name} {'≥' if self.maximize else '≤'} {self.limit:.10g}"

    def minimised(self, value: float) -> float:
        """The value with the sign in which less is better. Applied twice, it changes nothing."""
        return -value if self.maximize else value

    def allows(self, value: float) -> bool:
        """Whether a mean meets the limit, but for the rounding of its sum."""
        if self.limit is None:
            return True
        return self.minimised(value - self.limit) <= 1e-12 * abs(self.limit)


@dataclass(frozen=True)
class Member:
    """A configuration on the front. All costs are in the target's own signs.

    Attributes:
        costs: Its mean costs as the search estimates them. Those runs chose it, and so flatter it.
        test_costs: Its mean costs in the final test; None without one, or if a run failed in it.
        dominated: In the final test another member, within the limits, was as good in every cost
            and better in one.
        broken_limits: The names of the costs whose means in the final test are beyond their limits.
    """

    config: Config
    costs: dict[str, float]
    test_costs: dict[str, float] | None = None
    dominated: bool = False
    broken_limits: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class TradeOff:
    """A job's costs, the optimised ones first, and the configurations that it recommends.

    The `members` are in the order of the first cost. If no configuration meets the limits, the
    only member is the one that comes closest.
    """

    costs: tuple[Cost, ...]
    members: tuple[Member, ...] = ()

    @classmethod
    def from_description(cls, data: Mapping[str, Any]) -> Self:
        """The inverse of `describe`."""
        costs = tuple(Cost(**each) for each in data["costs"])
        return cls(costs, tuple(Member(**each) for each in data["members"]))

    def describe(self) -> dict[str, Any]:
        """As JSON data."""
        return {
            "costs": [cost._asdict() for cost in self.costs],
            "members": [{"config": each.config, "costs": each.costs} for each in self.members],
        }

    @property
    def names(self) -> tuple[str, ...]:
        """The names of all costs."""
        return tuple(cost.name for cost in self.costs)

    @property
    def objectives(self) -> list[Cost]:
        """The costs that are optimised."""
        return [cost for cost in self.costs if cost.optimised]

    @property
    def feasible(self) -> bool:
        """Whether the members met the limits in the search."""
        return not any(self.broken(member.costs) for member in self.members)

    @property
    def balanced(self) -> Member:
        """The member whose worst cost, as a share of the front's extent, is least bad."""
        return self.members[_balanced(self._scaled(self.members))]

    def broken(self, means: Mapping[str, float]) -> list[Cost]:
        """The costs whose limits these means do not meet."""
        return [cost for cost in self.costs if not cost.allows(means[cost.name])]

    def minimised(self, costs: Mapping[str, float]) -> tuple[float, ...]:
        """A run's costs as a tuner takes them."""
        return tuple(cost.minimised(costs[cost.name]) for cost in self.costs)

    def with_front(self, front: Iterable[tuple[Config, Sequence[float]]]) -> Self:
        """With a tuner's front of minimised costs as its members, thinned if it is long."""
        members = []
        for config, values in sorted(front, key=lambda entry: tuple(entry[1])):
            pairs = zip(self.costs, values, strict=True)
            means = {cost.name: cost.minimised(float(value)) + 0.0 for cost, value in pairs}
            members.append(Member(config, means))
        if len(members) > MOST_MEMBERS:
            members = [members[place] for place in thin(self._scaled(members), MOST_MEMBERS)]
        return replace(self, members=tuple(members))

    def tested(self, runs_of: Callable[[Config], Sequence[Run]]) -> list[Member]:
        """The members with what the final test says of them."""
        means = [mean_costs(runs_of(member.config)) for member in self.members]
        rivals = [each for each in means if each and not self.broken(each)]
        return [
            replace(
                member,
                test_costs=own,
                dominated=own is not None and any(self.dominates(each, own) for each in rivals),
                broken_limits=[cost.name for cost in self.broken(own)] if own else [],
            )
            for member, own in zip(self.members, means, strict=True)
        ]

    def dominates(self, ours: Mapping[str, float], theirs: Mapping[str, float]) -> bool:
        """Whether the first means are as good in every optimised cost, and better in one."""
        gaps = [cost.minimised(ours[cost.name] - theirs[cost.name]) for cost in self.objectives]
        return max(gaps) <= 0 and min(gaps) < 0

    def _scaled(self, members: Sequence[Member]) -> NDArray[np.float64]:
        """The optimised costs, from 0 for the best member to 1 for the worst."""
        rows = [self.minimised(member.costs)[: len(self.objectives)] for member in members]
        points = np.array(rows) / 2  # so that a penalty near the largest float cannot overflow
        extent = np.ptp(points, axis=0)
        return (points - points.min(axis=0)) / np.where(extent > 0, extent, 1)


def mean_costs(runs: Sequence[Run]) -> dict[str, float] | None:
    """The mean of each named cost; None without runs, or if one of them failed."""
    if not runs or any(run.cost is None for run in runs):
        return None
    return {name: mean(run.costs[name] for run in runs) for name in runs[0].costs}


def thin(points: NDArray[np.float64], size: int) -> list[int]:
    """The places of at most `size` nondominated points in the unit cube that ε-dominate them all.

    The best point in each cost and the balanced one always stay. The next is always the point
    that needs the largest ε to be ε-dominated by one that stays.
    """
    kept = {*points.argmin(axis=0).tolist(), _balanced(points)}
    while len(kept) < size:
        epsilons = (points[list(kept), None] - points).max(axis=2).min(axis=0)
        if epsilons.max() <= 0:
            break
        kept.add(int(epsilons.argmax()))
    return sorted(kept)


def _balanced(points: NDArray[np.float64]) -> int:
    return int(np.lexsort((points.sum(axis=1), points.max(axis=1)))[0])
