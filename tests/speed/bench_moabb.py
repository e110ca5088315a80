"""benchmark against MOABB, side by side: six pipelines on ten PhysioNet subjects, two jobs, empty caches."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import pandas as pd
from measure import measure, verdicts

IMPORTS_OF_MOABB = "import moabb.datasets, moabb.evaluations, moabb.paradigms, moabb.pipelines.utils"
OUR_IMPORTS = (
    "import benchmark.cli.app, benchmark.api.running, benchmark.paradigms.cutting, benchmark.report.terminal;"
    "from benchmark.definitions.light_import import import_pyriemann; import_pyriemann()"
)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", default="42")
    seed = parser.parse_args().seed
    data = Path(os.environ["BENCHMARK_TEST_DATA"])
    pipelines = data.parent / "reference" / "moabb-pipelines"
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)

        def ours(name):
            command = [sys.executable, "-m", "benchmark", "run", pipelines, "--dataset", "PhysionetMI", "--seed", seed]
            command += ["--data-dir", data, "--subjects", "1-10", "--jobs", "2", "--no-report", "--out", scratch / name]
            return measure(command, os.environ | {"BENCHMARK_CACHE": str(scratch / name / "cache")})

        imports = [
            min(measure([sys.executable, "-c", code]).seconds for _ in range(2))
            for code in (IMPORTS_OF_MOABB, OUR_IMPORTS)
        ]
        script = pipelines.parent / "run_moabb.py"
        theirs = measure(
            [sys.executable, script, pipelines, data, scratch / "moabb.csv", "--jobs", "2", "--seed", seed]
        )
        cold = sorted((ours(name) for name in "abc"), key=lambda cost: cost.seconds)[1]
        again = ours("a")
        both = pd.read_csv(scratch / "a" / "scores.csv").merge(
            pd.read_csv(scratch / "moabb.csv"), on=["subject", "pipeline"]
        )
    gap = (both.score_x - both.score_y).abs().max()
    whole, working = theirs.seconds / cold.seconds, (theirs.seconds - imports[0]) / (cold.seconds - imports[1])
    for name, cost, importing in (("MOABB", theirs, imports[0]), ("benchmark (median of 3)", cold, imports[1])):
        memory = f"{cost.megabytes:.0f} MB ({cost.resident_megabytes:.0f} MB as summed resident sizes)"
        print(f"{name}: {cost.seconds:.1f} s, of which {importing:.1f} s imports; {memory}")
    return verdicts(
        [
            (f"whole processes: {whole:.1f}x (at least 6x)", whole >= 6),
            (f"without imports: {working:.1f}x (at least 8x)", working >= 8),
            (
                f"memory: {cold.megabytes / theirs.megabytes:.2f} of MOABB's (at most 1)",
                cold.megabytes <= theirs.megabytes,
            ),
            (f"{len(both)} scores, largest gap {gap:.1e} (60, within 1e-6)", len(both) == 60 and gap <= 1e-6),
            (
                f"second run: {again.seconds:.1f} s, {again.seconds / theirs.seconds:.1%} of MOABB's (at most 10%)",
                again.seconds <= 0.1 * theirs.seconds,
            ),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
