import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC

from benchmark.definitions.fingerprint import fingerprint
from benchmark.definitions.pipelines import load_pipelines
from benchmark.runner.subjects import SubjectChoice
from tests.helpers import write


def test_moabbs_files_give_the_estimators_that_moabb_builds(reference):
    import yaml
    from moabb.pipelines.utils import create_pipeline_from_config

    for ours in load_pipelines(reference / "moabb-pipelines", plain=True)[0]:
        keys = yaml.safe_load(ours.path.read_text())
        assert fingerprint(ours.estimator) == fingerprint(create_pipeline_from_config(keys["pipeline"]))
        assert ours.grid == ([keys["param_grid"]] if "param_grid" in keys else [])


def test_a_folder_holds_yaml_and_python_pipelines_and_files_of_steps(tmp_path):
    write(tmp_path / "steps.py", "from sklearn.svm import SVC\nclass Mine(SVC): pass")
    write(
        tmp_path / "CSP + mine.py",
        """
        from steps import Mine
        PIPELINE = {"name": "py", "paradigms": ["leftrightimagery"], "pipeline": Mine(), "param_grid": {"C": (1, 2)}}
        """,
    )
    write(
        tmp_path / "deeper" / "b.YAML",
        """
        name: 7
        paradigms: MotorImagery
        pipeline:
          - {name: SelectKBest, from: sklearn.feature_selection, parameters: {score_func: {function: numpy.var}}}
          - name: SVC
            from: sklearn.svm
            parameters: {C: 1e-3, shrinking: no, class_weight: {0: 1, 1: 5}}
        """,
    )
    python, text = load_pipelines(tmp_path)[0]
    assert (python.name, python.grid, text.name) == ("py", [{"C": [1, 2]}], "7")
    assert text.estimator[0].score_func is np.var
    assert (text.estimator[1].C, text.estimator[1].shrinking, text.estimator[1].class_weight) == (
        1e-3,
        False,
        {0: 1, 1: 5},
    )


def test_a_parameter_that_cloning_loses_is_pointed_out(tmp_path):
    steps = "[{name: Covariances, from: pyriemann.estimation, parameters: {assume_centered: true}}, "
    text = f"name: p\nparadigms: [MotorImagery]\npipeline: {steps}{{name: MDM, from: pyriemann.classification}}]"
    assert "has no effect" in load_pipelines(write(tmp_path / "p.yml", text))[0][0].notes[0]


def test_fingerprints_tell_apart_what_reprs_do_not(tmp_path):
    wide, file = np.zeros(5000), write(tmp_path / "weights.txt", "1")
    frozen = [FrozenEstimator(LogisticRegression().fit([[0], [scale]], [0, 1])) for scale in (1, 2)]
    values = [SVC(C=1), SVC(C=1.0), SVC(C=True), *frozen]
    values += [FunctionTransformer(kw_args={"a": array}) for array in (wide, np.eye(1, 5000, 2500)[0])]
    values += [FunctionTransformer(lambda X: X + 1), FunctionTransformer(lambda X: X + 2)]
    prints = [*map(fingerprint, values), fingerprint(str(file)), fingerprint(str(write(file, "22")))]
    assert len(set(prints)) == len(prints)
    assert [fingerprint(value) for value in values] == prints[:-2]


@given(st.sets(st.integers(1, 30), min_size=1), st.integers(1, 30), st.integers(0, 9))
def test_subjects_are_chosen_by_number_whatever_their_padding(numbers, start, length):
    choice = SubjectChoice.parse(f"{start} - {start + length}, " + ",".join(map(str, numbers)))
    expected = [number for number in range(1, 31) if number in numbers or start <= number <= start + length]
    for form in ("{}", "{:02}", "S{:03}"):
        assert choice.pick([form.format(number) for number in range(1, 31)]) == [*map(form.format, expected)]


@pytest.mark.parametrize("name", ["csp-lda", "CSP-LDA", "CSP + LDA", "csp + lda"])
def test_a_name_is_a_stem_or_a_name_in_any_case(name):
    assert load_pipelines(name)[0][0].name == "CSP + LDA"


def test_a_results_folder_does_not_hide_the_pipeline_of_its_name(tmp_path):
    (tmp_path / "mdm").mkdir()
    assert [one.name for one in load_pipelines("mdm", beside=tmp_path)[0]] == ["MDM"]
