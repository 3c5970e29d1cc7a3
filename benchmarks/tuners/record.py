"""The tuner benchmark's scores, one row a search, so that none is paid for twice."""

import csv
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from pathlib import Path

from benchmarks.tuners.tables import Scores
from benchmarks.tuners.tasks import Config

PUBLISHED = Path(__file__).parents[2] / "docs" / "evidence" / "results" / "tuners.csv"
_PEERS = ("irace", "tpe", "gp", "smac")
_COLUMNS = ("budget", "contestant", "task", "seed", "score", "cpu_seconds")

Key = tuple[str, str, str, int]  # the first four columns


class Record:
    """The scores in a table that grows, and the peers' in the published one."""

    def __init__(self, path: Path, rerun_peers: bool) -> None:
        published = {} if rerun_peers else _read(PUBLISHED)
        peers = {key: score for key, score in published.items() if key[1].startswith(_PEERS)}
        self._path, self._scores = path, peers | _read(path)

    def fill(
        self,
        keys: list[Key],
        score: Callable[[Config], float],
        search: Callable[[], Iterable[Config]],
    ) -> None:
        """Unless they are known, score the winners of a search, which gives one for each key."""
        if all(key in self._scores for key in keys):
            return
        start = sum(os.times()[:4])
        for key, config in zip(keys, search(), strict=True):
            if key not in self._scores:
                self._scores[key] = float(f"{score(config):.7g}")
                self._append([*key, self._scores[key], round(sum(os.times()[:4]) - start, 1)])

    def scores(
        self, budget: str, contestants: Iterable[str], tasks: Iterable[str], seeds: Sequence[int]
    ) -> Scores:
        """Those that are known."""
        found: Scores = {}
        for task, contestant, seed in product(tasks, contestants, seeds):
            if (score := self._scores.get((budget, contestant, task, seed))) is not None:
                found.setdefault(task, {}).setdefault(contestant, []).append(score)
        return found

    def _append(self, row: list[object]) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(
                [row] if file.tell() else [_COLUMNS, row]
            )
        print(*row, file=sys.stderr)


def _read(path: Path) -> dict[Key, float]:
    rows = csv.reader(path.read_text().splitlines()[1:] if path.exists() else [])
    return {
        (budget, who, task, int(seed)): float(score) for budget, who, task, seed, score, _ in rows
    }
