"""The files are simulated, and built to the layout that the challenge published."""

import numpy as np
import pytest

from benchmark.datasets.load import load_dataset
from benchmark.definitions.lookup import shipped_folder
from benchmark.errors import InputError
from benchmark.paradigms.load import load_paradigm
from benchmark.paradigms.loader import TrialLoader
from tests.datasets.ner_files import FEEDBACKS, write_ner


def trials_of(folder, subject="02"):
    dataset = load_dataset("BCI-NER-2015", folder)
    return TrialLoader(dataset, load_paradigm("ErrP").with_keys(band=None), subject, 0).load()[0]


def test_each_feedback_gets_its_own_label_whatever_the_order_of_the_table(tmp_path):
    labels = write_ner(tmp_path, ["02", "06"], sessions=2)
    assert load_dataset("BCI@NER", tmp_path).subject_ids() == ["02", "06"]
    trials = trials_of(tmp_path, "06")
    assert trials.origins.label.tolist() == [("Error", "Correct")[label] for label in labels["06"]]
    assert trials.origins.start.tolist() == pytest.approx([*FEEDBACKS, *FEEDBACKS])
    assert (trials.sfreq, trials.channels[-1]) == (200, "P08")  # without EOG and the markers
    # The files hold a step of 80 microvolts after each error.
    steps = trials.data[:, 0, :100].mean(axis=1)
    assert np.array_equal(steps > 40, trials.origins.label == "Error")


def test_a_corrected_table_is_not_answered_from_the_cache(tmp_path):
    write_ner(tmp_path, ["02"])
    before, table = trials_of(tmp_path).origins.label, tmp_path / "bci-ner-2015/TrainLabels.csv"
    text = table.read_text(encoding="utf-8")
    table.write_text(text.replace(",0", ",x").replace(",1", ",0").replace(",x", ",1"), encoding="utf-8")
    assert (trials_of(tmp_path).origins.label != before).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda lines: lines[:-1], "has 6 feedbacks.*5 rows"),
        (lambda lines: [*lines, lines[-1]], "line 8: labels .* a second time"),
        (lambda lines: [*lines[:-1], lines[-1][:-1] + "0.5"], "line 7: is not like"),
        (lambda lines: ["Id,Label", *lines[1:]], "needs the columns IdFeedBack"),
        (lambda lines: [], "no TrainLabels.csv"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(tmp_path, change, message):
    write_ner(tmp_path, ["02"])
    table = tmp_path / "bci-ner-2015/TrainLabels.csv"
    lines = change(table.read_text(encoding="utf-8").splitlines())
    table.write_text("\n".join(lines) + "\n", encoding="utf-8") if lines else table.unlink()
    with pytest.raises(InputError, match=message):
        trials_of(tmp_path)


def test_the_bhutan_template_works_once_it_is_saved_as_yaml(tmp_path):
    import mne

    texts = ["Eye blinking", "Eye movement", "Eyes closed", "Eyes opened", "Jaw clenching"]
    signal = np.random.default_rng(0).standard_normal((3, 40 * 256)) * 2e-5
    raw = mne.io.RawArray(signal, mne.create_info(["Fp1", "Cz", "O1"], 256, "eeg"), verbose="error")
    (tmp_path / "bhutan").mkdir()
    raw.set_annotations(mne.Annotations(2 + 7 * np.arange(5), 5, texts)).export(
        tmp_path / "bhutan/a.edf", verbose="error"
    )
    (tmp_path / "bhutan.yml").write_bytes((shipped_folder("datasets") / "bhutan.yml.template").read_bytes())
    paradigm = load_paradigm("SPEED-State").with_keys(cleaning="baseline")
    trials = TrialLoader(load_dataset(tmp_path / "bhutan.yml"), paradigm, "a", 0).load()[0]
    assert trials.data.shape == (5, 19, 1280)
    assert trials.origins.label.tolist() == [text.lower().replace(" ", "_") for text in texts]


def test_the_papers_physionet_task_is_the_executed_runs_of_105_subjects(real_data):
    dataset = load_dataset("SPEED-Physionet", real_data)
    assert set(map(str, range(1, 110))) - set(dataset.subject_ids()) == {"88", "90", "92", "100"}
    trials = TrialLoader(dataset, load_paradigm("SPEED-Imagery").with_keys(cleaning="baseline"), "1", 0).load()[0]
    assert list(dict.fromkeys(trials.origins.run)) == ["3", "7", "11"]
    assert (trials.data.shape, trials.tmin, trials.sfreq) == ((45, 19, 1280), -0.5, 256)
