"""One simulated recording, written in the layouts of devices and programs. Each writer fills a folder."""

import json

import numpy as np
import pandas as pd
from scipy.io import savemat

from tests.datasets.own_files import write_rows

CODES = np.array([1, 2, 2, 1, 1, 2] * 2)
MUSE = ["TP9", "AF7", "AF8", "TP10"]
CROWN = ["CP3", "C3", "F5", "PO3", "PO4", "F6", "C4", "CP4"]
THREE = ["C3", "Cz", "C4"]
NOW = 1.7e9


class Simulated:
    """Twelve events, 1.25 s apart, in microvolts of noise."""

    def __init__(self, sfreq, channels, repeats=1):
        self.sfreq, self.codes = sfreq, np.tile(CODES, repeats)
        self.count = (15 * repeats + 1) * sfreq
        self.random = np.random.default_rng(sfreq + channels)
        self.data = self.random.normal(0, 10, (self.count, channels)).round(1)
        self.onsets = (sfreq * (0.5 + 1.25 * np.arange(len(self.codes)))).astype(int)
        self.rows, self.seconds = np.arange(self.count), np.arange(self.count) / sfreq
        self.markers = np.zeros(self.count, dtype=int)
        self.markers[self.onsets] = self.codes

    def trials(self, first=0, last=1):
        """(trials, channels, samples)"""
        start, stop = round(first * self.sfreq), round(last * self.sfreq) + 1
        return np.stack([self.data[onset + start : onset + stop].T for onset in self.onsets])

    def arrivals(self, packet):
        """Unix times of a computer that gets so many samples at once."""
        late = self.random.uniform(0, 0.004, self.count // packet + 1).repeat(packet)[: self.count]
        return NOW + (self.rows // packet + 1) * packet / self.sfreq + late + self.rows % packet * 2e-5

    def slow(self, columns, hold, mean=0.5, spread=0.1):
        return self.random.normal(mean, spread, (self.count, columns)).round(3).repeat(hold, axis=0)[: self.count]

    def held(self):
        return np.max([np.roll(self.markers, shift) for shift in range(self.sfreq)], axis=0)

    def clock(self, times, form="%H:%M:%S.%f"):
        return pd.to_datetime(times, unit="s").strftime(form).str[:-3]


def save(path, *blocks, header=(), above=(), sep=","):
    table = pd.concat([pd.DataFrame(block).reset_index(drop=True) for block in blocks], axis=1)
    text = table.to_csv(index=False, header=list(header) or False, sep=sep, lineterminator="\n")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in above) + text, encoding="utf-8")


def cell(items):
    return np.array([None, *items], dtype=object)[1:]


def brainflow(folder, one):
    others = [one.slow(3, 10), np.full(one.count, 192), np.zeros((one.count, 9))]
    others = [one.slow(3, 10), np.zeros((one.count, 5))] if one.sfreq == 200 else others
    counter = one.rows * (2 if one.sfreq == 125 else 1) % 256
    save(folder / "BrainFlow-RAW_0.csv", counter, one.data, *others, one.arrivals(60), one.markers, sep="\t")


def brainflow_muse(folder, one):
    save(folder / "a.csv", one.rows // 12, one.data, one.slow(1, 1, 0, 300), one.arrivals(12), one.markers, sep="\t")


def brainflow_of_an_unknown_board(folder, one):
    sensors = [one.slow(3, 1, 0.5, 0.02), one.slow(2, 50, 5e4, 1e3), np.full(one.count, 87)]
    save(folder / "a.csv", one.rows % 100, one.data, *sensors, one.arrivals(20), one.markers, sep="\t")


def openbci_3(folder, one):
    above = ["%OpenBCI Raw EEG Data", "%", f"%Sample Rate = {one.sfreq}.0 Hz", "%First Column = SampleIndex"]
    motion = one.slow(3, 1) * (one.rows % 10 == 0)[:, None]
    save(folder / "run1.txt", one.rows % 256, one.data, motion, one.clock(one.arrivals(15)), above=above)
    write_rows(
        folder / "run1_events.csv", [["onset,label"], *([f"{s / one.sfreq},{one.markers[s]}"] for s in one.onsets)]
    )


def openbci_5(folder, one):
    above = ["%OpenBCI Raw EEG Data", "%Number of channels = 8", "%Sample Rate = 250 Hz", "%Board = Cyton"]
    header = ["Sample Index", *(f"EXG Channel {at}" for at in range(8)), *(f"Accel Channel {at}" for at in range(3))]
    header += ["Other", "Other", "Digital Channel 0 (D11)", "Timestamp", "Other", "Timestamp (Formatted)"]
    times = one.arrivals(120)
    rest = [np.full(one.count, 192), one.slow(1, 10), one.rows // 700 % 2, times, one.markers, one.clock(times)]
    save(folder / "a.txt", one.rows % 256, one.data, one.slow(3, 10), *rest, header=header, above=above)


def mind_monitor(folder, one, step=None):
    bands = [f"{band}_{name}" for band in ("Delta", "Theta", "Alpha", "Beta", "Gamma") for name in MUSE]
    times = one.arrivals(12) if step is None else NOW + one.rows * step
    table = pd.DataFrame(one.slow(20, 1 if step else 26), columns=bands)
    table.insert(0, "TimeStamp", one.clock(times, "%Y-%m-%d %H:%M:%S.%f"))
    table[[f"RAW_{name}" for name in MUSE]] = one.data
    table = table.assign(AUX_RIGHT=one.slow(1, 1, 800, 30), Gyro_X=one.slow(1, 5), HeadBandOn=1, HSI_TP9=2, Battery=80)
    texts = [*(f"/Marker/{code}" for code in one.codes), "/muse/elements/blink", "/muse/elements/blink"]
    places = np.r_[one.onsets, one.onsets[:2] + 50]
    marks = pd.DataFrame({"TimeStamp": table.TimeStamp[places].to_numpy(), "Elements": texts}, index=places - 0.5)
    table = pd.concat([table, marks]).sort_index()
    save(folder / "a.csv", table, header=table.columns)


def emotiv_pro(folder, one):
    names = ["AF3", "T7", "Pz", "T8", "AF4"]
    header = ["Timestamp", "OriginalTimestamp", "EEG.Counter", "EEG.Interpolated", *(f"EEG.{name}" for name in names)]
    header += ["EEG.RawCq", "EEG.Battery", "MarkerIndex", "MarkerType", "MarkerValueInt", "EEG.MarkerHardware"]
    header += ["CQ.AF3", "MOT.AccX", "POW.AF3.Theta", "PM.Focus.Scaled"]
    marks = np.full((one.count, 3), np.nan)
    numbers = np.arange(1, len(one.codes) + 1)
    marks[one.onsets] = np.c_[numbers, 0 * numbers + 2, one.codes]
    marks[one.onsets + one.sfreq] = np.c_[-numbers, 0 * numbers + 3, one.codes]
    sparse = np.where((one.rows % 4 == 0)[:, None], one.slow(3, 1), np.nan)
    start = [NOW + one.seconds, NOW + one.seconds, one.rows % 128, 0 * one.rows, one.data, one.slow(1, 1, 500, 99)]
    above = [
        "title:a, start timestamp:1.7e9, headset type:INSIGHT, channels:19, sampling rate:eeg_128;mot_32, samples:9"
    ]
    rest = [0 * one.rows + 4, marks, 0 * one.rows, 1 + one.rows // 900, sparse]
    save(folder / "a.csv", *start, *rest, header=header, above=above)


def emotiv_testbench(folder, one):
    labels = "COUNTER INTERPOLATED AF3 O1 O2 RAW_CQ CQ_AF3 GYROX GYROY MARKER SYNC TIME_STAMP_s TIME_STAMP_ms"
    above = [f"title:a, recorded:01.01.15 10.00.00, sampling:128, subject:b, labels:{labels}, chan:13, units:emotiv"]
    sensors = [one.slow(1, 1, 500, 99), 0 * one.rows + 4, one.slow(2, 1, 1700, 5), one.markers, 0 * one.rows]
    times = [one.rows // 128, one.rows % 128 * 1000 // 128]
    save(folder / "a.csv", one.rows % 129, 0 * one.rows, one.data, *sensors, *times, above=above)


def unicorn(folder, one, header=True):
    names = [*(f"EEG {at}" for at in range(1, 9)), *(f"{kind} {axis}" for kind in ("ACC", "GYR") for axis in "XYZ")]
    middle = [one.rows + 1, 0 * one.rows + 93.3][:: 1 if header else -1]
    names += ["CNT", "BAT", "VALID", "DT", "STATUS"]
    rest = [0 * one.rows + 1, *([one.slow(1, 1, 4, 2)] if header else []), one.markers]
    save(folder / "a.csv", one.data, one.slow(3, 1), one.slow(3, 1, 0, 9), *middle, *rest, header=names * header)


def unicorn_with_no_header(folder, one):
    unicorn(folder, one, header=False)


def neurosity(folder, one):
    markers = np.where(one.markers, one.markers.astype(str), "")
    save(folder / "a.csv", one.rows % 32, one.data, markers, ((NOW + one.seconds) * 1e3).round().astype(int))


def openvibe(folder, one):
    cells = np.full((one.count, 3), "", dtype=object)
    for number, (onset, code) in enumerate(zip(one.onsets, one.codes, strict=True)):
        codes = ["33282", str(768 + code)][number % 2 :]
        # It may stand in the last row of its block.
        cells[onset // 16 * 16 + 15] = [":".join([text] * len(codes)) for text in ("", f"{onset / 128:.10f}", "0.0")]
        cells[onset // 16 * 16 + 15, 0] = ":".join(codes)
    header = ["Time:128Hz", "Epoch", *THREE, "Event Id", "Event Date", "Event Duration"]
    save(folder / "a.csv", one.seconds, one.rows // 16, one.data, cells, header=header)


def bci2000(folder, one, number="int16", states=None):
    states = {"Running": (1, 0 * one.rows + 1), "StimulusCode": (9, one.held())} if states is None else states
    lines, vector, bit = ["[ State Vector Definition ] "], np.zeros(one.count, "<u4"), 0
    for name, (length, values) in states.items():
        lines.append(f"{name} {length} 0 {bit // 8} {bit % 8}")
        vector, bit = vector | values.astype("<u4") << bit, bit + length
    lines += [
        "[ Parameter Definition ] ",
        f"Source:Signal%20Properties int SamplingRate= {one.sfreq}Hz 256 1 % // rate",
    ]
    lines += ["Source list SourceChGain= { a b c } 0.1 0.1muV 0.00005mV 0 % %", "Source list SourceChOffset= 3 0 7 0 0"]
    body = "\r\n".join([*lines, "Source list ChannelNames= 3 C3 Cz C4 // names", "", ""])
    first = f"BCI2000V= 1.1 HeaderLen= %6d SourceCh= 3 StatevectorLen= 4 DataFormat= {number}\r\n"
    frames = np.zeros(one.count, [("signal", number, 3), ("states", "<u4")])
    frames["signal"], frames["states"] = (one.data * [10, 10, 20] + [0, 7, 0]).round(), vector
    (folder / "S001R01.dat").write_bytes((first % len(first % 0 + body) + body).encode() + frames.tobytes())


def bci2000_floats(folder, one):
    bci2000(folder, one, "float32")


def berlin(folder, one):
    facts = {"fs": one.sfreq, "clab": cell(THREE), "classes": cell(["left", "foot"])}
    marks = {"pos": one.onsets + 1.0, "y": 2.0 * one.codes - 3}
    savemat(folder / "a.mat", {"cnt": (one.data * 10).round().astype("int16"), "mrk": marks, "nfo": facts})


def graz(folder, one):
    head = {"TRIG": one.onsets + 1, "Classlabel": one.codes, "SampleRate": one.sfreq}
    savemat(folder / "k3b.mat", {"s": one.data, "HDR": head})


def graz_trials(folder, one):
    trials = one.trials().T
    savemat(folder / "a.mat", {"x_test": trials[::-1], "x_train": trials, "y_train": one.codes[:, None]})


def bnci(folder, one):
    half, middle = len(one.codes) // 2, one.onsets[len(one.codes) // 2] - 5
    runs = [(one.data[:500], [], []), (one.data[:middle], one.onsets[:half] + 1, one.codes[:half])]
    runs += [(one.data[middle:], one.onsets[half:] - middle + 1, one.codes[half:])]
    shared = {"fs": one.sfreq, "classes": cell(["left hand", "right hand"]), "gender": "male"}
    savemat(folder / "A01T.mat", {"data": cell({"X": x, "trial": at, "y": y} | shared for x, at, y in runs)})


def bnci_by_sample(folder, one):
    run = {"X": one.data, "y": one.held(), "trial": [1, 900], "channels": cell(THREE), "fs": one.sfreq}
    savemat(folder / "A01.mat", {"data": run})


def fieldtrip(folder, one, **fields):
    trials = one.trials(-0.2, 1)
    times = cell([np.arange(trials.shape[-1]) / one.sfreq - 0.2] * len(trials))
    struct = {"trial": cell(trials), "time": times, "label": cell(THREE), "fsample": one.sfreq}
    struct |= {"trialinfo": np.c_[one.codes, one.onsets], "sampleinfo": np.c_[one.onsets, one.onsets + 120]}
    savemat(folder / "a.mat", {"clean": struct | fields})


def eeglab(folder, one, epochs=True):
    trials = one.trials(-0.2, 1)
    length, count = trials.shape[-1], len(trials)
    starts = np.arange(count) * length + 0.2 * one.sfreq if epochs else one.onsets
    rows = [
        (kind, start + 1.0 + delay, position, number + 1.0)
        for number, (start, code) in enumerate(zip(starts, one.codes, strict=True))
        for kind, delay, position in [("square", 0, float(code)), ("square", 9, np.empty(0))][: 1 + number % 2]
    ]
    fields = {"event": np.array(rows, [(name, object) for name in ("type", "latency", "position", "epoch")])}
    fields |= {"srate": float(one.sfreq), "nbchan": 3, "chanlocs": np.rec.fromarrays([THREE], names="labels")}
    if epochs:
        types = [(cell(["square"] * 2) if number % 2 else "square", number) for number in range(count)]
        fields |= {"epoch": np.array(types, [("eventtype", object), ("event", object)]), "xmin": -0.2, "xmax": 1.0}
        fields |= {"data": trials.transpose(1, 2, 0), "pnts": length, "trials": count}
    else:
        fields |= {"data": one.data.T, "pnts": one.count, "trials": 1, "xmin": 0.0}
    savemat(folder / "a.set", {"EEG": fields}, appendmat=False)


def eeglab_continuous(folder, one):
    eeglab(folder, one, epochs=False)


def npy_pair(folder, one):
    np.save(folder / "X.npy", one.trials())
    np.save(folder / "y.npy", one.codes)


def npy_by_subject(folder, one):
    np.save(folder / "s1_eeg.npy", one.trials().transpose(0, 2, 1))
    np.save(folder / "s1_cue.npy", one.codes)


def npy_of_a_whole_board(folder, one):
    np.save(folder / "a.npy", np.c_[one.rows % 256, one.data, one.slow(3, 10), one.arrivals(9), one.markers].T)


def npz_with_onsets(folder, one):
    np.savez(folder / "a.npz", signal=one.data.T, at=one.onsets, kind=one.codes, fs=one.sfreq)


def mentalab(folder, one):
    times = (6430.271 + one.seconds).round(4)
    save(folder / "a_ExG.csv", times, one.data, header=["TimeStamp", *(f"ch{at + 1}" for at in range(8))])
    save(folder / "a_Marker.csv", times[one.onsets], [f"sw_{code}" for code in one.codes], header=["TimeStamp", "Code"])
    motion = [f"{sensor}{axis}" for sensor in "agm" for axis in "xyz"]
    save(folder / "a_ORN.csv", times[::12], one.slow(9, 1, 100, 20)[::12], header=["TimeStamp", *motion])
    write_rows(
        folder / "a_Meta.csv", [["TimeOffset", "Device", "sr", "ExGUnits"], ["1.5", "Explore_AAAH", "250", "uV"]]
    )


def dsi_streamer(folder, one):
    header = ["Time", "C3", "Cz", "C4", "CM", "X3:", "X2:REOG", "Pz", "Trigger", "Time_Offset", "ADC_Status"]
    header += ["ADC_Sequence", "Event", "Comments"]
    facts = {"Mains_Frequency_(Hz) =": 60, "Sample_Frequency_(Hz) =": one.sfreq, "Sensor_Data_Units =": "uV"}
    facts |= {"Data_Logger =": "DSI-Streamer-v.1.08.120", "Reference location:": "Pz"}
    above = [f"# {name},{value}{',' * 12}" for name, value in facts.items()]
    zero, sensors = 0 * one.rows, one.slow(3, 1, -900, 100)
    rest = (zero, one.markers, 6 * one.rows, zero, (one.rows + 8) % 256, zero, [""] * one.count)
    save(folder / "a_raw.csv", one.seconds.round(4), one.data, sensors, *rest, header=header, above=above)


def opensignals(folder, one):
    columns = ["nSeq", "I1", "I2", "O1", "O2", "A1", "A2", "A3", "A4"]
    facts = {"sensor": ["EEG", "EEGBIT", "ECG", "EDA"], "column": columns, "label": columns[5:]}
    facts |= {"device": "bitalino_rev", "sampling rate": one.sfreq, "resolution": [4, 1, 1, 1, 1, 10, 10, 10, 10]}
    above = ["# OpenSignals Text File Format", f"# {json.dumps({'20:16:04:12:01:40': facts})}", "# EndOfHeader"]
    blocks = (one.rows % 16, np.zeros((one.count, 4), int), one.data, one.slow(2, 1, 500, 30), [""] * one.count)
    save(folder / "a.txt", *blocks, above=above, sep="\t")
    save(folder / "a_events.csv", one.onsets, one.codes, header=["sample", "label"])


def eeg_id(folder, one):
    """NeuroSky's headset. The second column of samples is the first in volts."""
    bands = ["delta", "theta", "alphaLow", "alphaHigh", "betaLow", "betaHigh", "gammaLow", "gammaMid"]
    header = ["timestampMs", "poorSignal", "eegRawValue", "eegRawValueVolts", "attention", "meditation"]
    header += ["blinkStrength", *bands, "tagEvent", "location"]
    samples = (one.data / 0.2197).round().astype(int), one.data * 1e-6
    slow = one.slow(11, one.sfreq, 60, 20).round()
    times = (one.arrivals(16) * 1e3).astype(int)
    save(folder / "a.csv", times, 0 * one.rows, *samples, slow, one.markers, ["unknown"] * one.count, header=header)


def chords(folder, one):
    save(folder / "a.csv", one.rows % 256, one.data, header=["Counter", "Channel1", "Channel2", "Channel3"])
    rows = [f"{onset / one.sfreq}\t{code}\t1" for onset, code in zip(one.onsets, one.codes, strict=True)]
    write_rows(folder / "a_events.txt", [["Onset\tType\tPosition"], *([row] for row in rows)])


def cognionics(folder, one):
    header = [
        "Time (s)",
        *(f"{name}(uV)" for name in THREE),
        "ExGa 1(uV)",
        "Packet Counter(DIGITAL)",
        "TRIGGER(DIGITAL)",
    ]
    save(folder / "a.csv", one.seconds, one.data, one.slow(1, 1, 0, 300), one.rows % 128, one.markers, header=header)


def one_row_a_value(folder, one):
    """As in the UCI EEG database: trial, channel, sample and value."""
    trial, channel, sample = np.indices(one.trials().shape).reshape(3, -1)
    above = ["# 12 trials, 3 chans", "# 3.906000 msecs uV"]
    save(folder / "a.txt", trial, np.array(THREE)[channel], sample, one.trials().ravel(), above=above, sep=" ")
