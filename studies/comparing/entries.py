"""The entries of a comparison: an algorithm with options, and the text that names one."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import moea
from moea.errors import InputError, unknown, whole_number
from studies.epsilon.space import TUNED, SearchOptions
from studies.problems.file import load_object, names_a_file
from studies.results import EpsilonTuning
from studies.results.stored import load
from studies.runs.experiment import MAX_SEED
from studies.vectors import numbers

_TUNED_OPTIONS = [name for name in SearchOptions.__dataclass_fields__ if name != "seed"]
_VECTORS = ("divisions", "epsilon", "absolute_epsilon")
_WORDS = {"true": True, "yes": True, "false": False, "no": False}


@dataclass(frozen=True)
class Entry:
    """An algorithm with its options, under a label.

    `algorithm` is a name, or any object that `moea.solve` takes.
    The algorithm "tuned" is `static` after tuning on each problem; its options are those of
    `tune_epsilon`. `seed` gives the entry other seeds than the rest of the comparison.
    `tuning` is the earlier result whose ε the entry takes, and whose cost it bears.
    """

    algorithm: Any
    options: Mapping[str, Any] = field(default_factory=dict)
    label: str = field(default="", kw_only=True)
    seed: int | None = field(default=None, kw_only=True)
    tuning: EpsilonTuning | None = field(default=None, kw_only=True, repr=False)


EntryLike = str | Entry | EpsilonTuning | moea.Algorithm | moea.Control


def as_entries(items: EntryLike | Iterable[EntryLike]) -> list[Entry]:
    """Checked entries with distinct labels. A text may hold several, separated by commas."""
    entries: list[Entry] = []
    for item in items if isinstance(items, Iterable) and not isinstance(items, str) else [items]:
        if isinstance(item, str):
            # A comma before a number belongs to a vector, as in `static:divisions=9,7,8`.
            texts = re.split(r",(?!\s*(?:[-+.\d]|nan\b|inf\b))", item, flags=re.I)
            entries += [_parse(text) for text in texts if text.strip()]
        elif isinstance(item, EpsilonTuning):
            entries.append(Entry(item.optimiser, label=TUNED, tuning=item))
        else:
            entries.append(item if isinstance(item, Entry) else Entry(item))
    entries = [_checked(entry) for entry in entries]
    for i, entry in enumerate(entries):  # objects of one class have one name
        same = [each.label for each in entries[:i] if each.label.partition(" #")[0] == entry.label]
        if same and entry.label == getattr(entry.algorithm, "name", None):
            entries[i] = replace(entry, label=f"{entry.label} #{len(same) + 1}")
    labels = [entry.label for entry in entries]
    if not labels:
        raise InputError("name at least one algorithm")
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(
                f"{label} is listed twice. To compare an algorithm with itself on other seeds, "
                "write gde,gde:seed=2; to name an entry, add :label=NAME"
            )
    return entries


def _parse(text: str) -> Entry:
    """Read `name:option=value:...`. The value of `from` and `label` may hold colons."""
    text = text.strip()
    fields: dict[str, str] = {}
    head, *rest = re.split(r":(?=[\w-]+=)", text)
    algorithm, _, short = head.partition(":")
    algorithm, own = algorithm.lower(), None
    if algorithm != TUNED and names_a_file(head):
        own = load_object(head, "algorithm")
        text = text.replace(head, head.rpartition(":")[2], 1)
    elif short:
        if algorithm not in (TUNED, "static"):
            _check_name(algorithm)
            raise InputError(f"write an option as in {algorithm}:name=value, got {text!r}")
        fields["tuner" if algorithm == TUNED else "divisions"] = short
    for part in rest:
        name, _, value = part.partition("=")
        if (name := name.replace("-", "_")) in fields:
            raise InputError(f"{name} is given twice in {text!r}")
        fields[name] = value

    label, folder = fields.pop("label", text), fields.pop("from", None)
    if folder == "":
        raise InputError(f"from needs the --out folder of `epstune tune`, got {text!r}")
    options = {name: _value(name, value) for name, value in fields.items()}
    tuning = None if folder is None else load(folder)
    if tuning is not None and not isinstance(tuning, EpsilonTuning):
        raise InputError(f"{folder} holds a comparison, not the result of `epstune tune`")
    seed = options.pop("seed", None)
    return Entry(algorithm if own is None else own, options, label=label, seed=seed, tuning=tuning)


def _value(name: str, text: str) -> Any:
    if name == "control" and names_a_file(text):
        return load_object(text, "control")
    try:
        return numbers(text, name)
    except InputError:
        if name in _VECTORS:
            raise
        return _WORDS.get(text.lower(), text)


def _check_name(algorithm: str) -> None:
    if algorithm != TUNED and algorithm not in moea.ALGORITHMS:
        raise unknown("algorithm", algorithm, [*moea.ALGORITHMS, TUNED])


def _checked(entry: Entry) -> Entry:
    if isinstance(algorithm := entry.algorithm, str):
        _check_name(title := algorithm)
        known = _TUNED_OPTIONS if algorithm == TUNED else list(moea.ALGORITHMS[algorithm])
    else:
        algorithm = moea.as_algorithm(algorithm)
        title, known = algorithm.name, list(algorithm.options)
    if not isinstance(entry.options, Mapping):
        raise InputError(
            f"options must be a dict such as {{'divisions': 9}}, got {entry.options!r}"
        )
    if not isinstance(entry.label, str):
        raise InputError(f"label must be a text, got {entry.label!r}")
    for name in entry.options:
        if name not in known:
            raise unknown(f"option of {title}", name, [*known, "label", "seed"])
    if entry.seed is not None:
        whole_number("seed", entry.seed, 0, MAX_SEED)
    options = {name: _storable(value) for name, value in entry.options.items()}
    settings = options | ({} if entry.seed is None else {"seed": entry.seed})
    parts = [f"{name}={_text(value)}" for name, value in settings.items()]
    label = entry.label or ":".join([title, *parts])
    if entry.tuning is not None:
        if entry.algorithm != (tuned := entry.tuning.optimiser) or options:
            raise InputError(f"only {tuned}, with no other ε, takes this tuning's ε; got {label}")
        options = {name: value for name, value in entry.tuning.options.items() if name in known}
    if not isinstance(options.get("control"), str | None):
        # A store knows an object by its code, so a user's control becomes part of the algorithm.
        algorithm = moea.as_algorithm(algorithm, control=options.pop("control"))
    return replace(entry, algorithm=algorithm, options=options, label=label)


def _storable(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, range) else value


def _text(value: Any) -> str:
    if isinstance(value, moea.Control):
        return value.name
    return (
        ",".join(map(str, value))
        if isinstance(value, list | tuple)
        else str(getattr(value, "__name__", value))
    )
