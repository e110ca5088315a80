"""`make test-slurm`: the manual's recipe on a real SLURM node gives MOABB's 60 scores, although a job is cancelled."""

import os
import sqlite3
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import pandas as pd
import psutil
from dask_jobqueue import SLURMCluster
from node import ask, jobs, slurm_node, wait_until

import benchmark

ALL_FITS = 10 * 6 * 5  # subjects, pipelines and folds


def stored(out):
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{out}/results.sqlite?mode=ro", uri=True)) as store:
        return store.execute("SELECT count(*) FROM folds").fetchone()[0]
    return 0


def cancel_a_busy_job(cluster, out):
    """Returns how many fits had been stored, and how many tasks the job's worker held."""

    def busiest():
        return max(list(cluster.scheduler.workers.values()), key=lambda worker: len(worker.processing))

    wait_until(lambda: stored(out) and busiest().processing, "the first results", 900)
    worker = busiest()
    state = stored(out), len(worker.processing)
    ask("scancel", "--full", "--signal=KILL", cluster.workers[worker.name].job_id)
    wait_until(lambda: len(jobs()) == 1, "the cancelled job to end")
    return state


def main(data, folder):
    reference, out = data.parent / "reference", folder / "results"
    with (
        slurm_node(folder) as daemons,
        SLURMCluster(
            cores=1,
            processes=1,
            memory="4GB",
            walltime="00:30:00",
            job_script_prologue=[f"export BENCHMARK_CACHE={folder}/cache"],
            log_directory=str(folder),
            worker_extra_args=["--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"],
            scheduler_options={"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        ThreadPoolExecutor(1) as beside,
    ):
        sockets = (one for daemon in daemons for one in psutil.Process(daemon.pid).net_connections())
        assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}
        cluster.scale(jobs=2)
        cluster.wait_for_workers(2, timeout=180)
        cancelled = beside.submit(cancel_a_busy_job, cluster, out)
        where = {"dataset": "PhysionetMI", "data_dir": data, "subjects": "1-10", "out": out, "no_report": True}
        scores = benchmark.run(reference / "moabb-pipelines", scheduler=cluster.scheduler_address, **where)
        fits, tasks = cancelled.result()
    expected = pd.read_csv(reference / "physionet-within-session.csv", dtype={"subject": str})
    both = scores.merge(expected, on=["subject", "pipeline"])
    error = (both.score_x - both.score_y).abs().max()
    print(f"Cancelled a job with {tasks} task(s) after {fits} of {ALL_FITS} fits.")
    print(f"{len(both)} of {len(expected)} scores; the largest difference from MOABB's is {error:.1e}.")
    return int(not (fits < ALL_FITS and len(both) == len(expected) == 60 and error <= 1e-6))


if __name__ == "__main__":
    if not Path(os.environ.get("BENCHMARK_TEST_DATA") or "none").is_dir():
        raise SystemExit("Set BENCHMARK_TEST_DATA to the folder of real recordings.")
    os.environ["BENCHMARK_MIRROR"] = "off"
    with tempfile.TemporaryDirectory(prefix="slurm-") as scratch:
        sys.exit(main(Path(os.environ["BENCHMARK_TEST_DATA"]).resolve(), Path(scratch)))
