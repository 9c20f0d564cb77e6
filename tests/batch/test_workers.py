import csv
import importlib
import io
import multiprocessing
import os
import pickle
import signal
import sys
from concurrent.futures import Executor, Future
from contextlib import ExitStack

import pytest
from gauges import write_gauge

import drg_excel
from drg_excel.batch import workers
from drg_excel.batch.calculator import Task
from drg_excel.batch.cluster import cluster as connected

# A spill makes scenarios go one by one, and so in many small tasks.
OUTPUTS = ["Inverse", "Sheet1!K1#"]
COUNT = 400
SCENARIOS = [{"Reading": n} for n in range(1, COUNT + 1)]
INVERSES = [1 / n for n in range(1, COUNT + 1)]


@pytest.fixture
def book(tmp_path):
    """Its file is gone, as it is for a worker on another machine."""
    path = write_gauge(tmp_path / "gauge.xlsx")
    book = drg_excel.load(path)
    path.unlink()
    return book


def test_a_pool_gives_every_row_in_order_and_then_ends(book):
    before = set(multiprocessing.active_children())
    results = list(book.calculate_many(SCENARIOS, ["Inverse"], jobs=2))
    assert [(result["Inverse"], result.warnings) for result in results] == [(inverse, ()) for inverse in INVERSES]
    assert set(multiprocessing.active_children()) == before


def test_the_rows_of_a_pool_that_dies_are_calculated_here(book):
    before = set(multiprocessing.active_children())
    results = book.calculate_many(SCENARIOS, OUTPUTS, jobs=2)
    first = next(results)
    (set(multiprocessing.active_children()) - before).pop().kill()
    rest = list(results)
    assert [result["Inverse"] for result in (first, *rest)] == INVERSES
    assert any("a worker failed" in warning for result in rest for warning in result.warnings)


@pytest.mark.skipif(sys.platform == "win32", reason="a signal cannot be held there")
def test_ctrl_c_does_not_break_into_a_starting_process(book, capfd):
    before = set(multiprocessing.active_children())
    with workers.worker_pool(book._workspace.calculator, 1, None) as hired:
        answer = hired.start(Task({}, 1, ("Inverse",), None, False))
        os.kill((set(multiprocessing.active_children()) - before).pop().pid, signal.SIGINT)
        assert (answer(), capfd.readouterr().err) == (({"Inverse": [0.1]}, []), "")


class Forgetful(Executor):
    """Each task meets a new worker."""

    def submit(self, function, *arguments):
        workers._calculators.clear()
        future = Future()
        future.set_result(function(*pickle.loads(pickle.dumps(arguments))))
        return future


def test_a_new_worker_is_sent_the_workbook(book):
    results = book.calculate_many(SCENARIOS[:80], OUTPUTS, executor=Forgetful(), jobs=1)
    assert [(result["Inverse"], result.warnings) for result in results] == [(one, ()) for one in INVERSES[:80]]


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as cluster:
        yield cluster


def test_batch_runs_on_a_dask_scheduler(run, cluster, gauge_path):
    arguments = "batch", gauge_path, "--sweep", f"Reading=1:{COUNT}:{COUNT}", "--get", "Inverse"
    outcome = run(*arguments, "--scheduler", cluster.scheduler_address)
    assert (outcome.code, "failed" in outcome.err) == (0, False)
    assert [float(row["Inverse"]) for row in csv.DictReader(io.StringIO(outcome.out))] == INVERSES


def test_trials_have_the_same_bits_on_a_dask_scheduler(run, cluster, gauge_path, tmp_path):
    (tmp_path / "model.csv").write_text("Input,u\nReading,0.1")
    arguments = "uncertainty", gauge_path, tmp_path / "model.csv", "--get", "Inverse", "--json", "--trials", 30_000
    here, there = run(*arguments), run(*arguments, "--scheduler", cluster.scheduler_address)
    assert (there.code, there.out) == (0, here.out)


@pytest.fixture
def altered(cluster):
    """`altered(package, version)` changes what one worker says of a package, until the test ends."""
    with cluster.get_client() as client, ExitStack() as undoing:
        first = [cluster.workers[0].worker_address]

        def set_version(package, version):
            importlib.import_module(package).__version__ = version

        def alter(package, version):
            undoing.callback(client.run, set_version, package, workers.version_of(package), workers=first)
            client.run(set_version, package, version, workers=first)

        yield alter


@pytest.mark.parametrize(
    ("package", "version", "message"),
    [
        ("scipy", "0.9", "has scipy 0.9, and"),
        ("numpy", "0.9", "has numpy 0.9, and"),
        ("distributed", "0.9", "has dask 0.9, and"),
        ("drg_excel", "0.0.1", "has drg-excel 0.0.1, and"),
    ],
)
def test_a_worker_with_another_version_is_refused(run, cluster, altered, gauge_path, package, version, message):
    altered(package, version)
    outcome = run("batch", gauge_path, "--sweep", "Reading=1:2:2", "--scheduler", cluster.scheduler_address)
    assert (outcome.code, outcome.out, message in outcome.err) == (2, "", True)


def test_a_worker_that_lacks_a_package_is_refused(cluster, monkeypatch, tmp_path):
    (tmp_path / "only_here.py").write_text("__version__ = '1'")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("drg_excel.batch.cluster.CALCULATING_PACKAGES", ["only_here"])
    with pytest.raises(drg_excel.InputError, match="has no only-here"), connected(cluster.scheduler_address):
        pass


def test_a_scheduler_of_another_version_is_named_as_such(cluster, monkeypatch):
    monkeypatch.setattr("distributed.__version__", "0.9")
    with pytest.raises(drg_excel.InputError, match="the scheduler has dask 2"), connected(cluster.scheduler_address):
        pass


def test_a_worker_that_changes_after_the_check_gives_no_results(book, cluster, altered):
    with connected(cluster.scheduler_address) as (executor, count):
        altered("scipy", "0.9")
        results = list(book.calculate_many(SCENARIOS, OUTPUTS, executor=executor, jobs=count))
    assert [result["Inverse"] for result in results] == INVERSES
    assert any("it has scipy 0.9" in warning for result in results for warning in result.warnings)


def test_no_row_is_lost_with_a_dask_worker(book, cluster):
    with connected(cluster.scheduler_address) as (executor, count):
        results = book.calculate_many(SCENARIOS, OUTPUTS, executor=executor, jobs=count)
        taken = [next(results) for _ in range(20)]
        victim = next(child for child in multiprocessing.active_children() if child.pid == cluster.workers[0].pid)
        victim.kill()
        taken += results
    assert victim.exitcode
    assert [(result["Inverse"], result.warnings) for result in taken] == [(inverse, ()) for inverse in INVERSES]


def test_an_address_that_is_no_schedulers_is_refused():
    pytest.importorskip("distributed")
    with pytest.raises(drg_excel.InputError, match="no dask scheduler"), connected("nonsense://127.0.0.1"):
        pass
