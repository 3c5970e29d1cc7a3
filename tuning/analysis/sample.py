"""The runs from which importance is learnt: a few hundred, spread over the space."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tuning.analysis.costs import Floats, Indices, codes, means
from tuning.space import Space
from tuning.space.parameters import Categorical
from tuning.storage.records import Run, config_key

MOST_ROWS = 400
_MOST_INSTANCES = 40
_MOST_CONFIGS = 5000
_NEIGHBOURS = 5


class Sample(NamedTuple):
    """A row for each (configuration, instance). Lower costs are better."""

    units: Floats  # NaN where a parameter is inactive
    instances: Indices
    costs: Floats
    capped: NDArray[np.bool_]
    timed: bool  # the costs are logarithms of running times


def coordinates(space: Space, units: Floats) -> list[Floats]:
    """Each parameter's coordinates, in which two categories are as far apart as two bounds."""
    columns = []
    for name, column in zip(space, units.T, strict=True):
        if isinstance(parameter := space[name], Categorical):
            count = len(parameter.values)
            columns.append((np.floor(column * count)[:, None] == np.arange(count)) / math.sqrt(2))
        else:
            columns.append(np.nan_to_num(column, nan=0.5)[:, None])
    return columns


def draw_sample(space: Space, history: Sequence[Run], maximize: bool) -> Sample | None:
    """None if no two costs on an instance differ. Running times are taken in logarithms."""
    rng = np.random.default_rng(0)
    cells = _cells(history, rng)
    if not any(run.cost is not None for runs in cells for run in runs):
        return None
    configs = codes(config_key(runs[0].config) for runs in cells)
    firsts = np.unique(configs, return_index=True)[1]
    units = np.array([space.encode(cells[first][0].config) for first in firsts])
    points = np.hstack(coordinates(space, units))
    costs = np.array([_cost(runs, maximize) for runs in cells])
    # A stray failure says nothing about a configuration.
    failing = _failing(points, configs, np.isnan(costs), [len(runs) for runs in cells])
    rows = _farthest_point_sample(
        points, configs, np.flatnonzero(~np.isnan(costs) | failing[configs]), rng
    )
    instances = codes(cells[row][0].instance for row in rows)
    if np.median(np.bincount(instances)) < 2:  # too few runs on each to tell instances apart
        instances[:] = 0
    costs = costs[rows]
    for instance in range(instances.max() + 1):
        costs[instances == instance] = _winsorised(costs[instances == instance])
    if not (kept := ~np.isnan(costs)).any():
        return None
    capped = np.array([any(run.capped for run in cells[row]) for row in rows])
    return Sample(
        units=units[configs[rows]][kept],
        instances=codes(instances[kept]),
        costs=costs[kept],
        capped=capped[kept],
        timed=cells[0][0].cutoff is not None,
    )


def _cells(history: Sequence[Run], rng: np.random.Generator) -> list[list[Run]]:
    """The runs of each configuration on each of the most used instances."""
    counts = Counter(run.instance for run in history).most_common()
    used = {key for key, _ in counts[:_MOST_INSTANCES]}
    if sum(count for _, count in counts[:_MOST_INSTANCES]) < MOST_ROWS / 2:
        used = {key for key, _ in counts}
    cells = defaultdict(list)
    for run in history:
        if run.instance in used:
            cells[config_key(run.config), run.instance].append(run)
    found = list(cells.values())
    if len(found) > _MOST_CONFIGS:  # the first are the most varied
        later = rng.choice(range(MOST_ROWS, len(found)), _MOST_CONFIGS - MOST_ROWS, replace=False)
        found = found[:MOST_ROWS] + [found[index] for index in later]
    return found


def _cost(runs: list[Run], maximize: bool) -> float:
    costs = [run.cost for run in runs if run.cost is not None]
    if not costs:
        return math.nan
    if (cutoff := runs[0].cutoff) is not None:
        return sum(math.log(max(cost, cutoff * 1e-6)) for cost in costs) / len(costs)
    return (-1 if maximize else 1) * sum(cost / len(costs) for cost in costs)


def _failing(
    points: Floats, configs: Indices, failed: NDArray[np.bool_], counts: list[int]
) -> NDArray[np.bool_]:
    """The configurations that mostly fail: more than once, or as their neighbours do."""
    mostly = means(configs, failed.astype(float)) >= 0.5
    failing = mostly & (np.bincount(configs, failed * counts) > 1)
    for config in np.flatnonzero(mostly & ~failing):
        nearest = np.argsort(((points - points[config]) ** 2).sum(axis=1))[1 : 1 + _NEIGHBOURS]
        failing[config] = mostly[nearest].sum() >= 2
    return failing


def _farthest_point_sample(
    points: Floats,
    configs: Indices,
    rows: Indices,
    rng: np.random.Generator,
) -> Indices:
    """A tuner crowds around its best, so most rows are chosen for being far from those before."""
    rows = rng.permutation(rows)
    if len(rows) <= MOST_ROWS:
        return rows
    own = points[configs[rows]]
    gaps = np.full(len(rows), np.inf)  # each row's squared distance from the nearest chosen one
    chosen: list[int] = []
    while len(chosen) < 0.75 * MOST_ROWS and gaps.max() > 0:
        farthest = int(gaps.argmax())
        chosen.append(farthest)
        gaps = np.minimum(gaps, ((own - own[farthest]) ** 2).sum(axis=1))
    return np.concatenate([rows[chosen], np.delete(rows, chosen)])[:MOST_ROWS]


def _winsorised(costs: Floats) -> Floats:
    """One instance's costs with failures as the worst, and penalties cut to ten times the spread.

    All are NaN if they do not differ.
    """
    good = costs[~np.isnan(costs)] / 32  # so that no step overflows
    if not len(good):
        return costs
    low, high = np.quantile(good, [0.1, 0.9], method="lower")
    worst = good.max()
    if high > low and len(good) > 9:
        worst = min(worst, high + 10 * (high - low))
    if worst == good.min() and len(good) < len(costs):
        worst += abs(worst) or 1.0
    clipped = np.fmin(costs / 32, worst)
    return clipped if np.ptp(clipped) > 0 else np.full(len(costs), np.nan)
