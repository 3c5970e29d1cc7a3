"""The import order, and the examples in docstrings."""

import ast
import doctest
import functools
import importlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
# An entry imports only those before it.
ORDER = {
    "tuning": [
        "errors",
        "checks",
        "text",
        "quoting",
        "status",
        "space",
        "storage",
        "execution",
        "jobs",
        "gaussian",
        "tuners",
        "analysis",
        "formats",
        "irace",
        "instances",
        "default",
        "search",
        "options",
        "job_settings",
        "stages",
        "job",
        "ask_tell",
        "configure",
    ],
    "moea": [
        "errors",
        "options",
        "_kernels",
        "problems",
        "evaluation",
        "operators",
        "indicators",
        "controls",
        "archives",
        "algorithms",
        "epsilon",
        "result",
        "solver",
        "stepwise",
        "optimiser",
    ],
    "studies": [
        "terminal",
        "files",
        "json_output",
        "vectors",
        "results",
        "fronts",
        "problems",
        "report",
        "runs",
        "epsilon",
        "comparing",
        "solving",
        "evaluating",
        "paper",
        "cli",
    ],
}
FORBIDDEN = {"tuning": {"moea", "studies"}, "moea": {"tuning", "studies"}, "studies": set()}
SOURCES = sorted(path for package in ORDER for path in (ROOT / package).rglob("*.py"))
DOORS = {"__init__", "__main__", "_moved"}  # they export, and nothing inside imports them


@functools.cache
def imports(path):
    return list(_imports(path))


def _imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def parts(path):
    return path.relative_to(ROOT).with_suffix("").parts


def module_name(path):
    return ".".join(parts(path)).removesuffix(".__init__")


@pytest.mark.parametrize("package", ORDER)
def test_an_entry_imports_only_earlier_ones(package):
    order = ORDER[package]
    for path in (ROOT / package).rglob("*.py"):
        entry = parts(path)[1]
        allowed = order if entry in DOORS else order[: order.index(entry) + 1]
        for top, *rest in imports(path):
            assert top not in FORBIDDEN[package], f"{path} imports {top}"
            if top == package:
                assert rest and rest[0] in allowed, f"{path} imports {'.'.join([top, *rest])}"


def test_only_the_kernels_folder_knows_numba():
    users = {
        parts(path)[:2]
        for path in SOURCES
        if any(top in ("numba", "llvmlite") for top, *_ in imports(path))
    }
    assert users == {("moea", "_kernels")}


@pytest.mark.parametrize(
    "name", [module_name(path) for path in SOURCES if ">>> " in path.read_text(encoding="utf-8")]
)
def test_docstring_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = doctest.testmod(importlib.import_module(name))
    assert result.attempted > 0
    assert result.failed == 0
