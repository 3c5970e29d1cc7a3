import copy
import json
import re
import shutil
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

import studies
from studies.paper import claims, markdown, presets, relation
from studies.paper.context import published_numbers
from studies.paper.items import ITEMS, parts
from studies.paper.page import keep, write_reproduction
from studies.paper.reproducing import ReproductionOptions, run_reproduction
from studies.runs.experiment import UNTUNED, Setup
from tuning.storage.store import Store

PAGE = Path(__file__).parents[3] / "docs" / "evidence" / "reproduction.md"
TINY = presets.Preset(
    name="tiny",
    runs=4,
    generations=4,
    paper_budget=200,
    default_budget=200,
    small_budget=200,
    retunings=2,
    objectives=(3,),
)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    return folder, run_reproduction(
        ReproductionOptions(["all"], TINY, Setup(out=folder, command="epstune reproduce all"))
    )


def _count(folder):
    with Store.read(folder) as store:
        return len(store)


def test_each_item_stands_beside_the_published_one_in_every_format(made):
    folder, summaries = made
    assert list(summaries) == list(ITEMS)
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "Reduced (tiny preset)" in page
    for name, summary in summaries.items():
        assert summary["ours"] and summary["published"] and summary["seed"] == 1
        path = folder / "summaries" / f"{name}.json"
        assert json.loads(path.read_text(encoding="utf-8")) == summary
        assert ITEMS[name].TITLE in page
        for kind in ("csv", "tex"):
            tables = [path.read_text("utf-8") for path in folder.glob(f"tables/{name}*.{kind}")]
            assert tables
            assert any("published" in text for text in tables)


def test_a_reduced_run_is_marked_in_latex_and_its_report_opens_with_no_verdict(made):
    tables = {path.stem: path.read_text("ascii") for path in made[0].glob("tables/*.tex")}
    assert all("(reduced run)" in table for table in tables.values())
    assert "Table 4 (reduced run). Wins" in tables["table4-gde"]
    assert "Our results beside" in (made[0] / "report.html").read_text(encoding="utf-8")


def test_a_full_run_opens_with_the_verdicts(made, tmp_path):
    summary = copy.deepcopy(made[1]["claims"]) | {"preset": asdict(presets.PAPER)}
    for key, claim in summary["ours"].items():
        claim["verdict"] = "not shown" if key == "2" else "holds"
        if "gains" in claim:
            claim["gains"] = dict.fromkeys(claim["gains"], 0.1)
    with Store.open(tmp_path, "compare", {}) as store:
        keep(store, "claims", summary)
    page = write_reproduction(tmp_path).read_text(encoding="utf-8")
    assert "Holds on these 4 functions: claims 1, 4c, 4d. Not shown: claim 2." in page
    assert "Not tested: claims 3a, 3b. Holds: claims 4a, 4b." in page
    assert "reduced" not in (tmp_path / "tables" / "claims.tex").read_text(encoding="ascii")


def test_table1_is_what_compare_finds_for_its_vectors(made):
    entries = made[1]["table1"]["ours"]["dtlz2"]["3"]
    tuners = ["evoca", "optuna", "evoca-log", "default", "single"]
    assert list(entries) == ["published", *tuners, *UNTUNED]
    assert entries["published"]["divisions"] == [9, 7, 8]
    assert len(set(entries["single"]["divisions"])) == 1
    assert entries["evoca"]["runs"] == entries["optuna"]["runs"] == 200
    vector = studies.Entry("static", {"divisions": entries["evoca"]["divisions"]})
    result = studies.compare("dtlz2", vector, runs=4, generations=4, box="fixed")
    assert entries["evoca"]["hypervolume"] == pytest.approx(result.samples[0].mean(), rel=1e-4)


def test_repeats_of_claim_3_have_seeds_of_their_own(made):
    for claim in ("3a", "3b"):
        repeats = made[1]["claims"]["ours"][claim]["divisions"]
        assert len(repeats) == 4 and all(first != second for first, second in repeats.values())


def test_each_tuned_vector_is_scored_on_the_other_problems(made):
    vectors = {
        name: studies.Entry("static", {"divisions": by_k["3"]["default"]["divisions"]}, label=name)
        for name, by_k in made[1]["table1"]["ours"].items()
    }
    result = studies.compare("dtlz5", list(vectors.values()), runs=4, generations=4, box="fixed")
    found = made[1]["claims"]["ours"]["1"]["transfer"]["dtlz5 (3)"]
    assert [name for name in found if "against_own" not in found[name]] == ["dtlz5"]
    assert {name: entry["hypervolume"] for name, entry in found.items()} == pytest.approx(
        {sample.algorithm: sample.mean() for sample in result.samples}, rel=1e-4
    )


def test_claims_stored_without_the_transfer_are_still_shown(made):
    summary = copy.deepcopy(made[1]["claims"])
    del summary["ours"]["1"]["transfer"]
    assert [table.name for table in parts("claims", summary)] == ["claims", "claims-repeats"]


def test_table4_shares_its_runs_with_compare(made, tmp_path, no_report):
    folder = shutil.copytree(made[0], tmp_path / "copy")
    options = {"runs": 4, "generations": 4, "indicators": "hypervolume", "out": folder}
    result = studies.compare("wfg", "cogde,moead,hype-sms", **options)
    assert _count(folder) == _count(made[0])
    expected = [0, 0, 0]
    for case in result.cases:
        a, b = (result.sample(case, name).values["hypervolume"] for name in ("cogde", "moead"))
        test = mannwhitneyu(a, b)
        expected[1 if test.pvalue >= 0.05 else 0 if test.statistic > 8 else 2] += 1
    ours = made[1]["table4"]["ours"]
    assert ours["cogde vs moead"]["wfg"]["3"] == expected
    assert {"cogde vs gde", "cogde vs gde (literal)", "cogde vs gde (first)"} < set(ours)
    assert ours["cogde vs gde (both literal)"] != ours["cogde vs gde (literal)"]


def test_the_command_resumes_and_says_that_it_is_reduced(made, epstune, tmp_path, monkeypatch):
    monkeypatch.setitem(presets.PRESETS, "tiny", TINY)
    monkeypatch.setattr("studies.paper.reproducing.write_reproduction", lambda folder: None)
    folder = shutil.copytree(made[0], tmp_path / "copy")
    done = epstune("reproduce table1 Table2 --preset tiny -j 1 --out copy --json")
    assert list(done.json) == ["table1", "table2"]
    assert all(done.json[name]["ours"] == made[1][name]["ours"] for name in done.json)
    assert "in the store already" in done.err and "Reduced" in done.err
    assert _count(folder) == _count(made[0])


def _without_times(numbers):
    if not isinstance(numbers, dict):
        return numbers
    return [(key, _without_times(value)) for key, value in numbers.items() if key != "minutes"]


@pytest.fixture
def tiny(monkeypatch):
    monkeypatch.setitem(presets.PRESETS, "tiny", replace(TINY, objectives=(3, 4)))


@pytest.mark.parametrize(
    ("item", "pieces"),
    [
        (
            "table1",
            [
                {"entries": "gde", "problems": "dtlz7,DTLZ2"},
                {"entries": ["evoca", "default"], "problems": "dtlz2", "n_obj": 3},
                {"problems": ["dtlz1", "dtlz5", "dtlz7"]},
                {"entries": "optuna,evoca-log,single,cogde,auto", "problems": "dtlz2"},
            ],
        ),
        (
            "table3",
            [{"entries": "gde,cogde,auto"}, {"entries": "default,single,evoca,evoca-log,optuna"}],
        ),
    ],
)
def test_parts_add_up_to_the_whole(made, tmp_path, monkeypatch, item, pieces):
    monkeypatch.setitem(presets.PRESETS, "tiny", TINY)
    whole = _without_times(made[1][item]["ours"])
    so_far = [studies.reproduce(item, preset="tiny", out=tmp_path, **piece) for piece in pieces]
    assert _without_times(so_far[-2][item]["ours"]) != whole
    assert _without_times(so_far[-1][item]["ours"]) == whole
    runs = _count(tmp_path)
    studies.reproduce(item, preset="tiny", out=tmp_path)
    assert _count(tmp_path) == runs


def test_a_part_begins_with_the_papers_layout_in_every_format(tiny, epstune, tmp_path):
    command = "reproduce table1 --preset tiny -j 1 --out part --entries evoca --problems dtlz2"
    done = epstune(f"{command} -k 3 --json")
    cell = done.json["table1"]["ours"]["dtlz2"]["3"]
    assert list(cell) == ["published", "evoca"]
    assert _count(tmp_path / "part") == TINY.paper_budget + 2 * TINY.runs
    ours = ", ".join(f"{1 / n + 1e-9:.9f}"[:5] for n in cell["evoca"]["divisions"])
    volume = f"{cell['evoca']['hypervolume']:.3f}"
    expected = ["0.111, 0.142, 0.125", ours, "Mean hypervolume", volume, "that our EVOCA finds is"]
    names = re.findall(r"input\{(.*?)\}", (tmp_path / "part/tables.tex").read_text("ascii"))
    latex = "".join((tmp_path / f"part/{name}.tex").read_text("ascii") for name in names)
    for text in (done.err, (tmp_path / "part/report.html").read_text("utf-8"), latex):
        assert re.search(".*".join(map(re.escape, [*expected, "CPU minutes"])), text, re.DOTALL)


def test_a_grid_that_parts_leave_ragged_is_shown_with_gaps(tiny, tmp_path):
    options = {"preset": "tiny", "out": tmp_path}
    studies.reproduce("table1", entries="gde", problems="dtlz5", n_obj=4, **options)
    found = studies.reproduce(
        "table1", entries="evoca-domain", problems="dtlz2", n_obj=3, **options
    )
    grid, volumes, *_ = parts("table1", found["table1"])
    assert grid.header == ["problem", "ε", "k = 3", "k = 4"]
    assert grid.rows[0] == ["DTLZ2", "published", "[0.111, 0.142, 0.125]", "–"]
    assert grid.rows[2] == ["DTLZ5", "published", "–", "[0.014, 0.500, 0.500, 0.333]"]
    assert "with the paper's hill climbing" in volumes.note
    with Store.read(tmp_path) as store:
        assert any('"hill_climbing":"domain"' in key.replace(" ", "") for key in store.notes())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("table1 --entries evocca", "Did you mean 'evoca'"),
        ("table1 --entries ,", "unknown entry ''"),
        ("table1 --problems dtlz3", "dtlz1, dtlz2, dtlz5, dtlz7"),
        ("table1 -k 7", "3, 4, 5, 6"),
        ("table3 --problems dtlz2", "all 14 problems together"),
        ("table1 table4 -k 3", "not of table4"),
        ("survey --entries gde", "not of survey"),
    ],
)
def test_a_part_that_no_table_has_is_refused(epstune, tmp_path, arguments, message):
    done = epstune(f"reproduce {arguments} --out part")
    assert done.code == 2 and message in done.err
    assert not (tmp_path / "part").exists()


@pytest.mark.parametrize(
    ("side", "rival", "verdict"),
    [
        ("static:7", "static:1", "holds"),
        ("static:1", "static:7", "the reverse holds"),
        ("static:7", "static:7,7,7", "not shown"),
    ],
)
def test_a_claim_can_get_each_verdict(side, rival, verdict):
    problems = "dtlz2,dtlz5,wfg3,wfg4,wfg5,wfg6,wfg7"
    options = {"runs": 2, "generations": 100, "box": "fixed", "indicators": "hypervolume"}
    result = studies.compare(problems, [side, rival], **options)
    assert claims._beats(result, side, [rival])["verdict"] == verdict


def _vectors(fineness):
    """Noisy vectors for four functions with 3 to 6 objectives."""
    rng = np.random.default_rng(1)
    return {
        f"f{i} ({k})": [np.exp(fineness(i, k) + rng.normal(0, 0.3, k))]
        for i in range(4)
        for k in range(3, 7)
    }


@pytest.mark.parametrize(
    ("fineness", "related"),
    [
        (lambda i, k: 2, []),
        (lambda i, k: i, ["k"]),
        (lambda i, k: k, ["functions"]),
        (lambda i, k: i + k, ["k", "functions"]),
        (lambda i, k: (i + k) % 4, []),  # they differ between problems, but none predicts another
    ],
)
def test_vectors_are_related_if_one_predicts_another(fineness, related):
    tests = relation.relation(_vectors(fineness))
    assert [across for across in tests if tests[across]["p_value"] < 0.05] == related
    claim = claims.judged({"3a": {"divisions": _vectors(fineness)}})["3a"]
    assert claim["verdict"] == ("the reverse holds" if related else "not refuted")


def test_ties_at_nothing_are_given_apart():
    summary = json.loads((PAGE.parent / "results/table1.json").read_text(encoding="utf-8"))
    assert parts("table1", summary)[1].note == (
        "The ε that our EVOCA finds is better than the published one on 9 of 16 problems, worse on "
        "2, and not significantly different on 5 (on DTLZ1 (k = 6) and DTLZ5 (k = 6), both score "
        "below 0.01)."
    )


def test_published_divisions_give_the_published_epsilon():
    first, third = published_numbers("table1"), published_numbers("table3")
    pairs = [(third["divisions"], third["epsilon"])]
    pairs += [(by_k, first["epsilon"][name]) for name, by_k in first["divisions"].items()]
    for divisions, epsilon in pairs:
        for k, vector in divisions.items():
            assert len(vector) == int(k)
            assert np.floor_divide(1000, vector) / 1000 == pytest.approx(epsilon[k])


def test_refreshing_a_page(made, tmp_path):
    page = tmp_path / "page.md"
    page.write_text("Top\n<!-- table2 -->\nstale\n<!-- end -->\n<!-- figure3 -->\n<!-- end -->\n")
    assert markdown.filled(page).count("No result is recorded") == 2
    markdown.refresh(page, made[0])
    text = page.read_text(encoding="utf-8")
    assert text.startswith("Top\n") and "stale" not in text and "| DTLZ | 3 | 0/5/2 |" in text
    assert "(results/figure3.svg)" in text and (tmp_path / "results/figure3.svg").exists()
    assert "`epstune reproduce all`, seed 1" in text and markdown.filled(page) == text


def test_a_page_may_split_an_item(made, tmp_path):
    page = tmp_path / "page.md"
    page.write_text("<!-- claims first -->\n<!-- end -->\nMid\n<!-- claims rest -->\n<!-- end -->")
    markdown.refresh(page, made[0])
    first, rest = page.read_text(encoding="utf-8").split("\nMid\n")
    assert "| verdict |" in first and "| run on |" not in first
    assert "| run on |" in rest and "seed 1" in rest and "| verdict |" not in rest


def test_the_docs_show_exactly_the_recorded_results():
    text = PAGE.read_text(encoding="utf-8")
    assert {match[2] for match in markdown.BLOCK.finditer(text)} == set(ITEMS)
    assert markdown.filled(PAGE) == text, "run: python -m studies.paper.markdown " + str(PAGE)
    for name in ITEMS:
        path = PAGE.parent / markdown.RESULTS / f"{name}.json"
        summary = json.loads(path.read_text(encoding="utf-8"))
        assert summary["preset"] == json.loads(json.dumps(asdict(presets.PAPER)))
        assert summary["command"] and re.fullmatch("[0-9a-f]{12}", summary["commit"])
        assert summary["published"] == json.loads(json.dumps(ITEMS[name].published()))
