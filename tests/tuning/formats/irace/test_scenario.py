import os
import re
import subprocess
import sys

import joblib
import pytest

from tuning import InputError, tune
from tuning.execution.failures import attempt
from tuning.irace import read_scenario

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the runners are shell scripts")

CONFIG = {"mode": "fast", "x": 0.00001}


@pytest.fixture
def home(tmp_path):
    folder = tmp_path / "my scenario"
    for name in ("Instances/b", "Instances/sub/a", "Instances/.hidden", "held out/c", "work/.keep"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    (folder / "parameters.txt").write_text('mode "--" c (fast, slow)\nx "-x " r (0, 1)\n')
    runner(folder, 'echo "$7"')
    return folder


def runner(home, body):
    (home / "target-runner").write_text(f"#!/bin/sh\n{body}\n")
    (home / "target-runner").chmod(0o755)


def read(home, text="", encoding="utf-8"):
    (home / "scenario.txt").write_bytes(text.encode(encoding))
    return read_scenario(home / "scenario.txt")


def once(scenario):
    return attempt(scenario.target, CONFIG, next(iter(scenario.instances.values())), 42)


def test_the_defaults_are_irace_s(home):
    scenario = read(home)
    assert {name: each.words for name, each in scenario.instances.items()} == {
        name: (str(home / "Instances" / name),) for name in ("b", "sub/a")
    }
    assert (scenario.budget, scenario.jobs, scenario.test_instances) == (None, 1, None)


FULL = """\
## Scénario
.data <- "Instances"
parameterFile = './parameters.txt'; execDir <- "work"
trainInstancesDir = file.path(".", .data)
trainInstancesFile = "list.txt"   # with options
testInstancesDir = "held out"
forbiddenFile = "rules.txt"
configurationsFile = "start.txt"
digits = 1
maxExperiments = 2 *
    1e1
seed = 7L
parallel = 2
deterministic = TRUE
targetRunnerTimeout = 30
maxTime = 0
targetEvaluator = ""
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_full_scenario_is_read_relative_to_its_file_and_runs(home, encoding):
    (home / "list.txt").write_text("# two\nb --time 1\n\nsub/a\n", encoding)
    (home / "rules.txt").write_text("x < 0.25\n", encoding)
    (home / "start.txt").write_text("mode x\nslow 0.3\n", encoding)
    runner(home, 'echo "$@" >> calls; for last; do :; done; echo "$last"')
    scenario = read(home, FULL.replace("\n", "\r\n"), encoding)
    assert (scenario.budget, scenario.seed, scenario.jobs) == (20, 7, 2)
    assert (scenario.deterministic, scenario.timeout) == (True, 30)

    result = tune(**vars(scenario), tuner="random")
    assert result.history[0].config == {"mode": "slow", "x": 0.3}
    assert result.cost == result.test_cost == result.best["x"] == 0.3
    assert {run.cost for run in result.history} <= {tenths / 10 for tenths in range(3, 11)}
    calls = (home / "work" / "calls").read_text()
    assert calls.count("\n") == result.runs + 1
    assert f"{home}/Instances/b --time 1 --slow -x 0.3\n" in calls
    assert f"{home}/held out/c --" in calls.splitlines()[-1]


def test_the_runner_gets_irace_s_arguments(home):
    runner(home, 'printf "%s\\n" "$@" > arguments; echo 1')
    assert once(read(home)).cost == 1
    number, *rest = (home / "arguments").read_text().splitlines()
    assert 0 < int(number) < 2**31
    assert rest == ["1", "42", str(home / "Instances/b"), "--fast", "-x", "0.00001"]


def test_a_launcher_and_a_command_line(home):
    (home / "run.py").write_text("import sys; print(sys.argv[1].removeprefix('--seed='))")
    text = f"""
        targetRunner = "run.py"
        targetRunnerLauncher = "{sys.executable}"
        targetCmdline = "-I {{targetRunner}} --seed={{seed}} {{instance}} {{targetRunnerArgs}}"
    """
    assert once(read(home, text)).cost == 42


@pytest.mark.parametrize(
    ("body", "cost", "error"),
    [
        ("echo ' -1.5e3 '; echo noise >&2", -1500, None),
        ("printf '2 0.5\\r\\n'", 2, None),
        ("echo Inf", None, "rejected"),
        ("echo -Inf", None, "returned -inf"),
        ("echo NaN", None, "returned nan"),
        ("true", None, "no cost"),
        ("echo 1 2 3", None, "no cost"),
        ("echo best 3", None, "standard output:\nbest 3"),
        ("echo 1; echo oops >&2; exit 4", None, "exit status 4\nstandard error:\noops"),
        ("kill -SEGV $$", None, "signal SIGSEGV"),
    ],
)
def test_the_runner_s_output(home, body, cost, error):
    runner(home, body)
    reply = once(read(home))
    assert reply.cost == cost
    assert error in reply.error if error else reply.error is None


@pytest.mark.parametrize(
    ("body", "seconds"),
    [
        ("echo 3; echo 7.5 >&2", 7.5),
        ("echo 3 7.5 >&2", 7.5),
        ("echo 3 2; echo 7.5 >&2", 2),
        ("echo 3 >&2", None),
        ("echo 3; echo 7.5 MB used >&2", None),
        ("echo 3; echo -1 >&2", None),
    ],
)
def test_the_time_may_come_on_standard_error(home, body, seconds):
    runner(home, body)
    reply = once(read(home))
    assert (reply.cost, reply.reported) == (3, seconds)


def test_a_runner_with_no_first_line_is_a_shell_script_as_in_irace(home):
    (home / "target-runner").write_text("\n#!/bin/bash\necho $3\n")
    assert once(read(home)).cost == 42


def test_all_cores_as_r_users_ask_for_them(home):
    assert read(home, "parallel = parallel::detectCores() + 1").jobs == joblib.cpu_count() + 1


def listed(home, lines, settings):
    (home / "list.txt").write_text(lines)
    scenario = read(home, f'trainInstancesFile = "list.txt"; {settings}')
    return [each.words for each in scenario.instances.values()]


def test_a_listed_instance_stays_as_written_unless_the_runner_could_not_find_it(home):
    no_folder = 'trainInstancesDir = ""'
    assert listed(home, "b", no_folder) == [("b",)]
    assert listed(home, "Instances/b -t 1", no_folder) == [("Instances/b", "-t", "1")]
    assert listed(home, "Instances/b", 'execDir = "work"') == [(str(home / "Instances/b"),)]
    assert listed(home, "b", "") == [(str(home / "Instances/b"),)]


def test_an_instance_that_stays_as_written_is_known_by_its_content(home):
    listed(home, "Instances/b", "")
    scenario = read_scenario(home / "scenario.txt")
    before = scenario.target.describe_instance(scenario.instances["Instances/b"])
    (home / "Instances/b").write_text("edited")
    assert scenario.target.describe_instance(scenario.instances["Instances/b"]) != before


def test_a_list_written_on_windows(home):
    words = listed(home, "sub\\a -t 1", 'trainInstancesDir = "Instances"')
    assert words == [(str(home / "Instances/sub/a"), "-t", "1")]


def test_a_misspelt_file_in_a_list_gets_a_warning(home):
    with pytest.warns(UserWarning, match="1 of 2 instances do not exist, such as Instances/bb"):
        listed(home, "Instances/b\nInstances/bb", "")


def test_the_folder_goes_before_every_line_and_a_comment_needs_no_space(home):
    words = listed(home, "/sub/a\nb# hard", 'trainInstancesDir = "Instances"')
    assert words == [(f"{home}/Instances//sub/a",), (f"{home}/Instances/b",)]


@pytest.mark.parametrize("fault", ["exit 1", "echo NaN", "echo 1 NaN", "sleep 60"])
def test_retries(home, fault):
    runner(home, f"echo >> tries; if [ $(wc -l < tries) -ge 3 ]; then echo 5; else {fault}; fi")
    scenario = read(home, "targetRunnerRetries = 2; targetRunnerTimeout = 0.5; maxExperiments = 1")
    result = tune(**vars(scenario), tuner="random", tuner_options={"repeats": 1})
    assert (result.cost, (home / "tries").read_text()) == (5, "\n" * 3)


@pytest.mark.parametrize(
    ("parameters", "cmdline"),
    [
        ('x "-x " c (1)\ny "-y " c (2)', "{seed} '{instance}' --opts '{targetRunnerArgs}'"),
        ("""x "--opts 'x=" c (1)\ny "y=" c (2)\nz "'" c ("")""", "{targetRunnerArgs}"),
        ("""x "--m " c ('a b')\ny "--n " c ("a b")\nz "-e " c ('')""", "{targetRunnerArgs}"),
        ('x "-x " c ("a\\\\b")\ny "-y " c ("a\\ b")', "{bound} {targetRunnerArgs}"),
    ],
)
def test_the_arguments_are_those_of_irace_s_shell(home, parameters, cmdline):
    (home / "parameters.txt").write_text(parameters)
    scenario = read(home, f'targetCmdline = "{cmdline}"; instances = "b -t 1"')
    fields = re.findall(r'"(.*?)" c \("?(.*?)"?\)', parameters)
    options = " ".join(switch + value for switch, value in fields)
    line = cmdline.format(seed=7, instance="b -t 1", bound="", targetRunnerArgs=options)
    expected = subprocess.check_output(["sh", "-c", f"printf '%s\\n' {line}"], text=True)
    [config], [instance] = scenario.space.sample(1), scenario.instances.values()
    assert scenario.target.arguments(config, instance, 7)[1:] == expected.splitlines()


def test_a_lone_quote_stays_in_its_own_option(home):
    (home / "parameters.txt").write_text("""x "-x " c ("it's")\ny "-y " c ('a b')""")
    scenario = read(home)
    words = scenario.target.arguments(scenario.space.sample(1)[0], scenario.instances["b"], 7)
    assert words[4:] == [str(home / "Instances/b"), "-x", "it's", "-y", "a b"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("maxTime = 90", (90, None, False, 1)),
        ("maxTime = 90; boundMax = 5; boundPar = 10", (90, 5, True, 10)),
        ("maxTime = 90; boundMax = 5; capping = 0", (90, None, False, 1)),
        ("maxExperiments = 90; boundMax = 5", (None, None, False, 1)),
        ("maxExperiments = 90; boundMax = 5; capping = 1", (None, 5, True, 1)),
    ],
)
def test_the_cost_is_a_time_only_with_capping(home, text, expected):
    found = read(home, text)
    assert (found.time_budget, found.cutoff, found.capping, found.cutoff_penalty) == expected


def test_without_capping_the_bound_is_passed_on_and_the_printed_time_is_charged(home):
    runner(home, 'echo "$(( 100 + $5 )) 2.5"')
    result = tune(**vars(read(home, "maxTime = 30; boundMax = 5; capping = 0")), tuner="random")
    assert (result.cost, result.runs, result.seconds) == (105, 12, 30)


def test_a_bound_is_whole_unless_bound_digits_says_otherwise(home):
    runner(home, '[ $6 = --fast ] && echo 1.5 1.5 || echo "$(( $5 )) $5"')
    result = tune(**vars(read(home, "maxTime = 400; boundMax = 20; boundPar = 10")))
    assert (result.best["mode"], result.failures) == ("fast", 0)
    assert {run.cutoff for run in result.history if run.capped} & set(range(2, 20))
    assert 400 <= result.seconds < 401  # the last bound is rounded up too
    assert {run.cost for run in result.history if run.censored and not run.capped} <= {200}
    assert read(home, "maxTime = 9; boundMax = 2; boundDigits = 2").cutoff_digits == 2


@pytest.mark.parametrize(
    ("body", "printed", "found"),
    [("true", "7", (7, None)), ("echo 3", "7", (7, 3)), ("echo 3", "7 4", (7, 4))],
)
def test_an_evaluator_gives_the_cost_and_the_runner_the_time(home, body, printed, found):
    runner(home, f"echo $1 > id; {body}")
    (home / "judge").write_text(f'#!/bin/sh\nprintf "%s\\n" "$@" > arguments; echo {printed}')
    (home / "judge").chmod(0o755)
    with pytest.warns(UserWarning, match="fixed bounds"):
        reply = once(read(home, 'targetEvaluator = "judge"'))
    assert (reply.cost, reply.reported) == found
    own, arguments = (home / "id").read_text().strip(), (home / "arguments").read_text()
    assert arguments.splitlines() == [own, "1", "42", str(home / "Instances/b"), "1", own]


def test_the_least_budget_and_the_elites_to_test(home):
    text = 'minExperiments = 1; testNbElites = 3; testInstancesDir = "held out"'
    result = tune(**vars(read(home, text)), tuner="evoca", tuner_options={"repeats": 1})
    assert result.runs >= 10
    assert [len(result.tested(config)) for config in result.elites[:4]] == [1, 1, 1, 0]
    assert read(home, text.replace("3", "0")).test_instances is None


def test_an_ignored_key_gets_a_warning(home):
    with pytest.warns(UserWarning, match=r"scenario\.txt, line 2: testType is ignored"):
        read(home, '\ntestType = "t-test"')


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('targetEvaluator = "./evaluate"', "does not exist"),
        ("maxTime = -100", "positive number of seconds"),
        ("capping = TRUE", "set boundMax"),
        ("capping = 1; boundMax = 5; boundPar = 0.5", "at least 1"),
        ('maxTime = 9; boundMax = 5; targetCmdline = "{targetRunnerArgs}"', "no {bound}"),
        ("repairConfiguration = function(a, b) {\n a\n}", "repairConfiguration is not supported"),
        ("targetRunner = function(e, s) 1", "R function"),
        ("maxExperimens = 5", "did you mean 'maxExperiments'"),
        ('maxExperiments = "many"', "expected a number"),
        ("maxExperiments = -1", "whole number"),
        ("targetRunnerTimeout = -1", "positive"),
        ("digits = 40", "digits"),
        ('system("touch ran")', "R code is never run"),
        ('seed = system("touch ran")', "unknown function 'system'"),
        ("seed = base::sample(9)", "R code is never run"),
        ("seed = (1", "never closed"),
        ('parameterFile = "none.txt"', "there is no file"),
        ('trainInstancesDir = "none"', "does not exist"),
        ('testInstancesDir = "work"', "holds no file"),
        ('execDir = "none"', "does not exist"),
        ('targetRunner = "./none"', "does not exist"),
        ('targetRunner = "./parameters.txt"', "not executable"),
        ('targetCmdline = "{sed} {targetRunnerArgs}"', "did you mean 'seed'"),
    ],
)
def test_an_error_gives_file_line_and_cause(home, line, cause):
    with pytest.raises(InputError) as caught:
        read(home, f"# first\n{line}\n")
    assert "scenario.txt, line 2: " in str(caught.value)
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("start", "cause"),
    [(b"#!/bin/sh\r\n", "Windows line ends"), (b"#!/no/python\n", "needs the interpreter")],
)
def test_a_runner_that_the_system_cannot_start_fails_at_once(home, start, cause):
    (home / "target-runner").write_bytes(start)
    with pytest.raises(InputError, match=cause):
        read(home)


@pytest.mark.parametrize(
    ("name", "named"), [("target-runner", "runner"), ("Instances/b", "instances")]
)
def test_an_edited_runner_or_instance_is_not_resumed(home, name, named):
    tune(**vars(read(home, "maxExperiments = 8")), tuner="random", out=home / "out")
    with (home / name).open("a") as file:
        file.write("# edited\n")
    with pytest.raises(InputError, match=f"{named} was"):
        tune(**vars(read(home, "maxExperiments = 8")), tuner="random", out=home / "out")
