"""Screens, on local threads and on a real cluster of two worker processes."""

import os
import pickle
import signal
import sys
import threading
import time

import dask
import pandas
import pytest
from distributed import Client, LocalCluster, WorkerPlugin, get_task_stream

import trapline
from models import CELL, ENDLESS, ENDLESS_CLAMPS, SWITCH, canonical, random_rules

NETWORK = trapline.Network(CELL)
MARKERS = [{name: value} for name in NETWORK for value in (0, 1)]


@pytest.fixture(scope="module")
def cluster():
    with (
        # On a busy machine a killed worker restarts slowly, and by default the cluster soon gives it up.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "10 minutes"}),
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
    ):
        yield cluster


@pytest.fixture
def client(cluster):
    with Client(cluster) as client:
        client.wait_for_workers(2, timeout=120)
        yield client


def kill_a_worker(client, at_task, witness):
    """The first worker to start its `at_task`th task dies by SIGKILL, and leaves the file `witness`."""

    class Killer(WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing" and "trapline-screen" in str(key)
            if self.started == at_task and not witness.exists():
                witness.touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)

    client.register_plugin(Killer(), name="killer")


def test_a_screen_has_the_answers_of_each_question():
    options = {"k": 2, "exclude": ["MEK"], "set": {"EGF": 1}, "reachable_from": {"p53": 0}}
    screen = trapline.screen(CELL, [*MARKERS, "Apoptosis=on"], **options)
    assert (screen.complete, screen.markers) == (True, [*MARKERS, {"Apoptosis": 1}])
    for marker, answers in zip(screen.markers, screen, strict=True):
        assert canonical(answers) == canonical(trapline.reprogram(NETWORK, marker, **options))
    assert list(screen.to_pandas()["answers"]) == [list(answers) for answers in screen]
    assert pickle.loads(pickle.dumps(screen)) == screen != screen[1:]


def test_a_screen_keeps_one_list_a_marker():
    screen = trapline.screen(SWITCH, ["a=1", "growth=0"])
    assert screen[1] is screen[1] is screen[1:][0]
    assert (screen[1] in screen, screen.index(screen[1])) == (True, 1)
    assert [next(screen[1]), next(screen[1])] == list(screen[1].stream()) == list(screen[1]) == [{"a": 0}, {"b": 1}]
    assert pickle.loads(pickle.dumps(screen)) == screen


@pytest.mark.parametrize("method", ["auto", "certificates", "cegar2"])
def test_parts_join_to_the_whole(method):
    for rules in [NETWORK, *(random_rules(seed, size=9) for seed in range(6))]:
        markers = [{name: value} for name in list(rules)[-3:] for value in (0, 1)]
        for k in (0, 1, 3):
            whole = trapline.screen(rules, markers, k)
            assert whole.complete
            assert trapline.screen(rules, markers, k, parts=3, method=method) == whole


@pytest.mark.parametrize("parts", [1, 2])
def test_a_stopped_marker_is_told_from_the_others(parts):
    screen = trapline.screen(ENDLESS, ["easy=0", "out=1"], 2, only=ENDLESS_CLAMPS[1:], timeout=2, parts=parts)
    assert (screen.complete, screen.incomplete, list(screen[0])) == (False, [{"out": 1}], [{}])
    assert screen[1].complete_up_to in (None, 0, 1)
    for take in (screen.to_pandas, screen[1].to_list, screen[1].count):
        with pytest.raises(trapline.SearchStopped, match="INCOMPLETE"):
            take()
    assert list(screen.to_pandas(partial=True)["status"]) == ["complete", "timeout"]


def test_markers_come_from_a_file_and_a_bad_one_is_located(tmp_path):
    path = tmp_path / "markers.txt"
    path.write_text('# two markers\ngrowth=0\n\n{"a": 1}  # as JSON\n')
    assert trapline.screen(SWITCH, path).markers == [{"growth": 0}, {"a": 1}]
    path.write_text("growth=0\n\ngrwoth=1\n")
    with pytest.raises(trapline.InputError, match=r"markers.txt:3: there is no component `grwoth`"):
        trapline.screen(SWITCH, path)
    with pytest.raises(trapline.InputError, match=r"markers\[1\]: it is empty"):
        trapline.screen(SWITCH, [{"a": 1}, {}])
    assert len(trapline.screen(SWITCH, [])) == 0


def test_markers_come_as_a_series_or_from_the_home_directory(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "markers.txt").write_text("growth=0\na=1\n")
    series = pandas.Series(["growth=0", {"a": 1}], index=["x", "y"])
    assert trapline.screen(SWITCH, "~/markers.txt") == trapline.screen(SWITCH, series)


def test_what_is_no_list_of_markers_is_refused(tmp_path):
    with pytest.raises(FileNotFoundError, match="give one marker in a list"):
        trapline.screen(SWITCH, "growth=0")
    (tmp_path / "none.txt").write_text("# growth=0\n\n")
    with pytest.raises(trapline.InputError, match="it has no marker"):
        trapline.screen(SWITCH, tmp_path / "none.txt")
    for markers in ({"a": 1}, pandas.Series({"a": 1}), pandas.DataFrame([{"a": 1}]), None):
        with pytest.raises(TypeError, match="markers"):
            trapline.screen(SWITCH, markers)


def test_a_cluster_is_no_client(cluster):
    with pytest.raises(TypeError, match=r"Client\(cluster\)"):
        trapline.screen(SWITCH, ["a=1"], client=cluster)


def screen_with_a_mishap(client, mishap, monkeypatch):
    """`mishap` is called on another thread, once the first marker is finished. The second never would be."""
    run_on_dask = trapline._tasks.run_on_dask

    def watched(network, tasks, client, outcomes):
        def watch():
            while not outcomes:
                time.sleep(0.02)
            mishap()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            run_on_dask(network, tasks, client, outcomes)
        finally:
            watcher.join(60)

    monkeypatch.setattr(trapline._tasks, "run_on_dask", watched)
    return trapline.screen(ENDLESS, ["easy=0", "seated=0"], client=client, timeout=120)


@pytest.mark.parametrize(("code", "exception"), [(None, trapline.ScreenInterrupted), (143, SystemExit)])
def test_a_handler_that_exits_loses_no_finished_marker(client, monkeypatch, code, exception):
    before = signal.signal(signal.SIGINT, lambda *_: sys.exit(code))
    try:
        with pytest.raises(exception) as raised:
            screen_with_a_mishap(client, lambda: signal.raise_signal(signal.SIGINT), monkeypatch)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (list(raised.value.screen[0]), raised.value.screen.incomplete) == ([{}], [{"seated": 0}])


@pytest.mark.parametrize("loss", ["restart", "client", "scheduler"])
def test_a_lost_cluster_loses_no_finished_marker(monkeypatch, loss):
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster, timeout=10) as client,
    ):
        mishap = {"restart": client.restart, "client": client.close, "scheduler": cluster.close}[loss]
        screen = screen_with_a_mishap(client, mishap, monkeypatch)
    assert (list(screen[0]), screen[1].status, screen.complete) == ([{}], "worker", False)


def test_tasks_of_many_threads_are_spread_over_the_workers():
    options = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=3, threads_per_worker=4, **options) as cluster, Client(cluster) as client:
        with get_task_stream(client) as stream:
            screen = trapline.screen(CELL, MARKERS[:4], 2, client=client, threads=4)
        workers = [task["worker"] for task in stream.data if "trapline-screen" in str(task["key"])]
    assert sorted(map(workers.count, set(workers))) == [1, 1, 2]
    assert screen == trapline.screen(CELL, MARKERS[:4], 2)


def test_a_cluster_gives_the_local_result(client):
    assert trapline.screen(CELL, MARKERS, 3, client=client) == trapline.screen(CELL, MARKERS, 3)
    one = [{"Apoptosis": 1}]
    assert trapline.screen(dict(NETWORK), one, 4, client=client, parts=8) == trapline.screen(CELL, one, 4)
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_ctrl_c_frees_the_workers(client):
    def executing():
        return sum(client.run(lambda dask_worker: len(dask_worker.state.executing)).values())

    parent = os.getpid()

    class Interrupter(WorkerPlugin):
        def transition(self, key, start, finish, **_):
            if finish == "executing" and "trapline-screen" in str(key):
                os.kill(parent, signal.SIGINT)

    client.register_plugin(Interrupter(), name="interrupter")
    with pytest.raises(trapline.ScreenInterrupted) as raised:
        trapline.screen(ENDLESS, ["seated=0"], client=client)
    client.unregister_worker_plugin("interrupter")
    assert raised.value.screen.incomplete == [{"seated": 0}]
    assert any(time.sleep(0.1) or not executing() for _ in range(300))


def test_a_worker_may_be_killed_midway(client, tmp_path):
    kill_a_worker(client, 10, tmp_path / "killed")
    screen = trapline.screen(CELL, MARKERS, 3, client=client, parts=2)
    assert (tmp_path / "killed").exists()
    assert screen.complete
    assert screen == trapline.screen(CELL, MARKERS, 3)


def test_a_task_that_dask_gives_up_is_incomplete(client, cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster.scheduler, "allowed_failures", 0)
    kill_a_worker(client, 1, tmp_path / "killed")
    (answers,) = trapline.screen(CELL, [{"Apoptosis": 1}], client=client)
    with pytest.raises(trapline.SearchStopped, match="the loss of its workers"):
        list(answers)
