"""`frugal` leaves a front whose members agree on variables that only pay together."""

import numpy as np
import pytest

from moea import Optimiser

N_VAR = 20


def pipes_in_series(X):
    """Every pipe costs. Pipe 0 gives some pressure; 1 and 2 give more, if both are wide."""
    main_is_open = (X[:, 1:3] > 0.5).all(axis=1)
    return np.column_stack([X.sum(axis=1), -X[:, 0] - 2 * main_is_open])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_it_opens_two_pipes_that_the_whole_front_has_closed(seed):
    optimiser = Optimiser([(0, 1)] * N_VAR, n_obj=2, evaluations=4000, seed=seed)
    local_front = np.zeros((100, N_VAR))
    local_front[:, 0] = np.linspace(0, 1, 100)
    optimiser.tell(local_front, pipes_in_series(local_front))
    pressure = 1
    while pressure <= 1 and len(X := optimiser.ask()):
        F = pipes_in_series(X)
        optimiser.tell(X, F)
        pressure = -F[:, 1].min()
    assert pressure >= 2
