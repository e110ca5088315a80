"""SPEED against a plain chain of pyprep, meegkit and MNE calls: CPU time on one core, agreement, and peak memory.

Give `windows`, `ica`, `clinical` or `memory` to run only those parts.
"""

import os

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mne
import numpy as np
import plain_cleaning as plain
import psutil

from benchmark.cleaning.channels import select_channels
from benchmark.cleaning.corpus.windows import clean_window
from benchmark.cleaning.settings import Cleaning
from benchmark.cleaning.signals import Signals
from benchmark.cleaning.steps import ica

TUEG_HOURS = 28_000  # 1.6 TB at 32 signals of 250 two-byte samples a second


def timed(function, *arguments, **keys):
    start = time.process_time()
    result = function(*arguments, **keys)
    return result, time.process_time() - start


def ours(raw, seed, preset="speed"):
    settings = Cleaning(preset=preset, mains=60)
    selection = select_channels(raw.info, settings)
    return clean_window(Signals(raw.get_data(), raw.info["sfreq"], selection.names), selection, settings, seed)


def by_criterion(log):
    return {name: sorted(channels) for name, channels in log.items() if name != "marked"}


def side_by_side(title, windows, preset, target):
    """Windows that the gate drops are cheap on both sides, and do not count towards the time."""
    ours(windows[0], 0, preset)  # imports and the network's file, once a process
    plain.quality(windows[0].copy().crop(0, 10), 60)
    if preset == "speed-ica":
        import mne_icalabel  # noqa: F401
    times, equal = [], 0
    for seed, raw in enumerate(windows):
        (data, log), theirs = timed(plain.clean_window, raw.copy(), 60, seed, ica=preset == "speed-ica")
        window, mine = timed(ours, raw, seed, preset)
        if data is None or window.data is None:
            equal += data is window.data
        else:
            times.append((theirs, mine))
            equal += by_criterion(window.log["bad"]) == log["bad"]
    theirs, mine = np.mean(times, axis=0)
    print(f"{title}: plain {theirs:.2f} s, ours {mine:.3f} s a window, {theirs / mine:.1f}x (target {target}x)")
    print(f"  the same verdict and bad channels in {equal} of {len(windows)} windows, {len(times)} of them kept")
    print(f"  {TUEG_HOURS:,} h would take {TUEG_HOURS * mine / 60:,.0f} core-hours")
    return theirs / mine >= target and equal == len(windows)


def without_ica(data):
    windows = [plain.physionet_window(data, f"S{s:03}R{run}") for s in range(1, 11) for run in ("04", "12")]
    fast = side_by_side("64 channels, no ICA", windows, "speed", 4)
    # On the windows as recorded and with the paper's stricter limit, so that RANSAC has something to find.
    settings = Cleaning(mains="none", quality=None, ransac_correlation=0.85)
    equal = found = 0
    for seed, raw in enumerate(windows):
        selection = select_channels(raw.info, settings)
        log = clean_window(Signals(raw.get_data(), 160.0, selection.names), selection, settings, seed).log
        equal += by_criterion(log["bad"]) == plain.bad_channels(raw, seed=seed, limit=0.85)
        found += len(log["bad"]["ransac"])
    print(f"Detector alone: equal to pyprep in every criterion in {equal} of 20 windows ({found} channels by RANSAC)")
    return fast and equal == len(windows)


def with_ica(data):
    windows = [plain.physionet_window(data, f"S{subject:03}R04") for subject in (1, 2, 4)]
    fast = side_by_side("64 channels, ICA", windows, "speed-ica", 2)
    from picard import picard

    signal = plain.band_pass(windows[0].copy()).get_data() * 1e6
    signal -= signal.mean(axis=1, keepdims=True)
    theirs = timed(picard, signal, ortho=False, extended=True, tol=1e-3, random_state=0)[1]
    mine = timed(ica.decompose, signal, "picard", 0)[1]
    print(f"ICA alone, at one tolerance: python-picard {theirs:.2f} s, ours {mine:.2f} s, {theirs / mine:.1f}x")
    return fast


def clinical(data):
    """The shape of a TUH recording, made from PhysioNet: the ground for the estimate in the docs."""
    windows = [plain.physionet_window(data, f"S{subject:03}R04") for subject in (1, 2, 3, 4)]
    with plain.quiet():
        windows = [raw.pick([*plain.TARGETS, "T9", "T10", "FT7", "FT8"]).resample(250) for raw in windows]
    for preset in ("speed", "speed-ica"):
        ours(windows[0], 0, preset)
        seconds = np.mean([timed(ours, raw, 0, preset)[1] for raw in windows])
        print(f"23 channels at 250 Hz, {preset}: {seconds:.3f} s a window, {TUEG_HOURS * seconds / 60:,.0f} core-hours")
    return True


def peak_memory(source, out):
    command = [sys.executable, "-m", "benchmark", "preprocess", source, "--out", out, "--jobs", "1", "--no-report"]
    peak = 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.005)
        if process.returncode:
            raise RuntimeError(f"{command} failed")
    return peak / 2**20


def memory(data):
    minute = plain.physionet_window(data, "S001R04")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, minutes in (("one", 4), ("long", 40)):
            (folder / name).mkdir()
            plain.holding(minute, np.tile(minute.get_data(), minutes)).export(folder / name / "0.edf", verbose="error")
        (folder / "many").mkdir()
        for copy in range(10):
            shutil.copy(folder / "one" / "0.edf", folder / "many" / f"{copy}.edf")
        one, long, many = (peak_memory(folder / name, folder / f"{name}-store") for name in ("one", "long", "many"))
    print(
        f"Peak memory: {one:.0f} MiB; 10x as long {long / one:.2f}x, 10x as many files {many / one:.2f}x (limit 1.2x)"
    )
    return max(long, many) <= 1.2 * one


def main():
    data = Path(os.environ.get("BENCHMARK_TEST_DATA", ""))
    if not (data / "MNE-eegbci-data").is_dir():
        sys.exit("Set BENCHMARK_TEST_DATA to the folder that holds MNE-eegbci-data.")
    mne.set_log_level("error")
    parts = {"windows": without_ica, "ica": with_ica, "clinical": clinical, "memory": memory}
    met = [parts[name](data) for name in sys.argv[1:] or parts]
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
