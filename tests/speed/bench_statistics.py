"""The statistics of a run against MOABB's on the same table."""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

from benchmark.statistics.analysis import analyse
from tests.score_samples import simulated_scores


def cpu_seconds(function):
    start = time.process_time()
    function()
    return time.process_time() - start


def main():
    from moabb.analysis.meta_analysis import compute_dataset_statistics, find_significant_differences

    scores = simulated_scores((9, 14, 50), [f"p{index}" for index in range(10)], step=0.005)
    table = scores[["dataset", "subject", "session", "pipeline", "score"]]
    ours = min(cpu_seconds(lambda: analyse(scores)) for _ in range(3))
    theirs = min(cpu_seconds(lambda: find_significant_differences(compute_dataset_statistics(table))) for _ in range(3))
    print(f"10 pipelines, 73 subjects: all statistics {ours:.3f} s, MOABB's {theirs:.3f} s, ratio {theirs / ours:.1f}")
    sys.exit(int(ours > theirs))


if __name__ == "__main__":
    main()
