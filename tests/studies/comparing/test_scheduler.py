"""`--scheduler` reaches the evaluator, and problems travel to the workers."""

import socket

import pytest

distributed = pytest.importorskip("distributed")

FLAGS = "--generations 6 --pop-size 10 -j 1 --json"
MODEL = """
    import os, moea

    def f(x):
        open(os.path.join(os.path.dirname(__file__), f"{os.getpid()}.pid"), "w").close()
        return x[0], 1 - x[0] + x[1]

    problem = moea.Problem(f, [(0, 1)] * 2, 2)
"""


def test_a_cluster_gives_the_local_result(epstune, write, tmp_path):
    write("model.py", MODEL)
    tune = f"tune model.py --tuner random --budget 6 --test-runs 2 {FLAGS}"
    compare = f"compare dtlz2 model.py -a gde,cogde --runs 2 {FLAGS}"
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(1, threads_per_worker=1, processes=False, **options) as cluster:
        tuned, compared = (
            epstune(f"{command} --scheduler {cluster.scheduler_address}").json
            for command in (tune, compare)
        )
    assert len(list(tmp_path.glob("*.pid"))) > 1
    assert tuned | {"seconds": 0} == epstune(tune).json | {"seconds": 0}
    for row, local in zip(compared["results"], epstune(compare).json["results"], strict=True):
        assert row["hypervolume"] == local["hypervolume"]


def test_an_unreachable_scheduler_is_a_mistake(epstune, monkeypatch):
    monkeypatch.setattr("tuning.execution.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # reserved, and not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        done = epstune(f"compare dtlz2 --scheduler {address}")
    assert done.code == 2 and address in done.err and "Traceback" not in done.err
