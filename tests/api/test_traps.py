"""Ways in which a result could be stale, mislabelled or dropped without a word."""

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import VotingClassifier
from sklearn.pipeline import make_pipeline

import benchmark
from benchmark.datasets.load import load_dataset
from benchmark.definitions.fingerprint import fingerprint
from benchmark.errors import Unsuitable
from benchmark.evaluations.base import Evaluation
from benchmark.methods.imagery import LogVariance
from benchmark.paradigms.load import load_paradigm
from benchmark.paradigms.loader import TrialLoader
from tests.helpers import own_pipeline, tiny, write


@pytest.fixture
def options(tmp_path):
    return {"dataset": tiny(tmp_path), "out": tmp_path / "out", "jobs": 1, "no_report": True, "subjects": np.int64(1)}


def test_a_file_that_a_step_reads_beside_itself_is_in_the_key(tmp_path, options):
    code = """
    class Mine(LDA):
        def decision_function(self, X):
            return np.loadtxt(os.path.join(os.path.dirname(__file__), "sign.txt")) * super().decision_function(X)
    """
    pipeline, scores = own_pipeline(tmp_path, "p", code), []
    for sign in ("1", "-1"):
        write(tmp_path / "sign.txt", sign)
        scores.append(benchmark.run(pipeline, **options).score.item())
    assert scores[0] == pytest.approx(1 - scores[1])
    assert scores[0] > 0.6


def test_a_module_that_is_imported_late_and_a_member_called_model_are_in_the_key(tmp_path, monkeypatch):
    def late():
        import imported_late

        return imported_late

    monkeypatch.syspath_prepend(tmp_path)
    prints = set()
    for text in ("A = 1", "A = 22"):
        write(tmp_path / "imported_late.py", text)
        prints |= {fingerprint(late), fingerprint(type("Mine", (), {"model_name": text}))}
    assert len(prints) == 4


def test_torchs_generator_follows_the_seed(tmp_path, options):
    code = """
    import torch
    class Mine(LDA):
        def decision_function(self, X):
            return torch.rand(len(X)).numpy()
    """
    pipeline = own_pipeline(tmp_path, "p", code)
    first, second = (benchmark.run(pipeline, **options | {"out": tmp_path / name}, seed=np.int64(1)) for name in "ab")
    assert first.score.item() == second.score.item()


def test_two_paradigms_of_one_name_are_refused(tmp_path, options):
    text = "pipelines: mdm\nparadigms: [{extends: MotorImagery, band: [8, 12]}, {extends: MotorImagery, band: [9, 30]}]"
    with pytest.raises(benchmark.InputError, match="Two paradigms"):
        benchmark.study(write(tmp_path / "s.yml", text), **options)


def test_a_sweep_labels_no_score_with_a_value_that_had_no_effect(tmp_path, options):
    study = write(tmp_path / "s.yml", "pipelines: [mdm, fbcsp-optsvm]\nsweeps: {paradigm.band: [[8, 12], [40, 50]]}")
    scores = benchmark.study(study, **options)
    assert set(scores.pipeline) == {"MDM"}
    assert [one["what"] for one in scores.attrs["skipped"]] == ["FBCSP + optSVM"]
    with pytest.raises(benchmark.InputError, match="cannot change the subjects"):
        benchmark.study(write(study, "pipelines: mdm\nsweeps: {dataset.subjects: [2, 4]}"), **options)


def test_classes_that_a_bare_estimator_is_not_run_on_are_named(options, capsys):
    benchmark.run(make_pipeline(LogVariance(), LinearDiscriminantAnalysis()), **options)
    assert "leaves out the trials of feet" in capsys.readouterr().err


def test_a_grid_that_cannot_be_searched_by_auc_says_what_to_do(options):
    voting = make_pipeline(LogVariance(), VotingClassifier([("lda", LinearDiscriminantAnalysis())]))
    pipeline = {"name": "vote", "pipeline": voting, "param_grid": {"votingclassifier__lda__solver": ["svd", "lsqr"]}}
    assert "tune_by: accuracy" in benchmark.run(pipeline, **options).attrs["failures"][0]["reason"]


def test_a_spelling_that_would_swap_the_positive_class_is_declined():
    dataset = load_dataset("simulated-p300").model_copy(update={"events": {"Target": 1, "nontarget": 2}})
    with pytest.raises(Unsuitable, match="positive class"):
        load_paradigm("P300").classes_for(dataset)


def test_a_subclass_of_a_dataset_is_not_cached_on_its_parents_word():
    from benchmark.datasets.simulated.imagery import SimulatedImagery

    read = []

    class Mine(SimulatedImagery):
        def recordings(self, subject, classes):
            read.append(subject)
            return super().recordings(subject, classes)

    for _ in range(2):
        source = TrialLoader(Mine(name="mine"), load_paradigm("MotorImagery"), "1", 0)
        source.reload(source.load()[1])
    assert read == ["1", "1"]


def test_inherited_files_are_found_beside_the_file_that_names_them(tmp_path):
    keys = "paradigm: imagery\nfiles: s{subject}.edf\nevents: {a: 1, b: 2}\ninterval: [0, 1]"
    write(tmp_path / "a" / "base.yml", keys)
    write(tmp_path / "a" / "s1.edf", "")
    write(tmp_path / "b" / "s2.edf", "")
    assert list(load_dataset(write(tmp_path / "b" / "d.yml", "extends: ../a/base.yml")).subject_ids()) == ["1"]


def test_pipelines_that_are_ranked_together_on_unlike_trials_are_pointed_out(tmp_path, options, capsys):
    write(tmp_path / "short.yml", "extends: LeftRightImagery\nwindow: [0, 1]")
    benchmark.run("mdm", own_pipeline(tmp_path, "p", "class Mine(LDA): pass", paradigm="short.yml"), **options)
    assert "differ in window" in capsys.readouterr().err


def test_a_misspelt_scope_is_refused_and_not_taken_for_another():
    with pytest.raises(TypeError, match="scope must be"):

        class Mine(Evaluation):
            scope = "subjects"
