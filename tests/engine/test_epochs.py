"""Pipeline files in MOABB's format, also those that need MNE epochs, against MOABB's own evaluation."""

import numpy as np
import pytest
import yaml
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline

import benchmark
from benchmark.datasets.load import load_dataset
from benchmark.engine.epochs import caveats, takes_epochs
from benchmark.methods.ssvep import CCA
from benchmark.paradigms.cutting import cut_subject
from benchmark.paradigms.epochs import as_epochs
from benchmark.paradigms.load import load_paradigm
from tests.paradigms.as_moabb import as_moabb


def step(name, module, **parameters):
    return {"name": name, "from": module, "parameters": parameters}


def classifier(name, **parameters):
    return [step(f"SSVEP_{name}", "moabb.pipelines.classification", **parameters)]


FOLDS = StratifiedKFold(5, shuffle=True, random_state=42)
TANGENT_SPACE = [step("TangentSpace", "pyriemann.tangentspace"), step("LogisticRegression", "sklearn.linear_model")]
WITH_EPOCHS = {
    **{name: classifier(name) for name in ("CCA", "itCCA", "eCCA")},
    **{name: classifier(name, n_fbands=2) for name in ("TRCA_R", "SSCOR", "TDCA")},
}
P300 = {
    "ts": [step("XdawnCovariances", "pyriemann.estimation", nfilter=1), *TANGENT_SPACE],
    "lda": [
        step("Xdawn", "pyriemann.spatialfilters", nfilter=1),
        step("Vectorizer", "mne.decoding"),
        step("LinearDiscriminantAnalysis", "sklearn.discriminant_analysis"),
    ],
}
FILTER_BANK = {
    "ts": [
        step("ExtendedSSVEPSignal", "moabb.pipelines"),
        step("Covariances", "pyriemann.estimation", estimator="oas"),
        *TANGENT_SPACE,
    ]
}


@pytest.fixture
def flicker():
    events = {"13": 1, "9.25": 2, "17": 3}  # neither alphabetical nor rising
    return load_dataset("simulated-ssvep").with_keys(events=events, phases=None, trials=5, subjects=1)


def both_sides(folder, files, paradigm, dataset):
    """Our scores of these files, and the estimators that moabb builds from the same files."""
    from moabb.pipelines.utils import parse_pipelines_from_directory

    (folder / "files").mkdir()
    for name, steps in files.items():
        text = yaml.safe_dump({"name": name, "paradigms": [paradigm], "pipeline": steps}, sort_keys=False)
        (folder / "files" / f"{name}.yml").write_text(text, encoding="utf-8")
    scores = benchmark.run(folder / "files", dataset=dataset, out=folder / "out", jobs=1, no_report=True)
    assert not scores.attrs["failures"]
    parsed = parse_pipelines_from_directory(str(folder / "files"))
    return dict(zip(scores.pipeline, scores.score, strict=True)), {one["name"]: one["pipeline"] for one in parsed}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("paradigm", "files"), [("SSVEP", WITH_EPOCHS), ("P300", P300)])
def test_scores_equal_those_of_moabbs_evaluation(tmp_path, flicker, paradigm, files):
    import moabb.paradigms
    from moabb.evaluations import WithinSessionEvaluation

    epochs = paradigm == "SSVEP"
    dataset = flicker if epochs else load_dataset("simulated-p300").with_keys(subjects=1)
    ours, pipelines = both_sides(tmp_path, files, paradigm, dataset)
    evaluation = WithinSessionEvaluation(
        paradigm=getattr(moabb.paradigms, paradigm)(),
        datasets=[as_moabb(dataset)],
        random_state=42,
        hdf5_path=str(tmp_path / "moabb"),
        return_epochs=epochs,  # as moabb.benchmark() does for these classifiers
        mne_labels=epochs,
    )
    theirs = evaluation.process(pipelines)
    assert ours == pytest.approx(dict(zip(theirs.pipeline, theirs.score, strict=True)), abs=1e-7)  # stored as float32
    assert len(ours) == len(files) and len(set(ours.values())) > 1


@pytest.mark.filterwarnings("ignore")
def test_classifiers_that_hang_on_rounding_agree_on_the_same_bits_and_get_a_note(tmp_path, flicker):
    from moabb.paradigms import SSVEP

    files = {"TRCA": classifier("TRCA", n_fbands=2), "MsetCCA": classifier("MsetCCA")}
    ours, pipelines = both_sides(tmp_path, files, "SSVEP", flicker)
    epochs, labels, _ = SSVEP().get_data(as_moabb(flicker), [1], return_epochs=True)
    epochs.apply_function(lambda volts: volts * 1e6 * 1e-6, channel_wise=False)  # we keep trials in microvolts
    for name, model in pipelines.items():
        folds = [model.fit(epochs[a], labels[a]).score(epochs[b], labels[b]) for a, b in FOLDS.split(labels, labels)]
        assert ours[name] == pytest.approx(np.mean(folds), abs=1e-12)
        assert "last digit" in caveats(model)[0]
    assert not caveats(make_pipeline(CCA()))


def test_a_filter_bank_file_scores_as_on_moabbs_trials(tmp_path, flicker):
    """MOABB's evaluations pass on only the first band, so the reference is its `get_data` with its folds."""
    from moabb.paradigms import FilterBankSSVEP

    ours, pipelines = both_sides(tmp_path, FILTER_BANK, "FilterBankSSVEP", flicker)
    data, labels, _ = FilterBankSSVEP().get_data(as_moabb(flicker), [1])
    theirs = cross_val_score(pipelines["ts"], data, labels, cv=FOLDS)
    assert ours["ts"] == pytest.approx(theirs.mean(), abs=1e-12)


def test_epochs_hold_the_trials_in_volts_under_their_class_names(flicker):
    trials = cut_subject(flicker, load_paradigm("SSVEP").with_keys(latency=0.25), "1", seed=0)
    epochs = as_epochs(trials)
    assert (epochs.tmin, epochs.info["sfreq"], tuple(epochs.ch_names)) == (0.25, 256, trials.channels)
    np.testing.assert_allclose(epochs["9.25"].get_data(units="uV"), trials.data[trials.origins.label == "9.25"])


def test_a_step_asks_for_epochs_by_its_needs():
    class Own(ClassifierMixin, BaseEstimator):
        needs = ("epochs",)

    assert takes_epochs(make_pipeline(Own()))
    assert not takes_epochs(make_pipeline(CCA()))
