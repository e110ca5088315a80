"""A pre-trained network is only ever set against the same one without pre-training."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from benchmark.definitions.pipelines import Pipeline, load_pipelines
from benchmark.methods.deep import BendrEncoder, EEGNet, FineTuning, PretextTraining
from benchmark.papers.pretext.arms import compare
from benchmark.papers.pretext.tables import tables_of
from benchmark.papers.speed.gains import gains, random_controls
from benchmark.statistics.convergence import MEASURES, POOLED

pytest.importorskip("torch")


def runs_of(**arms):
    """Each arm is (pretext, model), with six splits."""
    random = np.random.default_rng(0)
    rows = [
        dict(zip(MEASURES, 10 * split + random.normal(size=7), strict=True))
        | {"arm": arm, "pretext": pretext, "twin": model and f"{model} {split}", "pretraining": []}
        for arm, (pretext, model) in arms.items()
        for split in range(6)
    ]
    return pd.DataFrame(rows).assign(epochs=99, seconds_per_epoch=1, seconds_to_eoc=1, seconds=1)


def test_another_architecture_is_no_control():
    comparison = compare(runs_of(A=("noise", "mvit"), B=("none", "eegnet"), C=("none", None)))
    assert comparison.controls == {"A": None} and comparison.tests.empty and comparison.paired.empty
    assert "No control for A" in tables_of(comparison, "simulated")[0].caption


def test_each_arm_is_paired_with_its_own_control_split_by_split():
    arms = {"A": ("noise", "m"), "E0": ("none", "e"), "M0": ("none", "m"), "B": ("mix", "m"), "E": ("mix", "e")}
    runs = runs_of(**arms, LDA=("", None))
    runs = runs[(runs["arm"] != "M0") | (runs["twin"] != "m 2")]  # one fit of a control has failed
    comparison = compare(runs)
    pool = f"{POOLED} (M0)"
    assert comparison.controls == {"A": "M0", "B": "M0", "E": "E0", pool: "M0"}
    tests = comparison.tests.query("measure == 'eoc'")
    pairs = [("A", "B"), ("A", "M0"), ("B", "M0"), ("E", "E0"), (pool, "M0")]
    assert list(zip(tests["first"], tests["second"], strict=True)) == pairs
    assert tests["p_holm"].tolist() == pytest.approx(multipletests(tests["p"], method="holm")[1])
    own, control = (runs["eoc"][runs["arm"] == arm].to_numpy() for arm in ("A", "M0"))
    expected = stats.ttest_rel(np.delete(own, 2), control)
    row = comparison.paired.query("measure == 'eoc' and first == 'A'").iloc[0]
    assert [row["pairs"], row["p"], row["low"], row["high"]] == pytest.approx(
        [5, expected.pvalue, *expected.confidence_interval()]
    )


def test_twins_differ_in_nothing_but_their_pre_training():
    X, y = np.random.default_rng(0).standard_normal((16, 3, 64)), np.arange(16) % 2

    def twin(pretext="none", trials=X, hidden=0.5, seed=0, **keys):
        model = PretextTraining(EEGNet(epochs=1, **keys), pretext, hidden, 1, random_state=seed)
        return model.fit(trials, y).training_record_["twin"]

    assert twin("noise") == twin()
    assert len({twin(), twin(filters=4), twin(hidden=0.25), twin(seed=1), twin(trials=X[::-1])}) == 5


def test_a_fine_tuned_checkpoint_is_the_twin_of_its_random_form():
    X, y = np.random.default_rng(0).standard_normal((8, 3, 384)), np.arange(8) % 2
    keys = {"checkpoint": "tests/methods/deep/simulated-bendr-v1.safetensors", "channels": ["C3", "Cz", "C4"]}
    models = [FineTuning(BendrEncoder(untrained=one, **keys), epochs=1, random_state=0) for one in (False, True)]
    first, second = (model.fit(X, y).training_record_ for model in models)
    assert (first["pretext"], second["pretext"], first["twin"]) == ("checkpoint", "none", second["twin"])
    wider = FineTuning(BendrEncoder(untrained=True, size="full"), epochs=1, random_state=0)
    pipelines = [Pipeline(name, model) for name, model in zip("wtr", [wider, *models], strict=True)]
    assert (random_controls(pipelines), random_controls(pipelines[:2])) == ({"t": "r"}, {})


def test_the_gain_is_a_paired_difference_over_subjects():
    values = {"net": [0.7, 0.8, 0.6, 0.9], "random": [0.6, 0.6, 0.55]}
    rows = [(name, subject, score) for name, its in values.items() for subject, score in enumerate(its)]
    scores = pd.DataFrame(rows, columns=["pipeline", "subject", "score"]).assign(dataset="D", setting="", metric="M")
    (row,) = gains(scores, {"net": "random"})
    interval = stats.ttest_rel(values["net"][:3], values["random"]).confidence_interval()
    assert [row["subjects"], row["gain"], row["low"], row["high"]] == pytest.approx([3, 0.35 / 3, *interval])


def test_the_shipped_random_control_takes_several_seeds():
    assert load_pipelines("bendr-random-control", check_ready=False)[0][0].seeds == 5
