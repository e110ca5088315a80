"""Files whose header is intact but whose samples are not, and headers that claim more than there is."""

import io
import struct
import tracemalloc
import zipfile
import zlib

import edfio
import h5py
import numpy as np
import pytest
from scipy.io import loadmat, savemat

from benchmark.datasets.readers import read_raw
from benchmark.datasets.readers.damage import refuse_if_copied_as_text, refuse_if_garbled
from benchmark.errors import InputError
from tests.datasets import exports
from tests.datasets.own_files import NAMES, microvolts, only_run, write

ARRAYS = {"arrays": {"data": "X", "axes": ["channel", "time"]}, "sfreq": 128}


def write_counts(path):
    """As an amplifier writes: small whole numbers in a wide range."""
    kinds = (edfio.Edf, edfio.EdfSignal) if path.suffix == ".edf" else (edfio.Bdf, edfio.BdfSignal)
    keys = {"physical_dimension": "uV", "physical_range": (-32768, 32767)}
    rows = zip(NAMES, microvolts(samples=12_800), strict=True)
    kinds[0]([kinds[1](row, 128, label=name, **keys) for name, row in rows]).write(path)
    return path.read_bytes()


DAMAGE = {
    "line feed bytes": lambda body: body.replace(b"\n", b"\r\n"),
    "unknown letter": lambda body: body.decode(errors="replace").encode(),
    "a byte later": lambda body: body[:9001] + b"\0" + body[9001:],
    "random numbers": lambda body: np.random.default_rng(0).bytes(len(body)),
}


@pytest.mark.parametrize("evidence", DAMAGE)
@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
def test_a_damaged_file_is_refused_whatever_its_unit(tmp_path, name, evidence):
    whole = write_counts(tmp_path / name)
    assert read_raw(tmp_path / name).n_times == 12_800
    (tmp_path / name).write_bytes((whole[:1024] + DAMAGE[evidence](whole[1024:]))[: len(whole)])
    for keys in ({}, {"unit": "nV"}):
        with pytest.raises(InputError, match=f"is damaged: .*{evidence}") as refused:
            only_run(tmp_path, name, **keys)
        assert "'unit'" not in str(refused.value)


def test_other_formats_that_were_copied_as_text(tmp_path):
    write(tmp_path / "a.vhdr")
    exports.bci2000(tmp_path, exports.Simulated(160, 3))
    np.save(tmp_path / "X.npy", microvolts())
    for name, part in {"a.vhdr": "a.eeg", "S001R01.dat": "S001R01.dat", "X.npy": "X.npy"}.items():
        data = (tmp_path / part).read_bytes()
        (tmp_path / part).write_bytes(data.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
        with pytest.raises(InputError, match="is damaged"):
            only_run(tmp_path, name, **ARRAYS)


def test_no_real_file_is_taken_for_damaged(real_data):
    paths = [path for path in real_data.rglob("*") if path.suffix in (".edf", ".bdf", ".gdf", ".eeg", ".fdt")]
    assert len(paths) > 40
    for path in paths:
        refuse_if_copied_as_text(path)
        if path.suffix in (".edf", ".bdf"):
            refuse_if_garbled(path, int(path.read_bytes()[184:192]), 2 + (path.suffix == ".bdf"), has_wide_range=True)


CLAIMING = ["X.npy", "a.npz", "v5.mat", "cell.mat", "v73.mat", "a.set", "channels.dat", "header.dat"]


def claiming_npy():
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (64, 10**9)})
    return file.getvalue() + bytes(4000)


def claim_more(path):
    one = exports.Simulated(160, 3)
    if path.name == "X.npy":
        path.write_bytes(claiming_npy())
    elif path.name == "a.npz":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("X.npy", claiming_npy())
    elif path.name == "v5.mat":
        savemat(path, {"X": one.data})
        size = struct.pack("<2I", 9, one.data.nbytes)  # the tag of its numbers
        path.write_bytes(path.read_bytes().replace(size, struct.pack("<2I", 9, 4 * 10**9)))
    elif path.name == "cell.mat":
        savemat(path, {"data": {"trial": exports.cell([one.data] * 7)}})
        head, body = path.read_bytes()[:128], path.read_bytes()[128:]
        packed = zlib.compress(body.replace(struct.pack("<4I", 5, 8, 1, 7), struct.pack("<4I", 5, 8, 1, 10**9)))
        path.write_bytes(head + struct.pack("<2I", 15, len(packed)) + packed)
    elif path.name == "v73.mat":
        with h5py.File(path, "w", userblock_size=512) as file:
            file.create_dataset("X", (10**9, 64), float, chunks=(1000, 64)).attrs["MATLAB_class"] = np.bytes_("double")
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    elif path.name == "a.set":
        exports.eeglab_continuous(path.parent, one)
        fields = loadmat(path, appendmat=False)["EEG"]
        fields["pnts"][0, 0] = np.array([[10**10]])
        savemat(path, {"EEG": fields}, appendmat=False)
    else:
        exports.bci2000(path.parent, one)
        claim = b"SourceCh= 2000000000" if path.name == "channels.dat" else b"SourceCh= 3 HeaderLen= 9000000000"
        path.write_bytes((path.parent / "S001R01.dat").read_bytes().replace(b"SourceCh= 3", claim))


@pytest.mark.parametrize("name", CLAIMING)
def test_a_header_that_claims_more_than_the_file_holds_is_refused_unread(tmp_path, name):
    claim_more(tmp_path / name)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f"{name}: is damaged.*claims"):
            only_run(tmp_path, name, **ARRAYS)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
