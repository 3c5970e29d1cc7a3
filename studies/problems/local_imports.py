"""The modules beside a problem's file that it imports."""

import ast
import importlib.util
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from moea.errors import InputError

_OWN_PACKAGES = {"moea", "studies", "tuning"}
_claimed: set[str] = set()  # names that a problem's file imported before anything else did

#: The modules beside a problem's file, each with its text.
Sources = tuple[tuple[Path, bytes], ...]


class _HeldLoader(SourceFileLoader):
    """Runs a module's text as it was when the problem was read, whatever its file holds now."""

    def get_code(self, fullname: str) -> CodeType:
        source = _finder.sources[Path(self.path).resolve()]
        return compile(source, self.path, "exec", dont_inherit=True)


class _HeldFinder:
    """Gives `import` a `_HeldLoader` for the files in `sources`. A reload reads the file."""

    def __init__(self) -> None:
        self.sources: dict[Path, bytes] = {}

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        stems = {
            file.parent.name if file.stem == "__init__" else file.stem for file in self.sources
        }
        if target is not None or name.rpartition(".")[2] not in stems:
            return None
        spec = PathFinder.find_spec(name, path)
        if not (spec and spec.origin) or Path(spec.origin).resolve() not in self.sources:
            return None
        spec.loader = _HeldLoader(name, spec.origin)
        return spec


_finder = _HeldFinder()


@dataclass(frozen=True)
class LocalImports:
    """The syntax trees of a file and of the modules beside it that its imports reach."""

    path: Path
    trees: dict[Path, ast.Module]
    sources: Sources = ()

    @classmethod
    def of(cls, path: Path, source: str, held: Sources = ()) -> "LocalImports":
        """Follow the imports. `held` texts stand for their files.

        Raises `SyntaxError` for `source` only.
        """
        sources = dict(held)
        trees = {path: ast.parse(source, path)}
        pending = [path]
        while pending:
            file = pending.pop()
            for module in _local_imports(trees[file], file, path.parent):
                if module not in trees:
                    if module not in sources:
                        sources[module] = module.read_bytes()
                    try:
                        trees[module] = ast.parse(sources[module])
                    except SyntaxError:  # if the problem does import it, that will say so
                        trees[module] = ast.Module([], [])
                    pending.append(module)
        return cls(path, trees, tuple(sources.items()))

    @property
    def names(self) -> set[str]:
        """The top-level names under which they are imported."""
        return self._names([file for file in self.trees if file != self.path])

    def make_importable(self) -> None:
        """Let `import` find these modules, and not those of another folder with the same names.

        The folder goes last on the path if that will do, so that its other files hide no library.
        """
        self._hold_sources()
        folder = str(self.path.parent)
        if folder not in sys.path:
            sys.path.append(folder)
        for name in sorted(self.names):
            if (loaded := sys.modules.get(name)) is None:
                _claimed.add(name)
            elif self._is_here(getattr(loaded, "__spec__", None)):
                continue
            elif name in _claimed:
                for key in [key for key in sys.modules if key.partition(".")[0] == name]:
                    del sys.modules[key]
            else:
                raise InputError(
                    f"{self.path.name} imports {name} from its own folder, but another module of "
                    f"that name is already loaded: {loaded!r}. Rename yours."
                )
            if not self._is_here(importlib.util.find_spec(name)):
                sys.path.remove(folder)
                sys.path.insert(0, folder)

    def check_beside(self, other: "LocalImports") -> None:
        """Refuse an import that runs only later, when the other file's module may answer it."""
        if self.path.parent == other.path.parent:
            return
        late = [
            module
            for file, tree in self.trees.items()
            for node in ast.walk(tree)
            if isinstance(node, ast.FunctionDef)
            for module in _local_imports(node, file, self.path.parent)
        ]
        if shared := self._names(late) & other.names:
            raise InputError(
                f"{self.path} and {other.path} each have a module {min(shared)}, and the first "
                "imports it inside a function. Import it at the top of the file, or rename one."
            )

    def _hold_sources(self) -> None:
        """Let `import` run these texts, and forget the modules if it has run others before."""
        sources = {file.resolve(): text for file, text in self.sources}
        if any(_finder.sources.get(file, text) != text for file, text in sources.items()):
            for name, module in list(sys.modules.items()):
                if name.partition(".")[0] in self.names and _is_held(module, sources):
                    del sys.modules[name]
        _finder.sources |= sources
        if sources and _finder not in sys.meta_path:
            sys.meta_path.insert(sys.meta_path.index(PathFinder), _finder)

    def _names(self, files: list[Path]) -> set[str]:
        root = self.path.parent
        tops = (file.relative_to(root).parts[0] for file in files if file.is_relative_to(root))
        return {top.removesuffix(".py") for top in tops} - _OWN_PACKAGES - {"__init__"}

    def _is_here(self, spec: ModuleSpec | None) -> bool:
        if spec is None:
            return False
        place = next(iter(spec.submodule_search_locations or ()), spec.origin)
        return place is not None and Path(place).parent.resolve() == self.path.parent


def _is_held(module: ModuleType, sources: Mapping[Path, bytes]) -> bool:
    loader = getattr(module, "__loader__", None)
    return isinstance(loader, _HeldLoader) and Path(loader.path).resolve() in sources


def _local_imports(tree: ast.AST, path: Path, root: Path) -> list[Path]:
    candidates: list[Path] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            base, names = root, [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = path.parents[node.level - 1] if 0 < node.level < len(path.parts) else root
            names = [f"{node.module or ''}.{alias.name}".lstrip(".") for alias in node.names]
        else:
            continue
        for name in names:
            folder = base
            for part in name.split("."):
                candidates += [folder / f"{part}.py", folder / part / "__init__.py"]
                folder /= part
    return [candidate for candidate in candidates if candidate.is_file()]
