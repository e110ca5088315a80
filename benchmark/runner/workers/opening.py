"""Chooses the pool that the options ask for."""

from collections.abc import Iterator
from contextlib import contextmanager

from joblib import cpu_count

from benchmark.errors import InputError
from benchmark.runner.workers.local import InProcess, Processes
from benchmark.runner.workers.pool import Pool


@contextmanager
def open_pool(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    """`jobs=1` runs in this process; the default is all cores. Leaving the block ends every task."""
    pool: Pool
    if scheduler:
        from benchmark.runner.workers.cluster import ClusterPool

        pool = ClusterPool(scheduler)
    else:
        count = count_jobs(jobs)
        pool = InProcess() if count == 1 else Processes(count)
    try:
        yield pool
    finally:
        pool.close()


def count_jobs(jobs: int | None) -> int:
    if jobs is None or jobs == -1:
        return int(cpu_count())  # it respects the limits of containers and of SLURM
    if jobs < 1:
        raise InputError(f"--jobs is {jobs}. Give 1 or more, or leave it out to use all cores.")
    return jobs
