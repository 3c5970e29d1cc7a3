"""Table 2: CoGDE-MOEA with an ε-population of 10% against 90%."""

from typing import Any

from studies.epsilon.estimate import Workload
from studies.paper.cells import Part, tally_table
from studies.paper.context import Design, Paper, cogde, grouped_wins, published_numbers

TITLE = "Table 2: a small ε-population against a large one"
_PAIR = "cogde 10% vs 90%"


def published() -> dict[str, Any]:
    """Wins, ties and losses of the small population."""
    return published_numbers("table2")


def work(paper: Paper) -> Workload:
    """The runs needed."""
    return paper.workload(design(paper))


def ours(paper: Paper) -> dict[str, Any]:
    """The same counts."""
    return {_PAIR: grouped_wins(paper.compare(design(paper), fixed_box=False), "10%", "90%")}


def render(ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
    """One table."""
    caption = "Wins/ties/losses in hypervolume of an ε-population of 10% against one of 90%."
    return [tally_table("table2", caption, {"published": published[_PAIR], "ours": ours[_PAIR]})]


def design(paper: Paper) -> Design:
    """Both sizes on all problems."""
    return paper.everywhere(lambda _: {"10%": cogde(10), "90%": cogde(90)})
