"""WFG1 to WFG9 (Huband, Hingston, Barone and While, 2006), with their constants filled in."""

import numpy as np

from moea._kernels.elementary import cos_pi, power, sin_pi
from moea._kernels.jit import inline, kernel, routine
from moea._kernels.simd import choose, maximum, minimum
from moea.errors import InputError
from moea.problems.benchmark import Benchmark, add_rows, fold, transpose

_BEST = 0.35  # where the distance variables are optimal


@inline
def _shift_linear(y: float) -> float:
    return abs(y - _BEST) * choose(y <= _BEST, 1 / _BEST, 1 / (1 - _BEST))


@inline
def _shift_multimodal(y: float, hills: float) -> float:
    """s_multi with 30 minima, and hills of the size given."""
    offset = 0.5 * _shift_linear(y)
    return (1.0 + cos_pi(122.0 * (0.5 - offset)) + 4.0 * hills * offset * offset) * (
        1 / (hills + 2)
    )


@inline
def _shift_deceptive(y: float) -> float:
    """s_decept with an aperture of 0.001 and deceptive minima of 0.05."""
    beyond = abs(y - _BEST) - 0.001
    outer = choose(y < _BEST, -0.95 / (_BEST - 0.001), -0.95 / (0.999 - _BEST))
    return maximum(1.0 + beyond * choose(beyond < 0.0, 1000.0, outer), 0.0)


@inline
def _bias_flat(y: float) -> float:
    """b_flat with the value 0.8 from 0.75 to 0.85."""
    return minimum(y * (0.8 / 0.75), 0.8) + maximum(y - 0.85, 0.0) * (0.2 / 0.15)


@inline
def _bias_by_mean(y: float, mean: float) -> float:
    """b_param: the exponent runs from 0.02 through 1 to 50 as the mean goes from 0 to 1."""
    return power(y, 1.0 + (2.0 * mean - 1.0) * choose(mean <= 0.5, 0.98, 49.0))


@routine
def _bias_row(row: np.ndarray, total: np.ndarray, terms: int) -> None:
    """Bias a variable by the mean of ``terms`` others, and add its old value to their ``total``."""
    for i in range(row.size):
        y = row[i]
        row[i] = _bias_by_mean(y, total[i] / terms)
        total[i] += y


@routine
def _transform(number: int, k: int, Y: np.ndarray, flat: np.ndarray, total: np.ndarray) -> None:
    """Every transition before the last reduction, in place."""
    n_var, count = Y.shape
    if number == 4:
        for j in range(flat.size):
            flat[j] = _shift_multimodal(flat[j], 10.0)
        return
    if number == 5:
        for j in range(flat.size):
            flat[j] = _shift_deceptive(flat[j])
        return
    if number == 7 or number == 9:  # variables are biased by the mean of those after them
        biased = k if number == 7 else n_var - 1
        add_rows(Y, biased, n_var, total)
        for v in range(biased - 1, -1, -1):
            _bias_row(Y[v], total, n_var - 1 - v)
    if number == 8:  # and here by the mean of those before them
        add_rows(Y, 0, k, total)
        for v in range(k, n_var):
            _bias_row(Y[v], total, v)
    tail = flat[k * count :]
    if number == 9:
        for j in range(k * count):
            flat[j] = _shift_deceptive(flat[j])
        for j in range(tail.size):
            tail[j] = _shift_multimodal(tail[j], 95.0)
        return
    for j in range(tail.size):
        shifted = _shift_linear(tail[j])
        tail[j] = _bias_flat(shifted) if number == 1 else shifted
    if number == 1:
        for j in range(flat.size):
            flat[j] = power(flat[j], 0.02)


@routine
def _add_gaps(a: np.ndarray, b: np.ndarray, total: np.ndarray) -> None:
    for i in range(total.size):
        total[i] += 2.0 * abs(a[i] - b[i])


@routine
def _reduce(number: int, Y: np.ndarray, first: int, last: int, paired: bool, t: np.ndarray) -> None:
    """Reduce rows ``first`` to ``last - 1`` to the one parameter ``t``."""
    width = last - first
    divisor = 1.0 * width
    if number == 1:  # r_sum, weighted by the variable's number
        divisor = 0.5 * width * (first + last + 1)
        for v in range(first, last):
            row = Y[v]
            for i in range(t.size):
                row[i] *= v + 1
    add_rows(Y, first, last, t)
    if paired:  # r_nonsep on pairs, then their mean
        divisor = 1.5 * width
        for v in range(first, last, 2):
            _add_gaps(Y[v], Y[v + 1], t)
    elif number == 6 or number == 9:  # r_nonsep on all
        half = (width + 1) >> 1
        divisor = np.float64(half * (1 + 2 * width - 2 * half))
        for v in range(first, last):
            for w in range(first, v):
                _add_gaps(Y[v], Y[w], t)
    for i in range(t.size):
        t[i] = minimum(t[i] / divisor, 1.0)


@kernel
def _evaluate(
    number: int,
    k: int,
    X: np.ndarray,
    Y: np.ndarray,
    flat: np.ndarray,
    T: np.ndarray,
    F: np.ndarray,
    start: int,
) -> None:
    count, n_var = X.shape
    last = F.shape[0] - 1
    transpose(X, Y)
    for v in range(n_var):
        row = Y[v]
        for i in range(count):
            row[i] /= 2.0 * (v + 1)
    along, across, shape = T[0], T[1], T[2]
    distance, radius, first = along[last], across[last], Y[0]
    _transform(number, k, Y, flat, distance)
    group = k // last
    for m in range(last + 1):
        end = (m + 1) * group if m < last else n_var
        _reduce(number, Y, m * group, end, m == last and 2 <= number <= 3, along[m])

    for i in range(count):
        first[i], radius[i] = along[0, i], 1.0
    for m in range(last):
        x, other = along[m], across[m]
        if number == 3:  # linear, and degenerate in all but the first parameter
            for i in range(count):
                x[i] = distance[i] * (x[i] - 0.5) + 0.5 if m > 0 else x[i]
                other[i] = 1.0 - x[i]
        else:
            for i in range(count):
                sine, cosine = sin_pi(0.5 * x[i]), sin_pi(0.5 - 0.5 * x[i])
                x[i] = choose(number <= 2, 1.0 - cosine, sine)  # convex or concave
                other[i] = choose(number <= 2, 1.0 - sine, cosine)
    fold(along, across, radius, shape)
    h = shape[last]
    if number == 1:  # mixed
        for i in range(count):
            h[i] = 1.0 - first[i] - cos_pi(10.0 * first[i] + 0.5) * (0.1 / np.pi)
    elif number == 2:  # disconnected
        for i in range(count):
            h[i] = 1.0 - first[i] * 0.5 * (1.0 + cos_pi(10.0 * first[i]))
    for m in range(last + 1):
        out, h = F[m, start:], shape[m]
        for i in range(count):
            out[i] = distance[i] + 2.0 * (m + 1) * h[i]


class Wfg(Benchmark):
    """A WFG problem with ``position`` and ``distance`` variables."""

    suite, kernel = "wfg", _evaluate

    def __init__(
        self, number: int, n_obj: int, distance: int | None = None, position: int | None = None
    ) -> None:
        distance, position = distance or 20, position or 2 * (n_obj - 1)
        if position % (n_obj - 1):
            raise InputError(f"position must be a multiple of {n_obj - 1}, got {position}")
        if number in (2, 3) and distance % 2:
            raise InputError(f"wfg{number} needs an even distance, got {distance}")
        nadir = 2.0 * np.arange(1, n_obj + 1)
        if number == 3:  # the line on which every parameter but the first is 1/2
            nadir *= 0.5 ** np.minimum(np.arange(n_obj)[::-1], n_obj - 2)
        upper = 2.0 * np.arange(1, position + distance + 1)
        super().__init__(number, upper, position, np.zeros(n_obj), nadir)
