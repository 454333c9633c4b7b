import os
import signal
import socket
import subprocess
import sys

import pytest

from designer.banks.spec import Spec
from designer.catalog.store import Catalog, tables_of
from designer.constructions.methods import construct
from designer.proofs.result import Result
from designer.sweeps import backends, coordinator
from designer.sweeps.coordinator import sweep
from designer.workers import pool

psutil = pytest.importorskip("psutil")

PLAN = """
[[construct]]
method = "oep"
lowpass = ["bspline:3", "bspline:4", "bspline:5", "bspline:6"]
generators = [2, 3]

[[construct]]
method = "ron-shen"
order = {from = 1, to = 10}

[[search]]
moments = [2, 3]
generators = ["any", 2]
"""
TASKS = 22
SPLINES = '[[construct]]\nmethod = "ron-shen"\norder = {}\n'


def ids(catalog):
    return [row["id"] for row in tables_of(catalog).rows("banks")]


def workers_of(pid=None):
    return [p for p in psutil.Process(pid).children() if p.status() != "zombie" and pool._START in p.cmdline()]


@pytest.fixture
def write(tmp_path):
    def plan(text):
        (tmp_path / "plan.toml").write_text(text)
        return tmp_path / "plan.toml"

    return plan


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """The ids that one worker gives."""
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "plan.toml").write_text(PLAN)
    assert sweep(folder / "plan.toml", folder / "catalog", workers=1).found == TASKS
    assert construct("ron-shen", order=7).id in ids(folder / "catalog")
    return ids(folder / "catalog")


@pytest.mark.exhaustive
def test_a_killed_sweep_resumes_and_repeats_nothing(cli, write, unbroken):
    command = [sys.executable, "-m", "designer", "sweep", write(PLAN), "--workers", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        reported = [process.stderr.readline().partition("] ")[2].partition(": ")[0] for _ in range(5)]
        children = workers_of(process.pid)
        process.kill()
    done = tables_of(None).rows("entries")
    assert 5 <= len(done) < TASKS and len(children) == 2

    run = cli("sweep", write(PLAN), "--workers", 2, "--json")
    assert (run.status, run.json["skipped"], run.json["found"]) == (0, len(done), TASKS)
    assert run.err.count("\n") == TASKS - len(done) and not any(f"{task}:" in run.err for task in reported)
    assert ids(None) == unbroken
    assert not [child for child in children if child.is_running() and child.status() != "zombie"]
    assert cli("sweep", write(PLAN), "--json").json["skipped"] == TASKS
    assert cli("catalog", "verify").status == 0


@pytest.mark.exhaustive
def test_dask_gives_the_same_ids_when_a_worker_is_killed(write, unbroken):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    with distributed.LocalCluster(**options, silence_logs=50) as cluster:
        nannies, killed = {nanny.worker_address: nanny for nanny in cluster.workers.values()}, []

        def kill_a_busy_worker(line):
            busy = [address for address, state in cluster.scheduler.workers.items() if state.processing]
            if busy and not killed:
                killed.append(nannies[busy[0]].pid)
                os.kill(killed[0], signal.SIGKILL)

        summary = sweep(write(PLAN), scheduler=cluster.scheduler_address, progress=kill_a_busy_worker)
    assert killed and (summary.found, summary.failed) == (TASKS, 0)
    assert ids(None) == unbroken


def test_a_scheduler_that_does_not_answer_gets_one_line(cli, write, monkeypatch, tmp_path):
    pytest.importorskip("distributed")
    monkeypatch.setattr(backends, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        run = cli("sweep", write(PLAN), "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert run.status == 2 and "cannot reach" in run.err and run.err.count("\n") == 1
    assert not (tmp_path / "default.sqlite").exists()


def signal_once(number):
    sent = []

    def progress(line):
        for worker in () if sent else workers_of():
            worker.send_signal(number)
            sent.append(worker)

    return progress, sent


def test_a_hung_worker_costs_one_task_which_a_rerun_does(write, monkeypatch):
    plan = write(SPLINES.format(1) + SPLINES.format(2) + "time_limit = 0.2\n" + SPLINES.format([3, 4]))
    progress, sent = signal_once(signal.SIGSTOP)
    with monkeypatch.context() as patch:
        patch.setattr(coordinator, "GRACE_SECONDS", 0)
        summary = sweep(plan, workers=1, progress=progress)
    assert (summary.found, summary.failed) == (3, 1) and "order=2: the worker gave no answer" in summary.failures[0]
    assert not sent[0].is_running()
    summary = sweep(plan, workers=1)
    assert (summary.skipped, summary.found) == (3, 4)


def test_a_task_outlives_one_death_of_its_worker(write):
    progress, sent = signal_once(signal.SIGKILL)
    assert sweep(write(SPLINES.format([1, 2, 3])), workers=1, progress=progress).found == 3 and sent


def test_workers_that_keep_dying_fail_their_tasks_only(cli, write, monkeypatch):
    monkeypatch.setattr(pool, "_START", "print(flush=True); input(); raise SystemExit(7)")
    run = cli("sweep", write(SPLINES.format([1, 2])))
    assert run.status == 3 and run.out.count("the worker died (status 7)") == 2


def test_an_interruption_keeps_what_finished_and_stops_the_workers(write):
    def interrupt(line):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(write(SPLINES.format(1) + "[[search]]\nmoments = 40\ngenerators = 2"), workers=2, progress=interrupt)
    assert len(ids(None)) == 1 and not workers_of()


def test_a_refused_construction_is_reported_and_a_repeated_task_runs_once(cli, write):
    plan = write(SPLINES.format([2, 2]) + '[[construct]]\nmethod = "symmetric"\nlowpass = "bspline:4"')
    run = cli("sweep", plan, "--json", "--workers", 2)
    assert (run.status, run.json["found"], run.json["skipped"], run.json["failed"]) == (3, 2, 1, 1)


def test_unknown_results_are_retried_on_request_only(cli, write):
    plan = write("[[search]]\nmoments = 2\ntime_limit = 1e-9\n[[search]]\nmoments = 2\nmax_length = 5")
    for skipped in (0, 2):
        run = cli("sweep", plan, "--json", "--workers", 1)
        assert (run.status, run.json["skipped"], run.json["unknown"], run.json["infeasible"]) == (3, skipped, 1, 1)
    run = cli("sweep", plan, "--json", "--retry-unknown", "--time-limit", 100)
    assert (run.status, run.json["skipped"], run.json["found"]) == (0, 1, 1)
    assert cli("sweep", plan, "--json", "--retry-unknown").json["skipped"] == 2


def test_a_dual_of_a_rounded_table_counts_as_done_although_the_driver_polishes_the_bank(cli, write):
    plan = write('[[dual]]\nbank = "ps-4.4-1"\nmoments = 1')
    assert [sweep(plan).skipped for _ in range(2)] == [0, 1]
    assert cli("catalog", "verify").status == 0


def test_a_task_is_handed_the_best_bounds_of_less_demanding_searches():
    stored = {Spec(4): 13, Spec(3): 9, Spec(5): 16, Spec(4, dilation=3): 30, Spec(4, sum_rules=9): 20}
    for spec, bound in stored.items():
        Catalog().add_result(Result(spec, "unknown", lower_bound=bound))
    known = coordinator.known_results(tables_of(None), Spec(4, generators=2))
    assert [Result.from_json(result).lower_bound for result in known] == [13, 9]
    assert not coordinator.known_results(tables_of(None), Spec(4, symmetric=False))


@pytest.mark.parametrize(
    "words",
    [
        "--scheduler=",
        "--scheduler tcp://127.0.0.1:port",
        "--workers 0",
        "--workers 99999",
        "--time-limit 0",
        "--time-limit nan",
    ],
)
def test_bad_options_get_one_line(cli, write, words):
    run = cli("sweep", write(PLAN), *words.split())
    assert run.status == 2 and run.err.count("\n") == 1
