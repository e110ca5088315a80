"""MOABB's seven modes on PhysioNet against MOABB, side by side: one process each, two jobs, empty caches.

The pipeline is the reference's, whose own step was written for MOABB. `bench_transfer.py 5` takes subjects 1-5.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml

LEAST = 5
DATA = Path(os.environ["BENCHMARK_TEST_DATA"]).resolve()


def with_moabb(count, folder, *modes):
    import mne
    from moabb.evaluations import CrossSubjectEvaluation
    from moabb.paradigms import LeftRightImagery
    from moabb.pipelines.utils import parse_pipelines_from_directory
    from with_moabb import ImaginedHands

    mne.set_log_level("error")
    dataset, paradigm, tables = ImaginedHands(), LeftRightImagery(scorer="accuracy"), []
    dataset.subject_list = list(range(1, int(count) + 1))
    models = {file["name"]: file["pipeline"] for file in parse_pipelines_from_directory(f"{folder}/pipelines")}
    for mode in modes:
        evaluation = CrossSubjectEvaluation(
            paradigm, [dataset], 42, n_jobs=2, hdf5_path=f"{folder}/{mode}", cs_mode=mode
        )
        tables.append(evaluation.process(models).assign(evaluation=mode))
    pd.concat(tables).to_csv(f"{folder}/moabb.csv")


def compare(count, folder):
    from measure import measure

    from benchmark.evaluations.transfer import MODES

    (folder / "pipelines").mkdir()
    shutil.copy(DATA.parent / "reference/transfer/recentred.py", folder / "pipelines")
    label = f"subjects 1-{count}"
    study = {"datasets": ["PhysionetMI"], "evaluation": list(MODES), "pipelines": ["pipelines"], "metric": "accuracy"}
    (folder / "modes.yml").write_text(yaml.safe_dump(study | {"subjects": f"1-{count}"}), encoding="utf-8")
    command = [sys.executable, "-m", "benchmark", "study", folder / "modes.yml", "--data-dir", DATA, "--jobs=2"]
    ours = measure(
        [*command, "--no-report", "--out", folder / "out"], os.environ | {"BENCHMARK_CACHE": str(folder / "cache")}
    )
    places = {"MNE_DATA": str(DATA), "MNE_DATASETS_EEGBCI_PATH": str(DATA), "_MNE_FAKE_HOME_DIR": str(folder)}
    theirs = measure(
        [sys.executable, __file__, str(count), folder, *MODES],
        os.environ | places | {"MOABB_DOWNLOAD_PROVIDER": "upstream"},
    )
    keys = ["evaluation", "pipeline", "subject"]
    found, wanted = (pd.read_csv(folder / file).set_index(keys).score for file in ("out/scores.csv", "moabb.csv"))
    ratio, gap = theirs.seconds / ours.seconds, (found - wanted).abs().max(skipna=False)
    return [
        (
            f"{label}: MOABB {theirs.seconds:.1f} s, benchmark {ours.seconds:.1f} s, {ratio:.1f}x (at least {LEAST}x)",
            ratio >= LEAST,
        ),
        (f"{label}: {len(wanted)} scores differ by at most {gap:.1g}", gap <= 1e-6),
    ]


def main(count="10"):
    from measure import verdicts

    with tempfile.TemporaryDirectory() as folder:
        return verdicts(compare(int(count), Path(folder)))


if __name__ == "__main__":
    sys.exit((with_moabb if sys.argv[2:] else main)(*sys.argv[1:]))
