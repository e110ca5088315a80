"""benchmark against MOABB on six kinds of work, side by side: whole processes, two jobs, empty caches."""

import argparse
import json
import os
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

import pandas as pd
import yaml
from measure import measure, verdicts
from workloads import WORKLOADS

from benchmark.engine.kernels import compiled

LEAST_MEAN = 7
HANDS_AND_REST = {
    "paradigm": "imagery",
    "files": [f"MNE-eegbci-data/files/eegmmidb/1.0.0/S{{subject}}/*R{run:02}.edf" for run in (4, 8, 12)],
    "events": {"left_hand": "T1", "right_hand": "T2", "rest": "T0"},
    "interval": [0, 3],
}


def compare(name, options, folder):
    """The ratio of the times, and the checks."""
    work, data = WORKLOADS[name], str(Path(os.environ["BENCHMARK_TEST_DATA"]).resolve())
    first = 1 if work.paradigm == "P300" else options.first
    subjects = list(range(first, first + work.subjects))
    (folder / "rest.yml").write_text(yaml.safe_dump(HANDS_AND_REST), encoding="utf-8")
    dataset = {"LeftRightImagery": "PhysionetMI", "MotorImagery": folder / "rest.yml", "P300": "muse-p300"}
    shared = {"paradigm": work.paradigm, "evaluation": work.evaluation, "seed": options.seed, "jobs": options.jobs}
    flags = shared | {"dataset": dataset[work.paradigm], "data-dir": data, "subjects": f"{first}-{subjects[-1]}"}
    command = [sys.executable, "-m", "benchmark", "run", work.write(folder / "pipelines"), "--no-report"]
    command += [f"--{flag}={value}" for flag, value in flags.items()]

    def ours(out):
        settings = {"BENCHMARK_CACHE": str(folder / out / "cache"), "BENCHMARK_MIRROR": "off"}
        return measure([*command, "--out", folder / out], os.environ | settings)

    cold, again = sorted(map(ours, "abc"), key=lambda cost: cost.seconds)[1], ours("a")
    places = {"MNE_DATA": data, "MNE_DATASETS_EEGBCI_PATH": data, "_MNE_FAKE_HOME_DIR": str(folder)}
    task = json.dumps(shared | {"folder": str(folder), "subjects": subjects})
    theirs = measure(
        [sys.executable, Path(__file__).with_name("with_moabb.py"), task],
        os.environ | places | {"MOABB_DOWNLOAD_PROVIDER": "upstream"},
    )
    keys = ["pipeline", "subject", *["session"] * (work.paradigm == "P300")]
    found, wanted = (pd.read_csv(folder / file).set_index(keys).score for file in ("a/scores.csv", "moabb.csv"))
    gaps, ratio = (found - wanted).abs(), theirs.seconds / cold.seconds
    agreeing = sum(gap <= work.slack.get(key[0], 1e-6) for key, gap in gaps.items())
    print(
        f"{name}: MOABB {theirs.seconds:.1f} s, {theirs.megabytes:.0f} MB; benchmark {cold.seconds:.1f} s "
        f"(median of 3), {cold.megabytes:.0f} MB; the same command again {again.seconds:.1f} s",
        flush=True,
    )
    checks = [
        (f"{name}: {ratio:.1f}x (at least {work.least}x)", ratio >= work.least),
        (f"{name}: {agreeing} of {len(gaps)} scores agree, largest gap {gaps.max():.0e}", 0 < agreeing == len(gaps)),
        (
            f"{name}: {cold.megabytes / theirs.megabytes:.2f} of the memory (at most 1)",
            cold.megabytes <= theirs.megabytes,
        ),
    ]
    if name == "standard":
        share = again.seconds / theirs.seconds
        checks.append((f"{name}: again in {share:.0%} of MOABB's time (at most 10%)", share <= 0.1))
    return ratio, checks


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(WORKLOADS), default=list(WORKLOADS))
    parser.add_argument("--first", type=int, default=1, help="the first PhysioNet subject")
    parser.add_argument("--seed", type=int, default=42)
    parser.add_argument("--jobs", type=int, default=2)
    options, ratios, checks = parser.parse_args(), [], []
    for kernel in ("eigen", "pham", "saga"):
        compiled.load(kernel)  # once for an installation, like Python's own bytecode
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            ratio, its = compare(name, options, Path(folder))
        ratios.append(ratio)
        checks += its
    mean = geometric_mean(ratios)
    summary = f"{min(ratios):.1f}x to {max(ratios):.1f}x, geometric mean {mean:.1f}x (at least {LEAST_MEAN}x for all)"
    return verdicts([*checks, (summary, mean >= LEAST_MEAN or len(ratios) < len(WORKLOADS))])


if __name__ == "__main__":
    sys.exit(main())
