"""Run the examples, and every snippet of the README and the docs.

Each page runs top to bottom in an empty folder. Its `python` blocks run, and so do the `epstune`
lines of its `sh` blocks. A block with a title is saved as that file. `console` blocks hold commands
that take too long, so only their options and scripts are checked.
"""

import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from studies.cli import build_app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BENCHMARKS = ROOT / "benchmarks"
MARKDOWN = [*PAGES, ROOT / "CONTRIBUTING.md", BENCHMARKS / "README.md"]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def commands(text):
    for line in text.replace("\\\n", " ").splitlines():
        for part in line.removeprefix("$ ").split(" && "):
            if part.startswith(("epstune ", "python ")):
                yield shlex.split(part, comments=True)


def steps(page):
    for language, title, text in blocks(page):
        if title:
            yield f"_save({title!r}, {text!r})"
        elif language == "python":
            yield text
        elif language == "sh":
            yield from (f"_run({words[1:]!r})" for words in commands(text) if words[0] == "epstune")


PRELUDE = """
import pathlib as _pathlib, subprocess as _subprocess, sys as _sys

def _save(name, text):
    path = _pathlib.Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")

def _run(arguments):
    _subprocess.run([_sys.executable, "-m", "studies", *arguments], check=True)
"""


def run(script, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, script],
        cwd=folder,
        env={**os.environ, "PATH": path},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


@pytest.mark.parametrize("page", [p for p in PAGES if any(steps(p))], ids=lambda page: page.name)
def test_snippets_run(page, tmp_path):
    (tmp_path / "page.py").write_text("\n".join([PRELUDE, *steps(page)]), encoding="utf-8")
    run("page.py", tmp_path)


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda e: e.name)
def test_examples_run(example, tmp_path):
    assert run(example, tmp_path).strip()


def test_the_api_page_is_what_the_docstrings_give():
    made = runpy.run_path(str(ROOT / "docs" / "make_api.py"))["page"]()
    page = ROOT / "docs" / "reference" / "api.md"
    assert page.read_text(encoding="utf-8") == made, "run docs/make_api.py"


def from_root(path):
    return path.relative_to(ROOT).as_posix()


def links(page):
    """The file and the anchor of each relative link."""
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        yield (page.parent / link if link else page), anchor


def anchors(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    titles = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def benchmarks_run_in(path):
    """The file of each benchmark whose command the text gives."""
    modules = re.findall(r"python -m (benchmarks[\w.]*\w)", path.read_text(encoding="utf-8"))
    return {ROOT / f"{module.replace('.', '/')}.py" for module in modules}


def test_every_folder_of_the_docs_is_read():
    assert {page.parent.name for page in PAGES} >= {"guide", "reference", "evidence"}


@pytest.mark.parametrize("page", MARKDOWN, ids=from_root)
def test_options_and_scripts_exist(page):
    known = typer.main.get_command(build_app()).commands
    for language, _, text in blocks(page):
        for program, first, *rest in commands(text) if language == "console" else ():
            if program == "python":
                assert first.startswith("-") or (ROOT / first).exists()
            elif not first.startswith("-"):
                options = {o for p in known[first].params for o in p.opts + p.secondary_opts}
                assert {word.split("=")[0] for word in rest if word.startswith("--")} <= options
    assert [script for script in benchmarks_run_in(page) if not script.exists()] == []


@pytest.mark.parametrize("page", MARKDOWN, ids=from_root)
def test_links_and_anchors_resolve(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_paths_named_in_the_source_and_the_docs_exist():
    folders = ("moea", "studies", "tuning", "examples", "benchmarks")
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    for path in [*sources, *MARKDOWN]:
        text = path.read_text(encoding="utf-8")
        named = re.findall(r"(?<![\w/])(?:docs|benchmarks)/[\w/-]+\.\w+", text)
        assert [name for name in named if not (ROOT / name).exists()] == [], path


def test_the_benchmarks_readme_names_every_file_and_gives_every_command():
    readme = BENCHMARKS / "README.md"
    files = {*BENCHMARKS.rglob("*.py"), *BENCHMARKS.rglob("*.R")}
    files -= set(BENCHMARKS.rglob("__init__.py"))
    scripts = {file for file in files if "__main__" in file.read_text(encoding="utf-8")}
    assert benchmarks_run_in(readme) == scripts
    assert files - scripts - {target for target, _ in links(readme)} == set()
