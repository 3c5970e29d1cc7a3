"""The part of Table 1 or 3 that a user picks: some entries, problems and numbers of objectives."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from moea.errors import InputError, unknown

IN_PARTS = ("table1", "table3")
TABLE1_PROBLEMS = ("dtlz1", "dtlz2", "dtlz5", "dtlz7")
#: The key of each entry, as `--entries` and the JSON have it, and the name that tables show.
NAMES = {
    "published": "published ε",
    "evoca": "EVOCA",
    "evoca-domain": "EVOCA, paper's hill climbing",
    "optuna": "Optuna",
    "evoca-log": "EVOCA, log scale",
    "default": "epstune's tuner",
    "single": "epstune's tuner, one ε for all",
    "gde": "GDE-MOEA",
    "cogde": "CoGDE-MOEA",
    "auto": "epstune's automatic ε",
}
_ON_REQUEST = "evoca-domain"
_Names = str | Iterable[str] | None


@dataclass(frozen=True)
class Selection:
    """What to make. An empty field stands for all that the whole table has."""

    entries: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()
    objectives: tuple[int, ...] = ()

    @classmethod
    def of(
        cls, entries: _Names, problems: _Names, n_obj: int | str | Iterable[int | str] | None
    ) -> "Selection":
        """From lists, or from texts with commas."""
        counts = _words(n_obj, "number of objectives", ["3", "4", "5", "6"])
        return cls(
            _words(entries, "entry", list(NAMES)),
            _words(problems, "problem of Table 1", TABLE1_PROBLEMS),
            tuple(map(int, counts)),
        )

    def check(self, items: Sequence[str], objectives: Sequence[int]) -> None:
        """Refuse a part that these items, with these numbers of objectives, do not have."""
        if self == Selection():
            return
        if whole := [name for name in items if name not in IN_PARTS]:
            raise InputError(
                f"entries, problems and k pick a part of table1 or table3, not of {whole[0]}"
            )
        if self.problems and "table3" in items:
            raise InputError(
                "table3 tunes one ε for all 14 problems together, so problems cannot pick a part "
                "of it; use entries or k"
            )
        for count in self.objectives:
            if count not in objectives:
                raise unknown("number of objectives", count, map(str, objectives))

    def entries_of(self, problem: str | None, n_obj: int, made: Mapping[str, Any]) -> list[str]:
        """The entries of one cell: those picked, and those that earlier parts `made` there.

        The published ε is in every cell that has an entry, since all are tested against it.
        """
        wanted = set(made)
        has_problem = not self.problems or problem in self.problems
        has_count = not self.objectives or n_obj in self.objectives
        if has_problem and has_count:
            wanted |= {"published", *(self.entries or NAMES.keys() - {_ON_REQUEST})}
        return [entry for entry in NAMES if entry in wanted]


def _words(given: object, kind: str, known: Sequence[str]) -> tuple[str, ...]:
    if given is None:
        return ()
    texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = [word.strip().lower() for text in texts for word in str(text).split(",")]
    for word in words or [""]:
        if word not in known:
            raise unknown(kind, word, known)
    return tuple(words)
