"""Channels and event codes are matched by name."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmark.datasets.channels import channel_key, match_channels
from benchmark.datasets.own.labelling import classes_of, codes_of
from benchmark.datasets.readers.naming import kind_of
from benchmark.errors import InputError


@pytest.mark.parametrize(
    ("one", "other"),
    [("Fc5.", "FC5"), ("EEG FP1-REF", "Fp1"), ("EEG T3-LE", "T7"), ("T3-T5", "T7-P7"), ("Iz..", " iz")],
)
def test_spellings_of_one_channel(one, other):
    assert channel_key(one) == channel_key(other)


def test_a_bipolar_pair_is_not_its_first_electrode_and_the_closer_name_wins():
    assert match_channels(["Fp1", "T7", "T3"], ["FP1-F7", "t3", "T7."]) == [None, 2, 1]
    assert match_channels(["T3", "T7"], ["T7"]) == [None, 0]
    with pytest.raises(InputError, match="'EEG C3-REF' or 'EEG C3-LE'"):
        match_channels(["C3"], ["EEG C3-REF", "EEG C3-LE"])


@given(st.permutations(["Fp1", "F7", "T7", "C3", "Cz", "P8", "O1", "Oz"]))
def test_position_plays_no_part(names):
    found = match_channels(sorted(names), [f"EEG {name.upper()}-REF" for name in names])
    assert [names[at] for at in found] == sorted(names)


def test_kinds_of_channel():
    names = ["EEG EKG1-REF", "HEOG", "EOG-left", "EMG2", "Marker0", "STI 014", "Accel X", "TP9", "T1", "EXG1", "M1"]
    assert list(map(kind_of, names)) == ["ecg", "eog", "eog", "emg", "stim", "stim", "misc", *["eeg"] * 4]


@pytest.mark.parametrize(
    ("code", "texts", "matched"),
    [
        (1, ["Stimulus/S  1", "Response/R  1", "Stimulus/S 11", "Optic/O  1"], ["Stimulus/S  1"]),
        ("S 1", ["Stimulus/S  1", "Stimulus/S 10"], ["Stimulus/S  1"]),
        ("R1", ["Response/R  1", "Stimulus/S  1"], ["Response/R  1"]),
        (12, ["S 12", "12x"], ["S 12"]),
        (1.0, ["1", "1.0", "10", "T1"], ["1", "1.0"]),
        ("left", ["Comment/Left", "leftover"], ["Comment/Left"]),
        ("a", ["a", "A"], ["a"]),
        ("left/*", ["left/hit", "left/miss", "right/hit"], ["left/hit", "left/miss"]),
        ([1, "T[0]"], ["01", "T[0]", "T0"], ["01", "T[0]"]),
    ],
)
def test_what_a_code_matches(code, texts, matched):
    assert sorted(classes_of(texts, codes_of({"mine": code}))) == matched


def test_a_code_with_two_readings_is_refused():
    with pytest.raises(InputError, match="'Event/254' or 'Stimulus/S254'"):
        classes_of(["Stimulus/S254", "Event/254"], codes_of({"mine": 254}))
