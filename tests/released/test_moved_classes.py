"""The private names that a release's pickled `Result` or `Optimiser` holds can still be found."""

import pickle
from io import BytesIO

import pytest

from moea.algorithms.frugal.model import GaussianProcess
from moea.epsilon.advice import Advice
from moea.epsilon.record import Record
from moea.evaluation.buffers import Evaluation
from moea.evaluation.model import Model, _go_on


@pytest.mark.parametrize(
    ("module", "name", "today"),
    [
        ("moea.algorithms.frugal.model", "Model", GaussianProcess),
        ("moea.paste.epsilon", "Advice", Advice),
        ("moea.paste.record", "Record", Record),
        ("moea.problems.evaluation", "Evaluation", Evaluation),
        ("moea.problems.model", "Model", Model),
        ("moea.problems.model", "_go_on", _go_on),
    ],
)
def test_a_pickle_finds_the_name(module, name, today):
    assert pickle.Unpickler(BytesIO()).find_class(module, name) is today
