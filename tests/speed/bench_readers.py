"""How the readers scale, on simulated files: ten times the size, and headers that claim more than the file holds."""

import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import pandas as pd
from measure import verdicts

sys.path.append(str(Path(__file__).parents[2]))

from benchmark.errors import InputError
from tests.datasets import exports
from tests.datasets.own_files import drafted, only_run, runs_of
from tests.datasets.test_damage import ARRAYS, CLAIMING, claim_more

MOST_GROWTH = 12
USUAL = 8  # repeats of 15 s
LAYOUTS = [
    *((exports.brainflow, 250, 8), (exports.openbci_3, 250, 8), (exports.mind_monitor, 256, 4)),
    *((exports.emotiv_pro, 128, 5), (exports.openvibe, 128, 3), (exports.dsi_streamer, 300, 3)),
    *((exports.bci2000, 1000, 3), (exports.berlin, 1000, 3), (exports.bnci, 1000, 3)),
    *((exports.fieldtrip, 1000, 3), (exports.eeglab, 1000, 3), (exports.npy_pair, 1000, 3)),
]


def seconds(work, *arguments, **keywords):
    times = []
    for _ in range(3):
        started = time.process_time()
        work(*arguments, **keywords)
        times.append(time.process_time() - started)
    return min(times)


def growth(scratch, writer, sfreq, channels):
    """The time for a usual file and for a tenfold one, and that of pandas alone for the latter if it is text."""
    times = []
    for repeats in (USUAL, 10 * USUAL):
        (folder := scratch / f"{writer.__name__}{repeats}" / "rec").mkdir(parents=True)
        writer(folder, exports.Simulated(sfreq, channels, repeats))
        dataset = drafted(folder, folder.parent)[0].with_keys(sfreq=sfreq)
        times.append(seconds(runs_of, dataset, dataset.subject_ids()[0]))
    path = dataset.entries()[0].path
    options = {"sep": "\t" if writer is exports.brainflow else ",", "skiprows": 20, "header": None, "low_memory": False}
    return *times, seconds(pd.read_csv, path, **options) if path.suffix in (".csv", ".txt") else None


def refusal(path):
    """Seconds and megabytes."""
    claim_more(path)
    tracemalloc.start()
    started = time.perf_counter()
    try:
        only_run(path.parent, path.name, **ARRAYS)
    except InputError:
        return time.perf_counter() - started, tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
    raise SystemExit(f"{path.name} was not refused.")


def checks(scratch):
    for writer, sfreq, channels in LAYOUTS:
        usual, tenfold, plain = growth(scratch, writer, sfreq, channels)
        beside = f", {tenfold / plain:.1f}x pandas.read_csv" if plain else ""
        text = f"{writer.__name__}: 2 min in {usual:.3f} s, 20 min in {tenfold / usual:.1f}x that{beside}"
        yield text, tenfold / usual <= MOST_GROWTH
    for name in CLAIMING:
        (scratch / name).mkdir()
        taken, megabytes = refusal(scratch / name / name)
        yield f"{name} is refused in {taken:.2f} s and {megabytes:.0f} MB", taken < 10 and megabytes < 1000


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(verdicts(list(checks(Path(folder)))))
