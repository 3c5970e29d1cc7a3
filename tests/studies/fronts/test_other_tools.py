"""The tables of other optimisers give their objectives, from the rows that were finished."""

import numpy as np
import pytest

import studies
from moea import Problem
from studies.fronts import read_front, read_table
from studies.problems.initial import read_designs, read_initial
from tuning.errors import InputError

F = [[1.5, 4.5], [2.5, 3.5]]
X = [[0.1, 0.7], [0.2, 0.8]]  # width and depth
COUNTS = (
    "# of objectives = 2, # of constraints = 1, # of real_var = 2, # of bits of bin_var = 0, "
    "constr_violation, rank, crowding_distance\n"
)
DECLARED = {
    "Optuna": ",number,values_0,values_1,duration,params_depth,params_width,"
    "system_attrs_constraints,state\n0,0,,,0 days 00:00:01,0.5,,,FAIL\n"
    '1,1,1.5,4.5,0 days 00:00:01,0.7,0.1,"(-1.0, 0)",COMPLETE\n'
    "2,2,0.1,0.1,0 days 00:00:01,0.5,0.5,,PRUNED\n"
    '3,3,2.5,3.5,0 days 00:00:01,0.8,0.2,"(-1.0, -2)",COMPLETE\n',
    "Ray Tune": "cost,time,timestamp,done,training_iteration,trial_id,time_total_s,pid,"
    "config/depth,config/width\n1.5,4.5,1700000000,False,1,5e1_0,0.3,71,0.7,0.1\n"
    "2.5,3.5,1700000001,False,1,5e1_1,0.2,72,0.8,0.2\n",
    "Dakota": "%eval_id interface width depth obj_fn_1 obj_fn_2\n"
    "1 NO_ID 0.1 0.7 1.5 4.5\n2 NO_ID 0.2 0.8 2.5 3.5\n",
    "Deb": "# This file contains a population\n" + COUNTS + "1.5\t4.5\t0.3\t0.1\t0.7\t0\t1\t1e14\n"
    "2.5\t3.5\t0.2\t0.2\t0.8\t0\t1\t0.4\n",
    "numbered": "x1,x2,F1,F2,G1,CV\n0.1,0.7,1.5,4.5,-1,0\n0.2,0.8,2.5,3.5,-2,0\n",
}
UNDECLARED = {
    "Ax": "trial_index,arm_name,trial_status,generation_node,cost,time,width,depth\n"
    "0,0_0,COMPLETED,Sobol,1.5,4.5,0.1,0.7\n1,1_0,EARLY_STOPPED,Sobol,0.1,0.1,0.5,0.5\n"
    "2,2_0,COMPLETED,MBM,2.5,3.5,0.2,0.8\n3,3_0,RUNNING,MBM,,,0.5,0.5\n",
    "Xopt": "xopt_index,width,depth,cost,time,xopt_runtime,xopt_error,xopt_error_str\n"
    '0,0.5,0.5,,,0.1,True,"Traceback:\n  File ""a.py"", line 3, in f\nValueError: 1, 2\n"\n'
    "1,0.1,0.7,1.5,4.5,0.1,False,\n2,0.2,0.8,2.5,3.5,0.2,False,\n",
}
TOOLS = DECLARED | UNDECLARED
PROBLEM = Problem(
    lambda x: [x[0], x[1]],
    bounds=[(0, 1)] * 2,
    n_obj=2,
    variable_names=["width", "depth"],
    objective_names=["cost", "time"],
)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize("tool", TOOLS)
def test_the_finished_rows_give_objectives_and_designs(saved, tool):
    path = saved(TOOLS[tool])
    assert read_front(path, columns=["cost,time"] * (tool in UNDECLARED)).F.tolist() == F
    assert [part.tolist() for part in read_initial(path, PROBLEM)[0][:2]] == [X, F]
    assert read_designs(path, PROBLEM).X.tolist() == X


@pytest.mark.parametrize(
    ("text", "names", "said"),
    [
        (TOOLS["Xopt"], "width depth cost time", "'xopt_runtime'"),
        (TOOLS["Optuna"], "values_0 values_1", "'FAIL', 'PRUNED'"),
        ("cost,risk,time\n1,2,3\n2,1,4\n", "cost risk time", "'time' was taken for an objective"),
        ("cost,duration,status\n1,2,ok\n2,1,ok\n", "cost duration", "'status'"),
        ("a,b,time,status\n1,2,3,ok\n2,1,4,ok\n", "a b", "Warning: column 'time'"),
        ("a,time,rank\n1,2,1\n2,1,1\n", "a time", "Warning: column 'rank'"),
        ("a,b,generation,id\n1,2,3.5,1\n2,1,4.5,2\n", "a b generation", "'id'"),
        ("a,error,state\n1,0,Ohio\n0,1,Utah\n", "a error", "'state'"),
        ("minimize:a,minimize:b,minimize:rank\n1,2,1\n2,1,1\n", "a b rank", "header"),
        ("a,b,success\n1,2,1\n0,0,0\n2,1,1\n", "a b", "Left out row 3 as failed"),
        ("a,b,failure\n1,2,\n0,,\n2,1,\n", "a b", "Left out row 3 as failed"),
    ],
)
def test_what_is_left_out_is_named(saved, text, names, said):
    front = read_front(saved(text))
    assert (front.names, len(front.F)) == (tuple(names.split()), 2)
    assert said in " ".join(front.notes)


@pytest.mark.parametrize(
    ("tool", "row"),
    [
        ("Optuna", '4,4,0,0,0 days 00:00:01,0.5,0.5,"(-1.0, 0.5)",COMPLETE\n'),
        ("Deb", "0\t0\t-0.3\t0.5\t0.5\t-0.3\t2\t0\n"),
        ("numbered", "0.5,0.5,0,0,2,2\n"),
    ],
)
def test_infeasible_rows_are_left_out(saved, tool, row):
    assert read_front(saved(TOOLS[tool] + row)).F.tolist() == F


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,state\n1,2,FAIL\n2,1,RUNNING\n", "every row is failed or unfinished"),
        (COUNTS + "1 2 3\n2 1 3\n", "3 cells, but the header gives 8"),
        ("number,value,params_a,params_b\n0,1,2,3\n1,2,1,3\n", "needs two objectives"),
        (",b\n0,1\n1,3\n", "needs two objectives, got 1"),
    ],
)
def test_faults_are_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_front(saved(text))


@pytest.mark.parametrize("separator", " \t,")
def test_fun_and_var_are_read_together(saved, separator):
    fun, var = (
        saved("".join(f"{a}{separator}{b}{separator}\n" for a, b in rows), name)
        for rows, name in [(F, "FUN0.tsv"), (X, "VAR0.tsv")]
    )
    for path in (fun, var):
        assert read_front(path).F.tolist() == F
        assert [part.tolist() for part in read_initial(path, PROBLEM)[0]] == [X, F]
    saved("0.1 0.7\n", "VAR0.tsv")
    assert "VAR0.tsv were not used" in read_front(fun).notes[0]
    with pytest.raises(InputError, match="holds variables"):
        read_front(var)


def test_a_header_is_understood_in_other_forms(saved):
    assert read_front(saved("objective_2,objective_1\n4.5,1.5\n3.5,2.5\n")).F.tolist() == F
    assert read_front(saved(TOOLS["Deb"].replace(" ", "\u00a0"))).F.tolist() == F


def test_variables_of_other_names_get_a_warning(saved):
    for prefix, warned in [("params_", False), ("params_other_", True)]:
        text = TOOLS["Optuna"].replace("params_", prefix)
        assert ("alphabetical" in " ".join(read_designs(saved(text), PROBLEM).notes)) == warned


def test_an_index_and_one_column(saved):
    table = read_table(saved(",b\n0,1\n1,3\n"), words=True)
    assert (table.names, table.rows) == (["", "b"], [["0", "1"], ["1", "3"]])


@pytest.mark.parametrize("multi_index", [False, True])
def test_optuna_agrees_on_the_trials(tmp_path, multi_index):
    optuna = pytest.importorskip("optuna")
    pytest.importorskip("pandas")

    def objectives(trial):
        width = trial.suggest_float("width", 0, 1)
        if trial.number % 4 == 0:
            raise optuna.TrialPruned
        return width, np.nan if trial.number % 5 == 0 else 1 - width

    sampler = optuna.samplers.RandomSampler(1)
    study = optuna.create_study(directions=["minimize"] * 2, sampler=sampler)
    study.optimize(objectives, n_trials=20)
    study.ask()
    study.trials_dataframe(multi_index=multi_index).to_csv(tmp_path / "trials.csv")
    complete = [trial.values for trial in study.trials if trial.state.name == "COMPLETE"]
    assert read_front(tmp_path / "trials.csv").F.tolist() == complete


@pytest.mark.parametrize(
    "header",
    ["Params (M),latency,error", "cost,time,crowding", "var 95,value added,value lost"],
)
def test_objectives_with_names_like_a_tools_stay_objectives(tmp_path, header):
    path = tmp_path / "front.csv"
    path.write_text(f"{header}\n0.5,1.5,4.5\n0.4,2.5,3.5\n")
    assert read_front(path).names == tuple(header.split(","))


@pytest.mark.parametrize("words", [("running", "stopped"), ("candidate", "selected")])
def test_the_state_of_a_design_leaves_no_row_out(tmp_path, words):
    path = tmp_path / "front.csv"
    path.write_text(f"cost,risk,status\n1.5,4.5,{words[0]}\n2.5,3.5,{words[1]}\n")
    assert read_front(path).F.tolist() == F


def switched(x):
    return x[0] + x[1], 2 - x[0] - x[1]


@pytest.mark.parametrize("name", ["feasible", "switch"])
def test_feasible_is_a_flag_unless_it_is_a_variable(tmp_path, name):
    problem = Problem(switched, [(0, 1)] * 2, 2, integer=[False, True], variable_names=["x", name])
    studies.solve(problem, evaluations=40, size=10, out=tmp_path)
    for path in tmp_path / "evaluations.csv", tmp_path / "solutions.csv":
        if name == "switch":  # the user adds a flag
            header, first, *rest = path.read_text().splitlines()
            rows = [f"{header},feasible", f"{first},0", *(f"{row},1" for row in rest)]
            path.write_text("\n".join(rows))
        is_whole = len(read_front(path).F) == len(path.read_text().splitlines()) - 1
        assert is_whole == (name == "feasible")
