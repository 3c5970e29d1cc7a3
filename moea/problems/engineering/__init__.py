"""The RE and CRE suites of engineering problems (Tanabe and Ishibuchi, 2020).

A name's first digit is its number of objectives. A CRE problem keeps its model's constraints; an
RE problem has their total violation as its last objective.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from moea.problems.engineering import models
from moea.problems.problem import Problem

Formulas = Callable[..., models.Values]

_CAR = [(0.5, 1.5), (0.45, 1.35), (0.5, 1.5), (0.5, 1.5), (0.875, 2.625), (0.4, 1.2), (0.4, 1.2)]
# fmt: off
# Each model's bounds, and which of its variables are whole numbers.
_VARIABLES: dict[Formulas, tuple[list[tuple[float, float]], tuple[int, ...]]] = {
    models.four_bar_truss: ([(1, 3), (2**0.5, 3), (2**0.5, 3), (1, 3)], ()),
    models.concrete_beam: ([(0.2, 15), (0, 20), (0, 40)], ()),
    models.pressure_vessel: ([(1, 100), (1, 100), (10, 200), (10, 240)], (0, 1)),
    models.hatch_cover: ([(0.5, 4), (0.5, 50)], ()),
    models.coil_spring: ([(1, 70), (0.6, 3), (0.09, 0.5)], (0,)),
    models.two_bar_truss: ([(1e-5, 100), (1e-5, 100), (1, 3)], ()),
    models.welded_beam: ([(0.125, 5), (0.1, 10), (0.1, 10), (0.125, 5)], ()),
    models.disc_brake: ([(55, 80), (75, 110), (1000, 3000), (11, 20)], ()),
    models.crashworthiness: ([(1, 3)] * 5, ()),
    models.speed_reducer: (
        [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)], (2,)),
    models.gear_train: ([(12, 60)] * 4, (0, 1, 2, 3)),
    models.rocket_injector: ([(0, 1)] * 4, ()),
    models.side_impact: (_CAR, ()),
    models.car_cab: (_CAR, ()),
    models.bulk_carrier: (
        [(150, 274.32), (20, 32.31), (13, 25), (10, 11.71), (14, 18), (0.63, 0.75)], ()),
    models.storm_drainage: ([(0.01, 0.45), (0.01, 0.1), (0.01, 0.1)], ()),
}
# The model, ideal and nadir. docs/reference/frugal.md says where these points come from.
_PROBLEMS: dict[str, tuple[Formulas, tuple[float, ...], tuple[float, ...]]] = {
    "re21": (models.four_bar_truss, (1237.84, 0.00276142), (2886.37, 0.04)),
    "re22": (models.concrete_beam, (5.88, 0), (361.263, 180.015)),
    "re23": (models.pressure_vessel, (15.9018, 0), (5852.06, 1288670)),
    "re24": (models.hatch_cover, (60.5, 0), (481.608, 44.2819)),
    "re25": (models.coil_spring, (0.0375913, 0), (0.40397, 2224670)),
    "re31": (models.two_bar_truss, (5.53732e-5, 0.333333, 0), (500.003, 8246210, 19359900)),
    "re32": (models.welded_beam, (0.0102055, 0.00043904, 0), (37.7832, 17561.6, 425063000)),
    "re33": (models.disc_brake, (-0.721525, 1.13907, 0), (5.3067, 3.12833, 25)),
    "re34": (models.crashworthiness, (1661.71, 6.1428, 0.0394), (1695.2, 10.7454, 0.264)),
    "re35": (models.speed_reducer, (2352.35, 694.234, 0), (6634.56, 1695.96, 397.359)),
    "re36": (models.gear_train, (7.89474e-5, 12, 0), (5.931, 56, 0.355721)),
    "re37": (models.rocket_injector, (0.00889341, 0.00488, -0.4315),
             (0.989491, 0.956588, 0.987531)),
    "re41": (models.side_impact, (15.576, 3.58525, 10.6106, 0),
             (39.2905, 4.42725, 13.0914, 9.49402)),
    "re42": (models.bulk_carrier, (-2756.2, 3962.7, 1947.9, 0), (-681.76, 15774, 5012.1, 13.139)),
    "re61": (models.storm_drainage, (63840.3, 30, 285347, 183750, 7.22222, 0),
             (80896.9, 1350, 2853470, 7076860, 87748.6, 2.50995)),
    "re91": (models.car_cab,
             (15.5498, 0, 0, 0.0907242, 0.367459, 0.527365, 0.735415, 0.618676, 0.660887),
             (39.6023, 1.00188, 112.488, 0.79017, 1.42305, 1.08577, 1.12152, 0.993535, 1.01069)),
    "cre21": (models.two_bar_truss, (0.004, 1713.6), (0.1, 100000)),
    "cre22": (models.welded_beam, (1.7951, 0.00043904), (36.553, 0.011882)),
    "cre23": (models.disc_brake, (1.2744, 1.1391), (5.3067, 3.0273)),
    "cre24": (models.speed_reducer, (2772, 694.71), (5773.2, 1300)),
    "cre25": (models.gear_train, (0.0023333, 23), (3.2574, 39)),
    "cre31": (models.side_impact, (23.604, 3.5853, 10.611), (42.767, 4, 12.52)),
    "cre32": (models.bulk_carrier, (-1941.1, 4992.4, 2441.3), (-852.68, 10719, 3846.3)),
    "cre51": (models.storm_drainage, (63840, 40.678, 285350, 183750, 7.2222),
              (73773, 1350, 2853500, 6819100, 24998)),
}
# fmt: on
RE = tuple(name for name in _PROBLEMS if name.startswith("re"))
CRE = tuple(name for name in _PROBLEMS if name.startswith("cre"))


def engineering(name: str) -> Problem:
    """One of `RE` or `CRE`."""
    model, ideal, nadir = _PROBLEMS[name]
    bounds, whole = _VARIABLES[model]
    integer = np.isin(np.arange(len(bounds)), whole)
    return Problem(
        partial(_evaluate, model, integer, name in CRE),
        bounds,
        len(ideal),
        constraints=name in CRE,
        vectorized=True,
        integer=integer,
        noisy=model is models.car_cab,
        name=name,
        ideal=ideal,
        nadir=nadir,
    )


def _evaluate(model: Formulas, integer: np.ndarray, constrained: bool, X: np.ndarray) -> Any:
    with np.errstate(all="ignore"):  # a beam without width has no value, and counts as failed
        objectives, limits = model(*np.where(integer, np.rint(X), X).T)
    if constrained:
        return np.array(objectives).T, np.array(limits).T
    if limits:
        objectives.append(np.maximum(limits, 0).sum(axis=0))
    return np.array(objectives).T
