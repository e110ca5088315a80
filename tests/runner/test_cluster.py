"""Dask workers that differ from the driver, or that stop taking work. All run on loopback."""

import importlib
import os
import subprocess
import sys
import time

import pytest

import benchmark
from benchmark.errors import InputError
from benchmark.runner.workers import cluster, versions
from benchmark.runner.workers.opening import open_pool
from tests.helpers import tiny, write

STEP = """
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
class Model(LinearDiscriminantAnalysis):
    def fit(self, X, y):
        return super().fit(X, y[::{order}])
"""
PIPELINE = """
name: Lib
paradigms: [LeftRightImagery]
pipeline: [{name: LogVariance, from: benchmark.methods.imagery}, {name: Model, from: steplib}]
"""
LOOPBACK = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}


def install(folder, version):
    site = folder / version / "site-packages"
    write(site / "steplib.py", STEP.format(order=1 if version == "2.0" else -1))
    write(site / f"steplib-{version}.dist-info/METADATA", f"Metadata-Version: 2.1\nName: steplib\nVersion: {version}\n")
    write(site / f"steplib-{version}.dist-info/RECORD", "steplib.py,,\n")
    return site


@pytest.fixture
def local():
    """A scheduler, and a worker in this process."""
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **LOOPBACK) as running:
        yield running


def test_a_worker_with_another_version_of_a_step_stores_nothing(local, tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(install(tmp_path, "2.0"))
    versions._distributions.cache_clear()
    options = {"dataset": tiny(tmp_path, subjects=2), "no_report": True}
    pipeline = write(tmp_path / "own/p.yml", PIPELINE)
    right = benchmark.run(pipeline, out=None, jobs=1, **options).score.tolist()
    options |= {"out": tmp_path / "out", "scheduler": local.scheduler_address}
    local.scale(0)
    local.sync(local._correct_state)
    paths = os.pathsep.join([str(install(tmp_path, "1.0")), os.environ.get("PYTHONPATH", "")])
    command = f"-m dask worker {local.scheduler_address} --host 127.0.0.1 --nthreads 1 --no-nanny --no-dashboard"
    command += " --dashboard-address 127.0.0.1:0"
    with subprocess.Popen([sys.executable, *command.split()], env=os.environ | {"PYTHONPATH": paths}) as old:
        try:
            benchmark.run(pipeline, **options)
            with pytest.raises(InputError, match=r"gave no score.* steplib \(1.0 there, 2.0 here\)"):
                benchmark.load(tmp_path / "out")
            local.scale(1)
            local.wait_for_workers(2, timeout=60)
            assert benchmark.run(pipeline, **options).score.tolist() == right
        finally:
            old.kill()
            sys.modules.pop("steplib", None)


def test_what_a_task_imports_is_found_also_inside_functions(tmp_path, monkeypatch):
    def step():
        import yaml.loader

        return yaml.loader, os, pytest

    with (tmp_path / "task").open("wb") as file:
        (recorder := versions.Recorder(file)).dump([step, InputError])
    assert versions.units_of(recorder.modules) - {"cloudpickle"} == {"yaml", "pytest", "benchmark.errors"}
    monkeypatch.syspath_prepend(write(tmp_path / "labcode.py", "GAIN = 1").parent)
    importlib.invalidate_caches()
    before = {"labcode": versions.version_of("labcode"), "yaml": versions.version_of("yaml")}
    assert versions.differences(before) == []
    write(tmp_path / "labcode.py", "GAIN = 20")
    assert len(versions.differences(before | {"labcode": versions.version_of("labcode")})) == 1


def fill_memory(worker):
    """Dask then pauses it, as it would any worker that has used up its limit."""
    worker.memory_manager.memory_spill_fraction = False
    worker.memory_manager.memory_pause_fraction = 1e-9


@pytest.mark.parametrize("workers", [1, 2])
def test_a_paused_worker_is_passed_over_or_named(local, monkeypatch, capsys, workers):
    for name, seconds in {"_LOOK_SECONDS": 0.05, "_STUCK_SECONDS": 0.2, "_GIVE_UP_SECONDS": 1}.items():
        monkeypatch.setattr(cluster, name, seconds)
    local.sync(local.scheduler.extensions["stealing"].stop)
    local.scale(workers)
    local.wait_for_workers(workers, timeout=60)
    full = next(iter(local.workers.values()))
    with open_pool(scheduler=local.scheduler_address) as pool:
        results = pool.map(time.sleep, [0.3] * 8)
        next(results)
        fill_memory(full)
        if workers == 1:
            with pytest.raises(InputError, match=f"paused every worker, such as {full.address}.*--memory-limit"):
                list(results)
        else:
            assert list(results) == [(0.3, None)] * 7
    assert f"Dask has paused the worker {full.address}" in capsys.readouterr().err
