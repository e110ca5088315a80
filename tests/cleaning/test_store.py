import json
import pickle
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmark.cleaning.corpus.counts import count_cleaning
from benchmark.cleaning.corpus.shards import shard_path, writing_shard
from benchmark.cleaning.corpus.window_store import WindowStore, write_index, write_manifest
from benchmark.errors import InputError

VERSION_1 = Path(__file__).with_name("simulated-store-v1")


def test_a_store_of_format_version_1_still_opens():
    """Never make this fixture again: users' stores of that version cannot be made again either."""
    store = WindowStore(VERSION_1)
    assert (len(store), store.channels, store.sfreq, store[0].shape) == (4, ("C3", "Cz", "C4"), 32, (3, 128))
    assert store.origin(1) == ("simulated/sub-01_eeg.fif", "sub-01", 8, 12)
    assert store.subjects.tolist() == ["sub-01", "sub-01", "sub-02", "sub-02"]
    assert [window[0, 10] * 1e6 for window in store] == pytest.approx([-5.940366, -2.470921, -5.117955, -6.386346])
    total = count_cleaning(store)
    assert (total.windows, total.kept, sum(total.dropped.values())) == (5, 4, 1)
    assert total.restored == total.absent == {"Cz": 2}


@given(st.lists(st.integers(0, 3), max_size=4), st.randoms())
def test_windows_come_back_in_any_order_with_their_origin(tmp_path_factory, counts, random):
    folder = tmp_path_factory.mktemp("store")
    write_manifest(folder, {"channels": ["C3", "C4"], "sfreq": 4, "n_samples": 4, "cleaning": {}})
    shape = np.arange(8).reshape(2, 4)
    for number, count in enumerate(counts):
        with writing_shard(shard_path(folder, Path(f"{9 - number}.edf")), (2, 4)) as shard:
            shard.facts = {"source": f"{number}.edf", "subject": f"s{number}"}
            for row in range(count):
                shard.add(None, (-1, 0), {})
                shard.add(shape + 100 * number + 10 * row, (row, row + 1), {})
    write_index(folder)
    store = WindowStore(folder)
    expected = [(number, row) for number, count in enumerate(counts) for row in range(count)]
    assert store.subjects.tolist() == [f"s{number}" for number, _ in expected]
    for index in random.sample(range(len(expected)), len(expected)):
        number, row = expected[index]
        np.testing.assert_array_equal(store.read(index, 1, 3), shape[:, 1:3] + 100 * number + 10 * row)
        assert pickle.loads(pickle.dumps(store)).origin(index) == (f"{number}.edf", f"s{number}", row, row + 1)
    with pytest.raises(IndexError):
        store[len(expected)]
    store.close()


def test_what_cannot_be_read_is_refused_with_the_fix(tmp_path):
    folder = shutil.copytree(VERSION_1, tmp_path / "store")
    first, second = sorted((folder / "windows").iterdir())
    first.write_bytes(b"rubbish")
    with h5py.File(second, "a") as shard:
        shard.attrs["version"] = 2
    with pytest.raises(InputError, match="damaged"):
        WindowStore(folder)[0]
    with pytest.raises(InputError, match=r"version 2.*Update"):
        WindowStore(folder)[3]
    (folder / "index.h5").unlink()
    with pytest.raises(InputError, match="unfinished"):
        WindowStore(folder)
    (folder / "store.json").write_text(json.dumps({"version": 2}), encoding="utf-8")
    with pytest.raises(InputError, match="version 2"):
        WindowStore(folder)
    with pytest.raises(InputError, match="not a window store"):
        WindowStore(tmp_path)
