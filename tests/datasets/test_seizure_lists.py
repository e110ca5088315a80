import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmark.datasets.seizures.lists import DAY, read_chb_mit, read_siena, read_tusz
from benchmark.datasets.seizures.spans import Margins, Seizure, labelled_spans
from benchmark.errors import InputError

CHB_MIT = {
    "chb01": (42, {3: (2996, 3036), 4: (1467, 1494), 15: (1732, 1772), 16: (1015, 1066), 18: (1720, 1810),
                   21: (327, 420), 26: (1862, 1963)}),
    "chb05": (39, {6: (417, 532), 13: (1086, 1196), 16: (2317, 2413), 17: (2451, 2571), 22: (2348, 2465)}),
    "chb08": (20, {2: (2670, 2841), 5: (2856, 3046), 11: (2988, 3122), 13: (2417, 2577), 21: (2083, 2347)}),
}  # fmt: skip
TUSZ = "# version = csv_v1.0.0\nchannel,start_time,stop_time,label,confidence\n"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    def save(text, encoding="utf-8"):
        path = folder / "list.txt"
        path.write_bytes(text.encode(encoding))
        return path

    folder = tmp_path_factory.mktemp("lists")
    return save


@pytest.mark.parametrize("case", CHB_MIT)
def test_real_chb_mit_summaries(real_data, case):
    listed, (count, seizures) = read_chb_mit(real_data / f"annotations/chbmit/{case}/{case}-summary.txt"), CHB_MIT[case]
    assert len(listed) == count and not any(entry.notes for entry in listed)
    assert {entry.name: entry.seizures for entry in listed if entry.seizures} == {
        f"{case}_{number:02d}.edf": [times] for number, times in seizures.items()
    }
    assert max(entry.duration for entry in listed) < 3700  # also where the clock passes 24:00:00


def test_real_siena_lists_and_the_mistyped_end(real_data):
    first, second = (read_siena(real_data / f"annotations/siena/{n}/Seizures-list-{n}.txt") for n in ("PN00", "PN16"))
    expected = [(1143, 1213), (1220, 1274), (765, math.inf), (1006, 1080), (904, 971), (7184, 7307), (8574, 8681)]
    assert [entry.seizures for entry in first + second] == [[times] for times in expected]
    (note,) = [note for entry in first + second for note in entry.notes]
    assert "line 58: a seizure of PN00-3.edf ends at 19.29.29, after its recording has stopped" in note


@given(st.integers(0, DAY - 1) | st.integers(DAY - 600, DAY - 1), st.integers(0, 40_000), st.integers(1, 900))
def test_siena_times_count_from_the_start_whenever_midnight_comes(saved, start, onset, length):
    def clock(seconds):
        minutes, second = divmod((start + seconds) % DAY, 60)
        return f"{minutes // 60:02d}.{minutes % 60:02d}.{second:02d}"

    (entry,) = read_siena(
        saved(
            f"File name: a.edf\nRegistration start time: {clock(0)}\nRegistration end time: {clock(41_000)}\n"
            f"Seizure start time: {clock(onset)}\nSeizure end time: {clock(onset + length)}\n"
        )
    )
    assert (entry.seizures, entry.duration, entry.notes) == ([(onset, onset + length)], 41_000, [])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_slips_of_sienas_other_lists(saved, encoding):
    text = """File name: PN10-4.5.edf\r
        Registration start time:1 6.00.00
        Registration end time: 20:00:00
        Seizure n 4:
        Start time: 16:10.00
        End time: 16.11.00 opure 16.10.40

        File name: PN10-4.5.edf
        Seizure start time: 17.00.06 (CLINICAL ONSET); 17.00.00 (ELECTRIC ONSET)
        Seizure end time: 17.01.00"""
    (entry,) = read_siena(saved(text, encoding))
    assert entry.seizures == [(600, 660), (3600, 3660)] and len(entry.notes) == 2


def test_chb_mit_without_clock_times_and_with_a_change_of_channels(saved):
    text = """File Name: chb24_01.edf
        Number of Seizures in File: 2
        Seizure Start Time: 480 seconds
        Seizure End Time:  505 seconds
        Seizure Start Time: 2451 seconds
        Seizure End Time: 2476 seconds
        Channels changed:
        Channel 1: FP1-F7
        File Name: chb24_02.edf
        Number of Seizures in File: 0"""
    assert [(one.clock, one.seizures) for one in read_chb_mit(saved(text))] == [
        (None, [(480, 505), (2451, 2476)]),
        (None, []),
    ]


@pytest.mark.parametrize(
    "text",
    [
        TUSZ + "TERM,10.5,30.0,seiz,1.0\nTERM,50,60,seiz,1.0\n",
        TUSZ + "FP1-F7,0,10.5,bckg,1\nFP1-F7,10.5,20,fnsz,1\nF7-T3,12,30,gnsz,1\nT3-T5,50,60,cpsz,1\n",
        TUSZ.replace(",", ";") + "TERM;10,5;30;seiz;1\r\n;;;;\r\nTERM;50;60;SEIZ;1\r\n",
        "version = tse_v1.0.0\n\n0.0 10.5 bckg 1.0\n10.5 30.0 seiz 1.0\n30 50 bckg 1.0\n50 60 seiz 1.0\n",
    ],
)
def test_every_tusz_label_format(saved, text):
    assert read_tusz(saved(text)) == ((10.5, 30), (50, 60))


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_tusz, "", "is empty"),
        (read_tusz, TUSZ, "has no row"),
        (read_tusz, "TERM,1,2,seiz,1\n", "lacks the columns"),
        (read_tusz, TUSZ + "TERM,9,2,seiz,1\n", "line 3"),
        (read_tusz, TUSZ + "TERM,1,2", "line 3"),
        (read_tusz, TUSZ + "TERM,1,2,siez,1\n", "neither a seizure nor bckg"),
        (read_chb_mit, "<html></html>", "no list of seizures"),
        (read_chb_mit, "File Name: a.edf\nNumber of Seizures in File: 1\n", "states 1 seizures, with 0 start"),
        (read_chb_mit, "File Name: a.edf\nFile Start Time: 1:00:00\n", "no number of seizures"),
        (read_siena, "File name: a.edf\nRegistration start time: 25.61.00\n", "line 2: '25.61.00' is no time"),
        (read_siena, "File name: a\nRegistration start time: 1.00.00\nSeizure start time: 2.00.00", "an end time"),
    ],
)
def test_a_damaged_list_is_never_read_as_no_seizure(saved, read, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(text))


SEIZURES = st.lists(st.tuples(st.integers(-60, 160), st.integers(1, 15)), max_size=4, unique_by=lambda one: one[0])
MARGIN = st.integers(0, 40) | st.just(math.inf)


@given(SEIZURES, SEIZURES, MARGIN, st.integers(0, 10), MARGIN, MARGIN)
def test_spans_agree_with_the_rule_applied_to_each_second(sure, possible, preictal, before, after, distance):
    sure, possible = ([Seizure(onset, onset + length) for onset, length in some] for some in (sure, possible))

    def label(time):
        if any(one.onset - before < time < one.end + after for one in sure + possible):
            return []
        if any(0 < one.onset - before - time < preictal for one in sure):
            return ["preictal"]
        near = any(
            -max(distance, preictal + before) < time - one.onset and time - one.end < distance
            for one in sure + possible
        )
        return [] if near else ["interictal"]

    spans = labelled_spans(100, sure, Margins(preictal, before, after, distance), possible)
    for time in (second + 0.5 for second in range(100)):
        assert [span.label for span in spans if span.start < time < span.stop] == label(time)
