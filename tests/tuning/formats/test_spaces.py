import json

import pytest
from optuna import distributions

from tuning import Categorical, InputError, Integer, Ordinal, Real, as_space, tune

OLD = """# a solver
mode {fast, exact} [fast]
decay [0.5, 1] [0.9]
restarts [1,1000][100]il
Conditionals:
restarts | mode in {fast}
{mode=exact, decay=1}
"""
NEW = """mode categorical {fast, exact} [fast]
decay real [0.5, 1] [0.9]
restarts integer [1, 1e3] [100] log
restarts | mode==fast
{ mode = exact, decay = 1.0 }
"""
YAML = """hyperparameters:
- {type: categorical, name: mode, choices: [fast, exact], default: fast, probabilities: null}
- {type: uniform_float, name: decay, lower: 5e-1, upper: 1, default: 0.9, q: null}
- {type: uniform_int, name: restarts, lower: 1, upper: 1000, default: 100, log: true}
conditions:
- {type: EQ, child: restarts, parent: mode, value: fast}
forbiddens:
- type: AND
  clauses: [{type: EQUALS, name: mode, value: exact}, {type: EQUALS, name: decay, value: 1.0}]
"""


def read(tmp_path, text, name="space.txt", encoding="utf-8"):
    (tmp_path / name).write_text(text, encoding=encoding)
    return as_space(tmp_path / name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("text", [OLD, NEW, YAML])
def test_the_content_tells_the_format(tmp_path, text, encoding):
    space = read(tmp_path, text, encoding=encoding)
    assert [space[name] for name in space] == [
        Categorical(["fast", "exact"], default="fast"),
        Real(0.5, 1, default=0.9),
        Integer(1, 1000, log=True, when="mode == 'fast'", default=100),
    ]
    assert space.forbidden == ["mode == 'exact' & decay == 1.0"]


def test_an_irace_file_is_one_whatever_its_suffix(tmp_path):
    assert read(tmp_path, 'var-n "-n " i (1, 5)', "p.pcs")["var-n"] == Integer(1, 5)


def test_and_binds_more_tightly_than_or(tmp_path):
    text = "a {0,1} [0]\nb {0,1} [0]\nc [0,9] [5]i\nd {x} [x]\nd | a == 1 || b == 1 && c > 5"
    for config in read(tmp_path, text).sample(100):
        assert ("d" in config) == (config["a"] == "1" or (config["b"] == "1" and config["c"] > 5))


BOMB = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
ALIKE = {
    "hyperparameters": [{"type": "categorical", "name": "a", "choices": [1, "1"]}],
    "forbiddens": [{"type": "EQUALS", "name": "a", "value": 1}],
}


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("s.pcs", NEW + "decay | mode == Fast", "line 6.*did you mean 'fast'"),
        ("s.pcs", NEW + "decay | mood == fast", "line 6.*unknown parameter 'mood'"),
        ("s.pcs", NEW + "decay | mode > fast", "no order"),
        ("s.pcs", NEW + "decay | restarts >= 5", "line 6: expected"),
        ("s.pcs", NEW + "mode | restarts > 5", "cycle"),
        ("s.pcs", NEW + "{ decay > restarts }", "line 6: only forbidden clauses such as"),
        ("s.pcs", NEW + "decay real [0, 1] [0]", "line 6.*defined twice"),
        ("s.pcs", "x real [0, 1]", "line 1: expected a parameter"),
        ("s.pcs", "x real [0, 1] [0]i", "only log may follow"),
        ("s.pcs", "x {a, b} [c]", "unknown default 'c'"),
        ("s.pcs", "", "no parameter"),
        ("s.json", '{"hyperparameters": [', "not JSON"),
        ("s.json", '{"x": 1}', "no 'hyperparameters'"),
        ("s.json", '{"hyperparameters": [{"name": "x"}]}', "'x': it has no 'type'"),
        ("s.json", '{"x":' * 5000, "nested more than 50"),
        ("s.json", json.dumps(ALIKE), "too like another"),
        ("s.yaml", YAML.replace("q: null", "q: 0.1"), r"'decay': a step \(q\)"),
        ("s.yaml", "hyperparameters: !!python/object:builtins.object []", "not plain YAML"),
        ("s.yaml", BOMB, "more than 1,000,000 items"),
    ],
    ids=lambda value: value[-25:],
)
def test_mistakes_are_named(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read(tmp_path, text, name)


def test_optunas_distributions():
    space = as_space(
        {
            "rate": distributions.FloatDistribution(1e-5, 1, log=True),
            "drop": distributions.FloatDistribution(0, 0.4, step=0.1),
            "depth": distributions.IntDistribution(1, 64, log=True),
            "width": distributions.IntDistribution(8, 24, step=8),
            "loss": distributions.CategoricalDistribution(["l1", None]),
            "own": Real(0, 1, when="loss == 'l1'"),
        }
    )
    assert [space[name] for name in space] == [
        Real(1e-5, 1, log=True),
        Ordinal([0, 0.1, 0.2, 0.3, 0.4]),
        Integer(1, 64, log=True),
        Ordinal([8, 16, 24]),
        Categorical(["l1", None]),
        Real(0, 1, when="loss == 'l1'"),
    ]
    assert as_space(space) is space
    with pytest.raises(InputError, match="'n': a step may give"):
        as_space({"n": distributions.IntDistribution(0, 10**9, step=2)})


def test_tune_takes_a_file_and_starts_from_its_default(tmp_path):
    (tmp_path / "s.pcs").write_text(NEW)
    result = tune(lambda config, *_: config["decay"], tmp_path / "s.pcs", tuner="random", budget=20)
    assert result.default == {"mode": "fast", "decay": 0.9, "restarts": 100}
    assert result.best["decay"] < 0.9


def test_the_command_line_adds_its_parameters_and_rules_to_a_files(tmp_path):
    from tuning.formats.irace.parameters import parse_parameters
    from tuning.formats.irace.source import make_line

    def add(line):
        lines, rules = [make_line(line, "here")], [make_line("`var-decay` > decay", "there")]
        return parse_parameters(lines, "", forbidden=rules, need_switch=False, base=base)

    base = read(tmp_path, NEW)
    added = add("var-decay r (0.5,0.999) | mode == 'fast'")
    assert added.space.names == [*base, "var-decay"]
    assert added.space.forbidden == [*base.forbidden, "`var-decay` > decay"]
    assert added.switches["var-decay"] == "--var-decay "
    with pytest.raises(InputError, match="here: write the name 'var-decay' in backticks"):
        add("var-decay r (0.5,0.999) | var-decay > 1")
