"""Algorithms and their parts carry and check their own options."""

import dataclasses
from typing import Any, Self

from moea.errors import unknown


class Configurable:
    """An object whose options are its dataclass fields, and the options of such fields."""

    name: str  # what results call it; by default the name of its class
    caveat = ""  # a sentence for every report that shows it

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def __repr__(self) -> str:
        return f"<{self.name}>"

    @property
    def revision(self) -> int:
        """Raised when a seed comes to give another result, so that stored runs are made again."""
        return 1 + sum(part.revision - 1 for part in self._parts().values())

    @property
    def options(self) -> dict[str, Any]:
        """Each option's name and value."""
        options: dict[str, Any] = {}
        parts = self._parts()
        for name, value in self._fields().items():
            options |= value.options if name in parts else {name: value}
        return options

    def with_options(self, **options: Any) -> Self:
        """A copy with these options changed."""
        for name in options.keys() - self.options.keys():
            raise unknown(f"option of {self.name}", name, self.options)
        changed = {name: value for name, value in options.items() if name in self._fields()}
        for field, part in self._parts().items():
            if its := {name: options[name] for name in options.keys() & part.options.keys()}:
                changed[field] = part.with_options(**its)
        return dataclasses.replace(self, **changed) if changed else self  # type: ignore[type-var]

    def check(self, n_obj: int, pop_size: int) -> None:
        """Raise an `InputError` if the options are wrong for a run of this size."""
        for part in self._parts().values():
            part.check(n_obj, pop_size)

    def _fields(self) -> dict[str, Any]:
        fields: Any = dataclasses.fields(self) if dataclasses.is_dataclass(self) else ()
        return {field.name: getattr(self, field.name) for field in fields if field.init}

    def _parts(self) -> "dict[str, Configurable]":
        return {name: v for name, v in self._fields().items() if isinstance(v, Configurable)}
