"""A results folder's study.yml gives the same scores again."""

import shutil

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline

import benchmark
from benchmark.datasets.base import Dataset
from benchmark.datasets.load import load_dataset
from benchmark.definitions.document import YesNo, read_document
from benchmark.definitions.lookup import files_in, shipped_folder
from benchmark.definitions.typed import build
from benchmark.evaluations.base import Evaluation
from benchmark.evaluations.load import load_evaluation
from benchmark.methods.imagery import LogVariance
from benchmark.paradigms.base import Paradigm
from benchmark.paradigms.load import load_paradigm
from benchmark.runner.freezing import as_yaml, keys_of
from tests.helpers import own_pipeline, tiny, write

QUICK = ("--jobs", 1, "--no-report")
PYTHON_PIPELINE = """
    from sklearn.naive_bayes import GaussianNB
    from sklearn.pipeline import make_pipeline
    from benchmark.methods.imagery import LogVariance
    PIPELINE = {"name": "Bayes", "paradigms": ["../alpha.yml"], "pipeline": make_pipeline(LogVariance(), GaussianNB())}
"""


def scores_in(folder):
    return pd.read_csv(folder / "scores.csv").drop(columns="fit_time")


def repeat(cli, first, *options):
    again = cli("study", first / "study.yml", "--out", first.with_name("again"), *QUICK, *options)
    assert again.status == 0, again.err
    return again.err


def assert_repeats(cli, first):
    said = repeat(cli, first)
    pd.testing.assert_frame_equal(scores_in(first.with_name("again")), scores_in(first))
    assert f"All {len(scores_in(first))} scores are those of the recorded run." in said
    assert "differ" not in said
    assert (first.with_name("again") / "study.yml").read_text() == (first / "study.yml").read_text()


def test_a_run_repeats_after_its_files_are_gone_and_its_folder_has_moved(cli, tmp_path):
    own = tmp_path / "own"
    write(own / "alpha.yml", "extends: LeftRightImagery\nband: [8, 12]\n")
    own_pipeline(own / "pipelines", "shrunk", "class Mine(LDA): pass", paradigm="../alpha.yml")
    write(own / "pipelines" / "bayes.py", PYTHON_PIPELINE)
    write(
        own / "halves.py",
        """
        import numpy as np
        from benchmark.evaluations.base import Evaluation, Split
        class Halves(Evaluation):
            step: int = 2
            def split(self, origins, seed):
                order = np.random.default_rng(seed).permutation(len(origins))
                yield Split(np.sort(np.delete(order, np.s_[:: self.step])), np.sort(order[:: self.step]))
        """,
    )
    evaluation = write(own / "thirds.yml", "type: halves.Halves\nstep: 3\n")
    options = ("--dataset", tiny(own, subjects=3), "--evaluation", evaluation, "--subjects", "2-3", "--seed", 7)
    first = cli("run", own / "pipelines", "csp-lda", *options, "--metric", "accuracy", "--out", tmp_path / "a", *QUICK)
    assert first.status == 0, first.err
    shutil.rmtree(own)
    moved = (tmp_path / "a").rename(tmp_path / "moved")
    assert set(scores_in(moved).pipeline) == {"shrunk", "Bayes", "CSP + LDA"}
    assert str(tmp_path) not in (moved / "study.yml").read_text()
    assert_repeats(cli, moved)


def test_a_study_repeats_with_its_sweeps_and_own_stages(cli, tmp_path):
    own = tmp_path / "own"
    tiny(own)
    write(
        own / "marks.py",
        """
        from benchmark.studies.stages import Stage
        class Mark(Stage):
            def run(self, context):
                (context.options.out / "mark").touch()
        """,
    )
    study = write(
        own / "mine.yml",
        """
        datasets: [Tiny.yml]
        paradigms: [{extends: LeftRightImagery, window: [0, 1]}]
        pipelines: [mdm]
        sweeps: {paradigm.band: [[8, 12], [18, 26]]}
        after: [{type: marks.Mark}]
        """,
    )
    assert cli("study", study, "--subjects", 1, "--plain", "--out", tmp_path / "a", *QUICK).status == 0
    (own / "marks.py").write_text("raise SystemExit")
    assert "plain: true" in (tmp_path / "a" / "study.yml").read_text()
    assert_repeats(cli, tmp_path / "a")
    assert (tmp_path / "again" / "mark").exists()


def save_trials(path, seed):
    labels = np.tile([1, 2], 10)
    signals = np.random.default_rng(seed).normal(size=(20, 3, 128)) * 10
    np.savez(path, X=signals, y=labels)


def test_a_repeat_finds_the_data_and_names_what_has_changed(cli, tmp_path):
    dataset = write(
        tmp_path / "data" / "noise.yml",
        """
        paradigm: imagery
        files: "s{subject}.npz"
        events: {left_hand: 1, right_hand: 2}
        interval: [0, 0.9]
        arrays: {data: X, labels: y, axes: [trial, channel, time]}
        sfreq: 128
        """,
    )
    for subject in (1, 2):
        save_trials(dataset.with_name(f"s{subject}.npz"), subject)
    assert cli("run", "mdm", "--dataset", dataset, "--out", tmp_path / "a", *QUICK).status == 0
    assert_repeats(cli, tmp_path / "a")

    elsewhere = dataset.parent.rename(tmp_path / "elsewhere")
    save_trials(elsewhere / "s2.npz", 99)
    study = tmp_path / "a" / "study.yml"
    study.write_text(study.read_text().replace(f"numpy: {np.__version__}", "numpy: 1.2.3"))
    said = repeat(cli, tmp_path / "a", "--data-dir", elsewhere)
    assert f"numpy is {np.__version__}, and was 1.2.3" in said
    assert "the files of subject 2 differ" in said
    assert "MDM has other scores" in said


def test_a_bids_folder_is_written_by_its_name(cli, tmp_path):
    folder = tmp_path / "here" / "lab" / "sub-01" / "eeg"
    rows = "".join(f"{1 + 2 * number}\t1\t{('left_hand', 'right_hand')[number % 2]}\n" for number in range(12))
    write(folder / "sub-01_task-move_events.tsv", "onset\tduration\ttrial_type\n" + rows)
    signals = np.random.default_rng(0).normal(size=(3, 2700)) * 1e-5
    raw = mne.io.RawArray(signals, mne.create_info(["C3", "Cz", "C4"], 100, "eeg"), verbose="error")
    raw.export(folder / "sub-01_task-move_eeg.edf", verbose="error")
    first = cli("run", "mdm", "--dataset", tmp_path / "here" / "lab", "--out", tmp_path / "a", *QUICK)
    assert first.status == 0, first.err
    assert_repeats(cli, tmp_path / "a")
    elsewhere = (tmp_path / "here").rename(tmp_path / "elsewhere")
    assert "are those of the recorded run" in repeat(cli, tmp_path / "a", "--data-dir", elsewhere)


def test_what_was_made_in_python_is_named_and_never_replaced_by_a_default(cli, tmp_path):
    estimator = {"Mine": make_pipeline(LogVariance(), LinearDiscriminantAnalysis())}
    quick = {"jobs": 1, "no_report": True}
    benchmark.run(estimator, "mdm", dataset=tiny(tmp_path), subjects=[1], out=tmp_path / "part", **quick)
    assert "INCOMPLETE" in (tmp_path / "part" / "study.yml").read_text()
    assert "cannot hold them: pipelines: Mine" in repeat(cli, tmp_path / "part")

    benchmark.run(estimator, dataset=tiny(tmp_path), subjects=1, out=tmp_path / "none", **quick)
    with pytest.raises(benchmark.InputError, match="pipelines: Mine"):
        benchmark.study(tmp_path / "none" / "study.yml")

    signals = np.random.default_rng(0).normal(size=(20, 3, 128))
    data = benchmark.in_memory(signals, ["left_hand", "right_hand"] * 10, [1] * 20, sfreq=128)
    first = benchmark.run("mdm", dataset=data, out=tmp_path / "memory", **quick)
    with pytest.raises(benchmark.InputError, match=r"made in Python.*Give --dataset"):
        benchmark.study(tmp_path / "memory" / "study.yml")
    again = benchmark.study(tmp_path / "memory" / "study.yml", dataset=data, out=tmp_path / "b", **quick)
    assert again.score.tolist() == first.score.tolist()


def test_no_study_file_is_lost(cli, tmp_path):
    out = tmp_path / "out"
    mine = write(out / "study.yml", f"datasets: ['{tiny(tmp_path)}']\npipelines: [mdm]\n")
    text = mine.read_text()
    assert "study-2.yml repeats this run" in cli("study", mine, "--out", out, *QUICK).err
    assert mine.read_text() == text

    whole = (out / "study-2.yml").read_text()
    assert cli("study", out / "study-2.yml", "--subjects", 1, "--out", out, *QUICK).status == 0
    assert [path.read_text() for path in out.glob("study-earlier-*.yml")] == [whole]

    edited = (out / "study-2.yml").read_text() + "# my remark\n"
    (out / "study-2.yml").write_text(edited)
    assert cli("study", mine, "--out", out, *QUICK).status == 0
    assert (out / "study-2.yml").read_text() == edited
    assert (out / "study-3.yml").read_text() == whole


def test_results_inside_the_pipeline_folder_are_not_taken_for_pipelines(cli, tmp_path):
    own_pipeline(tmp_path / "own", "shrunk", "class Mine(LDA): pass")
    command = ("run", tmp_path / "own", "--dataset", tiny(tmp_path, subjects=1), "--out", tmp_path / "own" / "results")
    assert cli(*command, *QUICK).status == 0
    assert "0 fits computed" in cli(*command, *QUICK).err


def test_a_newer_study_file_is_refused(cli, tmp_path):
    outcome = cli("study", write(tmp_path / "study.yml", "pipelines: [mdm]\nnovel: 1\nrecorded: {format: 2}\n"))
    assert outcome.status == 2
    assert "has format 2" in outcome.err


@pytest.mark.parametrize(
    ("kind", "base", "load"),
    [
        ("paradigms", Paradigm, load_paradigm),
        ("evaluations", Evaluation, load_evaluation),
        ("datasets", Dataset, load_dataset),
    ],
)
def test_every_shipped_definition_is_written_without_loss(kind, base, load, tmp_path):
    for path in files_in(shipped_folder(kind)):
        original = load(path)
        (tmp_path / "copy.yml").write_bytes(as_yaml(keys_of(original)))
        copy = build(kind, base, read_document(tmp_path / "copy.yml"))
        assert (type(copy), copy.model_dump(exclude={"aliases"})) == (
            type(original),
            original.model_dump(exclude={"aliases"}),
        )


WORDS = st.sampled_from(["1e3", "12e45", "010", "1:30", "no", "null", "“a”", "2020-01-01", "*", "<<", "=", "é", ""])
SCALARS = WORDS | st.integers() | st.floats(allow_nan=False) | st.none() | st.booleans() | st.just(YesNo("off"))
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner) | st.tuples(inner) | st.dictionaries(WORDS, inner), max_leaves=20
)


@given(VALUES)
def test_yaml_is_read_back_with_its_types(tmp_path_factory, value):
    path = tmp_path_factory.getbasetemp() / "value.yml"
    path.write_bytes(as_yaml({"key": value, "word": YesNo("no"), "text": "no"}))
    read = read_document(path).data
    assert repr(read["key"]) == repr(value)
    assert (type(read["word"]), type(read["text"])) == (YesNo, str)
