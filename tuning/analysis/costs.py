"""Costs that can be compared, although configurations ran on different instances."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tuning.storage.records import Config, Run, config_key

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


class Adjusted(NamedTuple):
    """A configuration's mean cost, as if each of its `runs` had been on an average instance.

    If one of them was `capped`, that is a lower bound.
    """

    config: Config
    cost: float
    runs: int
    capped: bool


def codes(labels: Iterable[Hashable]) -> Indices:
    """Number the labels from 0, in the order in which they first come."""
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(label, len(seen)) for label in labels], dtype=np.intp)


def means(groups: Indices, values: Floats) -> Floats:
    """The mean of each group's values."""
    return np.bincount(groups, values / np.bincount(groups)[groups]).astype(float)


def adjusted_costs(history: Sequence[Run]) -> dict[str, Adjusted]:
    """Each configuration that worked, by its `config_key`.

    An instance adds to a cost or multiplies it, whichever fits better. It multiplies a time.
    """
    runs = [run for run in history if run.cost is not None]
    if not runs:
        return {}
    keys = [config_key(run.config) for run in runs]
    configs = codes(keys)
    instances = codes(run.instance for run in runs)
    costs = np.array([run.cost for run in runs], dtype=float)
    if instances.any() and (unit := np.abs(costs).max()) > 0:
        with np.errstate(over="ignore"):
            adjust = _adjust_costs if runs[0].cutoff is None else _adjust_times
            costs = np.nan_to_num(unit * adjust(costs / unit, configs, instances))
    capped = np.bincount(configs, [run.capped for run in runs]) > 0
    columns = means(configs, costs).tolist(), np.bincount(configs).tolist(), capped.tolist()
    distinct = {key: run.config for key, run in zip(keys, runs, strict=True)}
    rows = zip(distinct.items(), *columns, strict=True)
    return {key: Adjusted(config, *row) for (key, config), *row in rows}


def _adjust_costs(costs: Floats, configs: Indices, instances: Indices) -> Floats:
    """The costs with each instance's effect replaced by the mean effect."""
    shifts, residual = _instance_effects(costs, configs, instances)
    if costs.min() > 0 or costs.max() < 0:
        logs = np.log(np.abs(costs))
        factors, log_residual = _instance_effects(logs, configs, instances)
        if log_residual * np.exp(logs.mean()) < residual:  # Box and Cox's comparison
            return costs * np.exp(factors).mean() / np.exp(factors)[instances]
    return costs + shifts.mean() - shifts[instances]


def _adjust_times(times: Floats, configs: Indices, instances: Indices) -> Floats:
    logs = np.log(np.maximum(times, times[times > 0].min() / 2))  # a timer may report 0
    factors = np.exp(_instance_effects(logs, configs, instances)[0])
    return times * factors.mean() / factors[instances]


def _instance_effects(values: Floats, configs: Indices, instances: Indices) -> tuple[Floats, float]:
    """Least squares for value = configuration + instance, and the norm of the residuals."""
    from scipy.sparse.linalg import LinearOperator, lsqr

    def within(vector: Floats) -> Floats:
        return vector - means(configs, vector)[configs]

    design = LinearOperator(
        (len(values), instances.max() + 1),
        matvec=lambda effects: within(effects[instances]),
        rmatvec=lambda left: np.bincount(instances, within(left)),
        dtype=float,
    )
    effects = lsqr(design, within(values), atol=1e-10, btol=1e-10, iter_lim=300)[0]
    return effects, float(np.linalg.norm(within(values - effects[instances])))
