"""The machinery under the kernels: their arithmetic, their vectors and their cache."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import moea
from moea._kernels import elementary
from moea._kernels.jit import _compiled
from moea._kernels.rng import new_state
from moea.operators import distance, dominance, variation
from moea.operators.survival import Generation

POINTS = np.random.default_rng(1).random(2000)


@pytest.mark.parametrize(
    ("name", "x", "oracle"),
    [
        ("sin_pi", POINTS - 0.5, lambda x: np.sin(np.pi * x)),
        ("cos_pi", POINTS * 4 - 2, lambda x: np.cos(np.pi * x)),
        ("log", np.append(10 ** (POINTS * 580 - 300), 5e-324), np.log),
        ("exp", POINTS * 1399 - 700, np.exp),
    ],
)
def test_elementary_functions_agree_with_numpy(name, x, oracle):
    function = getattr(elementary, name)
    call = numba.njit(lambda value: function(value))
    floor = 0 if name == "exp" else 1e-15
    np.testing.assert_allclose([call(value) for value in x], oracle(x), rtol=2e-15, atol=floor)


def vector_operations(kernel, *arguments):
    """The operations that the optimised code of a fresh copy of `kernel` does on vectors."""
    fresh = _compiled(kernel.py_func)
    fresh.compile(tuple(map(numba.typeof, arguments)))
    code = fresh.inspect_llvm(fresh.signatures[0])
    plain = re.findall(r"= (f\w+) (?:\w+ )?<(?:vscale x )?\d+ x (?:float|double)>", code)
    return {*plain, *re.findall(r"@llvm\.(\w+)\.n?x?v\d+f\d+", code)}


def test_dominance_distances_and_variation_use_vector_instructions():
    pool = Generation(100, 12, 3)
    assert {"fsub", "fcmp"} <= vector_operations(dominance.split_front, *pool.split.args, 0)
    assert {"fsub", "fma"} <= vector_operations(distance.fill_by_distance, *pool.fill.args, 0, 0)
    offspring = variation.Variation().buffers(pool.X[100:], np.array([(0.0, 1.0)] * 12))
    used = vector_operations(variation.breed_at_random, pool.X, offspring, new_state(1), 0, 0)
    assert {"sqrt", "fma"} <= used  # the roots are SBX's, the polynomials the mutation's


SMALL_KERNEL = """
from moea.controls.cogde import fitness
from moea._kernels.jit import on_compile
with on_compile(lambda: print("compiled")):
    print(fitness(95, 100))
"""


@pytest.fixture
def install(tmp_path):
    """A copy of the package, and a function that runs a small kernel from it in a new process."""
    package = tmp_path / "site" / "moea"
    shutil.copytree(Path(moea.__file__).parent, package, ignore=shutil.ignore_patterns("__pyc*"))
    home = tmp_path / "home"
    env = {**os.environ, "PYTHONPATH": str(package.parent), "PYTHONDONTWRITEBYTECODE": "1"}
    env |= {"HOME": str(home), "XDG_CACHE_HOME": str(home / ".cache")}
    env.pop("NUMBA_CACHE_DIR", None)

    def run():
        command = [sys.executable, "-c", SMALL_KERNEL]
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True).split()

    return package, home, run


def forbid_caches(package):
    """Files in the cache folders' place stop even root from writing there."""
    for folder in {path.parent for path in package.rglob("*.py")}:
        (folder / "__pycache__").touch()


def test_a_read_only_install_shares_a_cache_in_the_users_home(install):
    package, home, run = install
    forbid_caches(package)
    assert run() == ["compiled", "-5.5"]
    assert run() == ["-5.5"]
    for entry in home.rglob("*.nbc"):
        entry.write_bytes(entry.read_bytes()[:100])
    assert run() == ["compiled", "-5.5"]


def test_with_nowhere_to_write_it_still_runs(install):
    package, home, run = install
    forbid_caches(package)
    home.touch()
    assert run() == ["compiled", "-5.5"]


def test_a_change_in_an_imported_module_retires_the_cache(install):
    package, _, run = install
    run()
    with (package / "operators" / "boxes.py").open("a") as source:
        source.write("# changed\n")
    assert run() == ["compiled", "-5.5"]
