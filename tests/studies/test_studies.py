import json

import pytest

import benchmark
from tests.helpers import tiny, write

STUDY = """
datasets: [Tiny.yml]
paradigms:
  - {extends: LeftRightImagery, name: Mine}
pipelines: [csp-lda, mdm]
sweeps:
  - paradigm.window: [[0, 1], [0, 2]]
  - pipeline.csp__nfilter: [2, 4]
    evaluation.train_size: [4, 50]
"""


def test_each_point_of_a_sweep_equals_a_run_with_those_keys(tmp_path):
    dataset, options = tiny(tmp_path), {"jobs": 1, "no_report": True, "subjects": "2"}
    scores = benchmark.study(write(tmp_path / "s.yml", STUDY), out=tmp_path / "study", **options)
    assert set(scores.subject) == {"2"}
    short = write(tmp_path / "p.yml", "extends: LeftRightImagery\nwindow: [0, 1]")
    direct = benchmark.run("csp-lda", "mdm", dataset=dataset, paradigm=short, out=tmp_path / "run", **options)
    assert scores[scores["sweep:paradigm.window"] == "[0, 1]"].score.tolist() == direct.score.tolist()
    filters = scores.dropna(subset="sweep:pipeline.csp__nfilter")
    assert list(zip(filters.pipeline, filters.n_train, strict=True)) == [("CSP + LDA", 8)] * 2
    left_out, *too_large = scores.attrs["skipped"]
    assert left_out["what"] == "MDM"
    assert ["fewer than the 50" in skipped["reason"] for skipped in too_large] == [True] * 4  # each session is named
    factors = {entry["factor"] for entry in json.loads((tmp_path / "study" / "stats.json").read_text())}
    assert any("paradigm.window" in factor for factor in factors)


def test_stages_run_before_and_after(tmp_path):
    tiny(tmp_path)
    code = """
    from benchmark.studies.stages import Stage
    class Count(Stage):
        file: str
        def run(self, context):
            (context.folder / self.file).write_text(str(context.outcome and len(context.outcome.scores)))
    """
    write(tmp_path / "mine.py", code)
    text = "datasets: Tiny.yml\npipelines: mdm\n"
    text += "before: [{type: mine.Count, file: a}]\nafter: [{type: mine.Count, file: b}]"
    benchmark.study(write(tmp_path / "s.yml", text), out=tmp_path, jobs=1, no_report=True)
    assert [(tmp_path / name).read_text() for name in "ab"] == ["None", "2"]


@pytest.mark.parametrize(
    ("asked", "taken"), [("PhysionetMI", "Paper-Physionet"), ("bnci2014_001", "Paper-BNCI2014-001")]
)
def test_dataset_narrows_a_study_to_its_own_version(cli, asked, taken):
    done = cli("study", "moabb", "--dataset", asked, "--subjects", "1-2", "--dry-run")
    assert {line.split()[0] for line in done.out.splitlines() if "subjects 1, 2" in line} == {taken}
    assert "12 combinations" in done.out


def test_a_sweep_tells_one_training_trial_from_all_of_them(tmp_path):
    keys = f"datasets: {tiny(tmp_path).name}\npipelines: mdm\nsweeps: {{evaluation.train_size: [1, 1.0]}}\n"
    scores = benchmark.study(write(tmp_path / "sizes.yml", keys), out=None, jobs=1)
    assert benchmark.compare(scores).stats[-1]["levels"] == ["1", "100%"]
