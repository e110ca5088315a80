"""MOABB's seven modes on PhysioNet 1-5 against MOABB, side by side: one process each, two jobs, empty caches."""

import os
import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml

LEAST, SUBJECTS = 5, [1, 2, 3, 4, 5]
DATA = Path(os.environ["BENCHMARK_TEST_DATA"]).resolve()


def with_moabb(folder, *modes):
    import mne
    from moabb.evaluations import CrossSubjectEvaluation
    from moabb.paradigms import LeftRightImagery
    from moabb.pipelines.utils import parse_pipelines_from_directory
    from with_moabb import ImaginedHands

    mne.set_log_level("error")
    dataset, paradigm, tables = ImaginedHands(), LeftRightImagery(scorer="accuracy"), []
    dataset.subject_list = SUBJECTS
    models = {file["name"]: file["pipeline"] for file in parse_pipelines_from_directory(f"{folder}/pipelines")}
    for mode in modes:
        evaluation = CrossSubjectEvaluation(
            paradigm, [dataset], 42, n_jobs=2, hdf5_path=f"{folder}/{mode}", cs_mode=mode
        )
        tables.append(evaluation.process(models).assign(evaluation=mode))
    pd.concat(tables).to_csv(f"{folder}/moabb.csv")


def compare(label, files, folder):
    from measure import measure

    from benchmark.evaluations.transfer import MODES

    (folder / "pipelines").mkdir()
    for file in files:
        (folder / "pipelines" / file.name).write_bytes(file.read_bytes())
    study = {"datasets": ["PhysionetMI"], "evaluation": list(MODES), "pipelines": ["pipelines"], "metric": "accuracy"}
    (folder / "modes.yml").write_text(yaml.safe_dump(study | {"subjects": SUBJECTS}), encoding="utf-8")
    command = [sys.executable, "-m", "benchmark", "study", folder / "modes.yml", "--data-dir", DATA, "--jobs=2"]
    ours = measure(
        [*command, "--no-report", "--out", folder / "out"], os.environ | {"BENCHMARK_CACHE": str(folder / "cache")}
    )
    places = {"MNE_DATA": str(DATA), "MNE_DATASETS_EEGBCI_PATH": str(DATA), "_MNE_FAKE_HOME_DIR": str(folder)}
    theirs = measure(
        [sys.executable, __file__, folder, *MODES], os.environ | places | {"MOABB_DOWNLOAD_PROVIDER": "upstream"}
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


def main():
    from measure import verdicts

    own, shipped = DATA.parent / "reference/transfer/recentred.py", Path(__file__).parents[2] / "pipelines/imagery"
    sets = {
        "a step written for MOABB's modes": [own],
        "with two baselines": [own, shipped / "ts-lr.yml", shipped / "csp-lda.yml"],
    }
    checks = []
    for label, files in sets.items():
        with tempfile.TemporaryDirectory() as folder:
            checks += compare(label, files, Path(folder))
    return verdicts(checks)


if __name__ == "__main__":
    sys.exit(with_moabb(*sys.argv[1:]) if sys.argv[1:] else main())
