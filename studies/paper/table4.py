"""Table 4: CoGDE-MOEA against static ε, GDE-MOEA, MOEA/D and hypeSMS-EMOA.

As in the paper, the ε algorithms share one box, and the others share another with CoGDE-MOEA.
"""

from typing import Any

from studies.epsilon.estimate import Workload
from studies.paper.cells import Part, tally_table
from studies.paper.context import Design, Paper, algorithm, grouped_wins, published_numbers, static

TITLE = "Table 4: CoGDE-MOEA against the other algorithms"
PEERS = ("moead", "hype-sms")
_READINGS = ("nearest", "literal", "first")
_STATIC = "static (Table 3)"


def published() -> dict[str, Any]:
    """Wins, ties and losses of CoGDE-MOEA against each."""
    return published_numbers("table4")


def work(paper: Paper) -> Workload:
    """The runs needed."""
    designs = [_with_gde(paper, reading) for reading in _READINGS]
    designs += [_with_gde(paper, reading, alike=True) for reading in _READINGS[1:]]
    return paper.workload(*designs, with_peers(paper))


def ours(paper: Paper) -> dict[str, Any]:
    """The same counts, and those under the other readings: of `gde` alone, and of both."""
    summary = {}
    for reading in _READINGS:
        result = paper.compare(_with_gde(paper, reading), fixed_box=False)
        if reading == _READINGS[0]:
            summary[f"cogde vs {_STATIC}"] = grouped_wins(result, "cogde", _STATIC)
        summary[_key(reading)] = grouped_wins(result, "cogde", "gde")
    for reading in _READINGS[1:]:
        result = paper.compare(_with_gde(paper, reading, alike=True), fixed_box=False)
        summary[_key(f"both {reading}")] = grouped_wins(result, "cogde", "gde")
    result = paper.compare(with_peers(paper), fixed_box=False)
    return summary | {f"cogde vs {peer}": grouped_wins(result, "cogde", peer) for peer in PEERS}


def render(ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
    """One table for `gde`, and one for the rest."""
    others = {
        f"{name}: {side}": numbers[f"cogde vs {name}"]
        for name in (_STATIC, *PEERS)
        for side, numbers in (("published", published), ("ours", ours))
    }
    names = [*_READINGS, *(f"both {reading}" for reading in _READINGS[1:])]
    readings = {name: ours[_key(name)] for name in names if _key(name) in ours}
    return [
        tally_table("table4", "Wins/ties/losses in hypervolume of cogde against each.", others),
        tally_table(
            "table4-gde",
            "Wins/ties/losses of cogde against gde, under each reading of Algorithm 1's rule for "
            "an occupied box. The default, nearest, follows the paper's prose, and so does cogde "
            "unless a column says both.",
            {"published": published["cogde vs gde"], **readings},
        ),
    ]


def with_peers(paper: Paper) -> Design:
    """CoGDE-MOEA and the algorithms that use no ε."""
    return paper.everywhere(lambda _: {name: algorithm(name) for name in ("cogde", *PEERS)})


def _with_gde(paper: Paper, reading: str, *, alike: bool = False) -> Design:
    divisions = published_numbers("table3")["divisions"]
    option = {} if reading == _READINGS[0] else {"occupied_box": reading}
    return paper.everywhere(
        lambda instance: {
            "cogde": algorithm("cogde") | (option if alike else {}),
            _STATIC: static(divisions[str(instance.case.n_obj)]),
            "gde": algorithm("gde") | option,
        }
    )


def _key(reading: str) -> str:
    return "cogde vs gde" + ("" if reading == _READINGS[0] else f" ({reading})")
