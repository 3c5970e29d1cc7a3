"""What the MOEA Framework, the EMA Workbench and pymoo leave unsaid or write in code."""

import re

import numpy as np
import pytest
from scipy.io import savemat

import moea
from studies.fronts import read_front
from studies.problems.initial import read_initial
from tuning import InputError


def entries(path, *stamps):
    """A result file with a point in each entry, from its NFE and its time."""
    blocks = [
        f"//NFE={nfe}\n//ElapsedTime={seconds}\n{i} {-i}\n#\n"
        for i, (nfe, seconds) in enumerate(stamps)
    ]
    path.write_text("# NumberOfObjectives=2\n" + "".join(blocks))
    return path


@pytest.mark.parametrize(
    ("stamps", "used"),
    [
        ([(1000, 2.5), (2000, 1.9)], [0, 1]),
        ([(1000, 2.5), (2000, 1.9), (3000, 4.0)], [0, 1, 2]),
        ([(1000, "9.0E-4"), (2000, 0.002), (3000, 0.002)], [2]),
        ([(1000, 1), (2000, 2), (1000, 1), (2000, 2)], [1, 3]),
    ],
)
def test_ends_of_runs_are_told_from_snapshots(tmp_path, stamps, used):
    assert read_front(entries(tmp_path / "a.set", *stamps)).F[:, 0].tolist() == used


def test_a_flag_settles_what_the_entries_are(epstune, tmp_path):
    rising = entries(tmp_path / "a.set", (1000, 1), (2000, 2))
    assert "--entries runs" in read_front(rising).notes[-1]
    assert epstune("epsilon a.set --entries runs --json").json["points"] == 2
    falling = entries(tmp_path / "b.set", (1000, 2), (2000, 1))
    assert len(read_front(falling, entries="snapshots").F) == 1
    assert epstune("epsilon a.set --entries all").code == 2


def starts(path, definition, cells, low=0, high=2000):
    header = "# NumberOfVariables=1\n# NumberOfObjectives=2\n"
    header += f"# Variable.1.Definition={definition}\n" * bool(definition)
    path.write_text(header + "".join(f"{cell} 1 2\n" for cell in cells) + "#\n")
    problem = moea.Problem(lambda x: [1, 2], [(low, high)], n_obj=2)
    return read_initial(path, problem)[0][0][:, 0].tolist()


@pytest.mark.parametrize(("low", "high"), [(0, 15), (-3, 7), (5, 6), (100, 1000)])
def test_integers_are_gray_codes_with_the_lowest_bit_first(tmp_path, low, high):
    width = (high - low).bit_length()
    codes = [f"{n ^ (n >> 1):0{width}b}"[::-1] for n in range(2**width)]
    read = starts(tmp_path / "a.set", f"BinaryIntegerVariable({low},{high})", codes, low, high)
    spare = len(codes) - (high - low + 1)
    assert read == [*range(low, high + 1), *range(low + 1, low + 1 + spare)]


@pytest.mark.parametrize(
    ("definition", "cell", "message"),
    [
        ("BinaryIntegerVariable(0,15)", "12", "written as 4 bits, got '12'"),
        ("BinaryVariable(4)", "1001", r"'\[1001\]' is not"),
        ("Permutation(2)", "1,0", r"'\[1,0\]' is not"),
        ("", "0001", r"'\[0001\]' is not"),
    ],
)
def test_other_codes_never_pass_for_numbers(tmp_path, definition, cell, message):
    with pytest.raises(InputError, match=message):
        starts(tmp_path / "a.set", definition, [cell])


@pytest.mark.parametrize("order", ["F G CV", "CV G F"])
@pytest.mark.parametrize("name", ["a.npz", "a.mat"])
def test_constraints_and_their_violation_both_count(tmp_path, order, name):
    arrays = {"F": [[1, 4], [2, 3], [3, 2], [4, 1]], "G": [[-1], [-1], [2], [0]]}
    arrays["CV"] = [0, 0.5, 2, 0]  # the second point breaks an equality
    ordered = {key: np.array(arrays[key], float) for key in order.split()}
    if name.endswith("npz"):
        np.savez(tmp_path / name, **ordered)
    else:
        savemat(tmp_path / name, ordered)
    assert read_front(tmp_path / name).F.tolist() == [[1, 4], [4, 1]]


def test_an_outcome_that_may_be_info_gets_a_warning(tmp_path):
    ema, pandas = pytest.importorskip("ema_workbench"), pytest.importorskip("pandas")
    kinds = {"cost": -1, "mass": 0, "risk": -1}
    outcomes = {ema.ScalarOutcome(n, kind).name: np.arange(3.0) * kind for n, kind in kinds.items()}
    path = tmp_path / "results.tar.gz"
    ema.save_results((pandas.DataFrame({"gate": [0.1, 0.2, 0.3]}), outcomes), path)
    assert re.match(r"Warning: .* INFO.* --columns .*: cost, mass, risk", read_front(path).notes[0])
    chosen = read_front(path, columns=["cost,risk"])
    assert (chosen.names, "INFO" in "".join(chosen.notes)) == (("cost", "risk"), False)
    names = {"variable_names": ["gate"], "objective_names": ["cost", "risk"]}
    (X, F), _ = read_initial(path, moea.Problem(lambda x: [0, 0], [(0, 1)], n_obj=2, **names))
    assert (X[:, 0].tolist(), F[2].tolist()) == ([0.1, 0.2, 0.3], [-2, -2])
