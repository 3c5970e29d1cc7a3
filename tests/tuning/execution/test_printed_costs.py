"""Named costs in a program's output."""

import re
import sys

import pytest

from tuning import Command, InputError, Real, Space
from tuning.execution.failures import RunFailed
from tuning.execution.printed_costs import printed_costs
from tuning.execution.programs import Finished


def read(output, pattern=None):
    names = ["error", "size", "seconds"]
    return printed_costs(Finished(0, output, "", 1.0), names, pattern and re.compile(pattern))


@pytest.mark.parametrize(
    "output",
    [
        "error=0.5 size=20",
        "error=0.5,size=2e1; seconds=3",
        "error: 9\nSize : 20\nError: .5\ntrain_error: 7",
        '{"size": 20, "error": "0.5"}',
        "{'error': 0.5, 'size': 20}",
    ],
)
def test_forms_of_output(output):
    assert read(output) == {"error": 0.5, "size": 20}


@pytest.mark.parametrize(
    "size", ["", "size=1,500", "size=20kB", "size=1 size=none", "size=1 size="]
)
def test_what_is_no_number_fails_the_run(size):
    with pytest.raises(RunFailed, match="no cost 'size'"):
        read(f"error=1 {size}")


def test_named_groups():
    found = read(
        "Nodes 3\nNodes 4\ntook 2 s\nerror=1", r"Nodes (?P<size>\d+)|took (?P<seconds>\S+)"
    )
    assert found == {"error": 1, "size": 4, "seconds": 2}


def test_patterns_that_do_not_fit_the_costs():
    words = [sys.executable, "{x}"]
    with pytest.raises(InputError, match="named group"):
        Command(words, cost=r"(\d+)").with_costs(["a", "b"])
    with pytest.raises(InputError, match="'c'"):
        Command(words, cost=r"(?P<c>\d+)").with_costs(["a", "b"])
    with pytest.raises(InputError, match="several groups"):
        Command(words, cost="(?P<a>.)(?P<b>.)").check(Space({"x": Real(0, 1)}), has_instances=False)
