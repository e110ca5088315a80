"""The cheap checks, on simulated trials with planted faults."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from benchmark.audit.checks import Audit
from benchmark.audit.signals import inspect_trials
from benchmark.audit.timing import classes_by_run, overlapping_pairs
from benchmark.evaluations.base import Split
from benchmark.evaluations.load import load_evaluation
from benchmark.evaluations.order import comes_in_blocks, runs_score
from benchmark.paradigms.trials import Origins, Trials


def simulate(subject="1", count=40, *, labels=None, step=4.0, dataset="D", channels=4, band=(8, 32), **columns):
    random = np.random.default_rng([int(subject), ord(dataset)])
    labels = random.permutation(np.arange(count) % 2) if labels is None else np.asarray(labels)
    count = len(labels)
    noise = random.normal(0, 20, (count, channels, 512))
    data = signal.sosfilt(signal.butter(4, band, "band", fs=128, output="sos"), noise)[..., 256:]
    start = step * np.arange(count)
    named = {"dataset": dataset, "subject": subject, "session": "0", "run": "0", "block": "", "stretch": ""}
    named |= {"label": labels.astype(str), "start": start, "stop": start + 2} | columns
    origins = Origins(**{name: np.broadcast_to(value, count) for name, value in named.items()})
    names = tuple(f"E{number}" for number in range(channels))
    return Trials(data=data, origins=origins, sfreq=128.0, channels=names, tmin=0.0, facts={})


def audit(*subjects, evaluation=None):
    checks = Audit()
    for trials in subjects:
        checks.add_trials(trials.origins, inspect_trials(trials), "paradigm")
        if evaluation:
            splits, _ = load_evaluation(evaluation).splits(trials.origins, 0)
            assert splits
            checks.add_splits(trials.origins, splits, evaluation)
    return checks.findings()


def kinds(findings):
    return [(found["check"], found["level"]) for found in findings]


def test_sound_data_gives_no_finding():
    assert audit(*(simulate(str(subject)) for subject in range(120)), evaluation="within-session") == []


def test_trials_with_few_possible_shapes_are_not_taken_for_copies():
    assert audit(*(simulate(str(subject), 200, channels=1, band=(10, 10.5)) for subject in range(40))) == []


def test_a_clean_response_that_repeats_is_no_copy():
    trials = simulate(labels=np.arange(60) % 3)
    waves = 300 * np.sin(2 * np.pi * np.outer(9 + np.arange(60) % 3, np.arange(256) / 128))
    assert audit(replace(trials, data=trials.data + waves[:, None])) == []


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data,
        lambda data: data.astype(np.float32).astype(float),
        lambda data: np.round(data * 2) / 2,
        lambda data: 3 * data[:, ::-1] + 50,
    ],
    ids=["same", "single precision", "rounded to 0.5 µV", "other gain, order and offset"],
)
def test_a_copied_recording_is_found_among_many(change):
    subjects = [simulate(str(subject)) for subject in range(1, 31)]
    subjects[20] = replace(subjects[20], data=change(subjects[3].data))
    [found] = audit(*subjects)
    assert (found["check"], found["level"], found["dataset"]) == ("copies", "leak", "D")
    assert "40 trials in subject 4 (session 0, run 0) and in subject 21 (session 0, run 0)" in found["message"]
    assert audit(*reversed(subjects)) == [found]


def test_one_copied_trial_is_found_in_a_run_a_session_or_a_dataset():
    trials = simulate(session=np.repeat(["a", "b"], 20))
    other = simulate(dataset="E")
    trials.data[7], trials.data[30], other.data[5] = trials.data[2], trials.data[11], trials.data[15]
    text = " ".join(found["message"] for found in audit(trials, other))
    assert "1 trial in subject 1 (session a, run 0) twice" in text
    assert "1 trial in subject 1 (session a, run 0) and in subject 1 (session b, run 0)" in text
    assert "1 trial in D subject 1 (session a, run 0) and in E subject 1" in text


def test_copies_are_found_in_a_filter_bank():
    bank = np.stack([simulate(band=band).data for band in ((8, 12), (12, 16))], axis=-1)
    assert kinds(audit(*(replace(simulate(subject), data=bank) for subject in "12"))) == [("copies", "leak")]


def test_a_subject_that_comes_again_is_no_copy_and_hides_none():
    first, second = simulate("1"), simulate("2")
    assert audit(*[first, second] * 10) == []
    [found] = audit(*[first, replace(second, data=first.data)] * 10)
    assert "40 trials" in found["message"]


def test_many_copies_give_one_short_finding():
    data = simulate().data
    [found] = audit(*(replace(simulate(str(subject)), data=data) for subject in range(50)))
    assert len(found["message"]) < 600


def test_flat_and_nan_channels_are_named_and_are_no_copies():
    first, second, dead = simulate("1"), simulate("2"), simulate("3", dataset="E")
    first.data[:10, 1] = 7.0
    second.data[3, 2, 101] = np.nan
    dead.data[:] = 0
    found = audit(first, second, dead)
    assert kinds(found) == [("NaN channels", "warning"), ("flat channels", "warning"), ("flat channels", "warning")]
    assert "subject 2: E2 in 1 of 40 trials" in found[0]["message"]
    assert "subject 1: E1 in 10 of 40 trials" in found[1]["message"]


@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e3, 1e6])
def test_one_run_in_a_wrong_unit_is_found(factor):
    trials = simulate(run=np.repeat(["a", "b", "c", "d"], 10))
    trials.data[20:30] *= factor
    [found] = audit(trials)
    assert found["check"] == "units"
    assert "run c" in found["message"]


def test_imbalance_names_the_worst_subject():
    [found] = audit(simulate("1", labels=[0, 0, 1] * 10), simulate("2", labels=[0, 0, 0, 0, 1] * 6), simulate("3"))
    assert "subjects 1, 2, at worst 24 0 to 6 1 in a session (subject 2)" in found["message"]


@pytest.mark.parametrize(
    ("evaluation", "level"), [("within-session", "leak"), ("chronological", "info"), ("cross-session", "info")]
)
def test_blocked_labels_leak_only_where_folds_cut_the_blocks(evaluation, level):
    trials = simulate(labels=np.arange(200) // 10 % 2, session=np.repeat(["a", "b"], 100))
    assert kinds(audit(trials, evaluation=evaluation)) == [("blocked labels", level)]


def test_trials_that_are_only_stored_by_class_raise_no_leak():
    cut = simulate(labels=np.arange(40) // 20, start=np.nan, stop=np.nan)
    joined = replace(simulate(labels=np.arange(40) // 20), notes=("moabb: stacked to create continuous data",))
    for trials in (cut, joined):
        assert kinds(audit(trials, evaluation="within-session")) == [("blocked labels", "info")]


def test_overlap_is_a_leak_where_overlapping_windows_share_their_label():
    labels = np.repeat(np.random.default_rng(0).permutation(np.arange(60) % 2), 3)
    start = np.repeat(10.0 * np.arange(60), 3) + np.tile([0, 0.5, 1], 60)
    crops = simulate(labels=labels, start=start, stop=start + 2)
    assert ("overlapping windows", "leak") in kinds(audit(crops, evaluation="within-session"))
    assert ("overlapping windows", "leak") not in kinds(audit(crops, evaluation="chronological"))
    assert kinds(audit(simulate(count=200, step=1.5), evaluation="within-session")) == [
        ("overlapping windows", "warning")
    ]
    assert audit(simulate(step=2.0), evaluation="within-session") == []  # they only touch


@pytest.mark.parametrize("side", ["train", "select"])
def test_a_test_trial_on_another_side_is_a_leak(side):
    checks = Audit()
    split = replace(Split(np.arange(10), np.arange(30, 40)), **{side: np.arange(20, 31)})
    checks.add_splits(simulate().origins, [split], "mine")
    assert kinds(checks.findings()) == [("shared trials", "leak")]


@given(st.lists(st.tuples(st.integers(0, 1), st.integers(0, 20), st.integers(1, 8)), min_size=1, max_size=15))
def test_overlapping_pairs_are_those_of_a_plain_search(windows):
    run, start, length = np.array(sorted(windows, key=lambda window: window[0])).T
    origins = simulate(count=len(run), run=run.astype(str), start=1.0 * start, stop=1.0 * start + length).origins
    expected = {
        (i, j)
        for i, j in itertools.combinations(range(len(run)), 2)
        if run[i] == run[j] and max(start[i], start[j]) < min(start[i] + length[i], start[j] + length[j])
    }
    assert {tuple(sorted(pair)) for pair in zip(*overlapping_pairs(origins), strict=True)} == expected


def test_the_runs_score_is_standard_over_all_orders():
    scores = [runs_score(np.array(order))[0] for order in set(itertools.permutations("aaabbcc"))]
    assert (np.mean(scores), np.std(scores)) == pytest.approx((0, 1), abs=1e-12)


def test_shuffled_labels_do_not_come_in_blocks():
    random = np.random.default_rng(0)
    designs = [np.arange(20) % 2, np.arange(45) % 2, np.arange(60) % 12, np.arange(240) % 6 == 0]
    assert not any(comes_in_blocks(random.permutation(labels)) for labels in designs for _ in range(1000))
    assert all(comes_in_blocks(np.sort(labels)) for labels in designs)


@pytest.mark.parametrize(("runs", "length"), [(2, 5), (2, 8), (4, 3), (10, 2)])
@pytest.mark.parametrize("times", [{}, {"start": np.nan, "stop": np.nan}], ids=["timed", "cut"])
def test_classes_from_different_runs_leak_however_short_the_runs_are(runs, length, times):
    run = np.arange(runs * length) // length
    found = audit(simulate(labels=run % 2, run=run.astype(str), **times), evaluation="within-session")
    assert kinds(found) == [("blocked labels", "leak")]
    assert "different runs" in found[0]["message"]


def test_runs_that_hold_only_some_classes_are_told_from_shuffled_ones():
    random, run = np.random.default_rng(0), np.arange(48) // 8
    assert classes_by_run(2 * (run % 2) + np.arange(48) % 2, run)
    assert not classes_by_run(np.arange(48) % 2, np.arange(48))  # a file for each trial
    for classes, length in ((2, 2), (2, 8), (4, 4), (12, 3)):
        shuffled = (random.permutation(np.arange(48) % classes) for _ in range(200))
        assert sum(classes_by_run(labels, np.arange(48) // length) for labels in shuffled) <= 1


def test_blocks_of_three_trials_in_one_run_are_no_finding():
    assert audit(simulate(labels=np.arange(60) // 3 % 2), evaluation="within-session") == []


@pytest.mark.parametrize("step", [32, 128, 192])
def test_overlapping_windows_without_times_are_found_though_each_was_filtered_and_scaled_alone(step):
    random = np.random.default_rng(0)
    whole = random.normal(size=(16, 4, 256 + 3 * step))
    windows = np.array([trial[:, start : start + 256] for trial in whole for start in step * np.arange(4)])
    windows = signal.sosfiltfilt(signal.butter(4, (8, 32), "band", fs=128, output="sos"), windows)
    order = random.permutation(64)
    trials = simulate(labels=(np.arange(64) // 4 % 2)[order], start=np.nan, stop=np.nan)
    trials = replace(trials, data=(10 * windows / windows.std(axis=2, keepdims=True))[order])
    assert kinds(audit(trials, evaluation="within-session")) == [("overlapping windows", "leak")]


@pytest.mark.parametrize(("channels", "band", "hum"), [(4, (8, 32), 0), (1, (10, 11), 0), (4, (8, 32), 3000)])
def test_separate_trials_without_times_do_not_overlap(channels, band, hum):
    for subject in range(10):
        trials = simulate(str(subject), 100, channels=channels, band=band, start=np.nan, stop=np.nan)
        mains = hum * np.sin(2 * np.pi * 50 * (np.arange(256) / 128 + np.arange(100)[:, None, None] / 777))
        assert not len(inspect_trials(replace(trials, data=trials.data + mains)).overlaps)


def test_classes_from_different_sessions_leak_where_sessions_are_pooled():
    sessions = np.arange(40) // 10
    (found,) = audit(simulate(labels=sessions % 2, session=sessions.astype(str)), evaluation="within-subject")
    assert (found["level"], "different sessions" in found["message"]) == ("leak", True)
    assert not audit(simulate(labels=np.arange(40) % 2, session=sessions.astype(str)), evaluation="within-subject")


@pytest.mark.parametrize(("fold", "leaks"), [(np.arange(40) % 5, True), (np.arange(40) // 20, False)])
def test_classes_from_different_subjects_leak_unless_subjects_are_held_out(fold, leaks):
    origins, checks = Origins.join([simulate(str(one), labels=[one % 2] * 10).origins for one in range(4)]), Audit()
    checks.add_splits(origins, [Split(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in set(fold)], "Mine")
    assert ["different subjects" in found["message"] for found in checks.findings()] == [True] * leaks
