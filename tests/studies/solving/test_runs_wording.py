"""The figures of `solve --runs` do not contradict the words beside them."""

import pytest

from studies.report.solve.seeds import seeds_section
from studies.results.agreement import judge


def runs(shares=(0.5, 0.5), gain=0.0):
    common = {"evaluations": 9, "size": 3, "hypervolume": 1.0, "late_gain": gain}
    return [{"seed": seed, "share": share, **common} for seed, share in enumerate(shares)]


def table(records):
    return seeds_section({"runs": records, "hypervolume": None}).parts[-1]


@pytest.mark.parametrize(
    ("gain", "text"), [(0.00989, "0.99%"), (0.009996, "0.9996%"), (0.01, "1.0%"), (0.112, "11.2%")]
)
def test_a_gain_is_not_rounded_to_its_limit(gain, text):
    assert table(runs(gain=gain)).body_cells[0][4].text == text


def test_nor_is_the_gap():
    records = runs()
    records[0]["hypervolume"] = 0.9796
    assert "do not agree (the worst hypervolume is 2.04% below" in judge(records)["sentence"]


def test_shares_over_the_whole_are_explained():
    assert "several seeds" in table(runs([0.6, 0.6])).note
    assert "rounded" in table(runs([0.336, 0.336, 0.328])).note
    assert not table(runs()).note
