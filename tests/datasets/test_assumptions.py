"""What we assume of the private parts of libraries. A failure here says why a bound in setup.cfg cannot be raised."""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import edfio
import mne
import moabb.datasets
import numpy as np
import pooch
import pytest
import requests

import benchmark
from tests.helpers import write


def test_no_source_file_imports_a_testing_library():
    sources = Path(benchmark.__file__).parent.rglob("*.py")
    assert [path for path in sources if re.search(r"(from|import) (unittest|pytest)", path.read_text("utf-8"))] == []


def test_mne_applies_the_gains_and_offsets_of_an_edf_file_when_it_reads_the_samples(tmp_path):
    signals = [
        edfio.EdfSignal(np.arange(10.0), 10, label=label, physical_dimension=unit, physical_range=(-32768, 32767))
        for label, unit in (("A", "uV"), ("B", "mV"), ("C", "nV"), ("Status", ""))
    ]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(0, None, "x")]).write(tmp_path / "a.edf")
    raw = mne.io.read_raw_edf(tmp_path / "a.edf", exclude=["A"], verbose="error")
    extras = raw._raw_extras[0]
    assert (list(extras["sel"]), list(extras["units"])) == ([1, 2, 3], [1e-3, 1, 1])
    assert (list(extras["stim_channel_idxs"]), extras["subtype"]) == ([2], "edf")
    assert list(extras["n_samps"][:4]) == [extras["max_samp"]] * 4 == [10] * 4
    extras["units"][1], extras["offsets"][2] = 2, 1.5
    np.testing.assert_allclose(raw.get_data()[:, 3], [3e-3, 6, 4])  # a trigger is truncated


def test_mne_keeps_its_settings_in_the_home_that_the_environment_names(tmp_path, monkeypatch):
    monkeypatch.setenv("_MNE_FAKE_HOME_DIR", str(tmp_path))
    assert Path(mne.get_config_path()).is_relative_to(tmp_path)


def test_pooch_decides_and_downloads_through_two_functions_of_its_core(tmp_path, monkeypatch):
    assert pooch.core.download_action(write(tmp_path / "there", "x"), None)[0] == "fetch"
    calls = []
    monkeypatch.setattr(pooch.core, "download_action", lambda *given: calls.append(given) or ("download", ""))
    monkeypatch.setattr(pooch.core, "stream_download", lambda *given, **more: calls.append(given))
    downloader = pooch.HTTPDownloader(headers={"a": "b"})
    pooch.retrieve("https://data.invalid/a", "md5:0", "a", tmp_path, downloader=downloader)
    assert calls == [(tmp_path / "a", "md5:0"), ("https://data.invalid/a", tmp_path / "a", "md5:0", downloader)]
    assert downloader.kwargs == {"headers": {"a": "b"}}


@pytest.mark.parametrize("method", ["get", "head", "post"])
def test_the_shortcuts_of_requests_go_through_one_function(monkeypatch, method):
    monkeypatch.setattr(requests.api, "request", lambda *given, **options: given)
    assert getattr(requests, method)("https://data.invalid/a") == (method, "https://data.invalid/a")


def test_moabb_asks_the_dataset_where_its_mirrored_files_are():
    base = moabb.datasets.base.BaseDataset
    assert list(inspect.signature(base._sourcedata_store).parameters) == ["self"]
    assert "active_sourcedata_store(self._sourcedata_store())" in inspect.getsource(base)


def test_moabbs_physionet_reads_the_runs_in_two_lists():
    source = moabb.datasets.PhysionetMI()
    assert (source.hand_runs, source.feet_runs) == ([4, 8, 12], [6, 10, 14])


def test_pyriemann_needs_torch_neither_to_be_imported_nor_for_arrays(tmp_path):
    write(tmp_path / "torch.py", "cdist = 'the real one'")
    script = """if True:
        import sys
        import numpy as np
        from benchmark.definitions.light_import import import_pyriemann
        import_pyriemann()
        from pyriemann import classification, estimation
        from pyriemann.geometry import distance
        covariances = estimation.Covariances("oas").transform(np.random.default_rng(0).normal(size=(4, 2, 50)))
        classification.MDM().fit(covariances, [0, 1, 0, 1]).predict(covariances)
        print("torch" in sys.modules, distance.torch.cdist, "torch" in sys.modules)
    """
    paths = os.pathsep.join([str(tmp_path), str(Path(benchmark.__file__).parents[1])])
    ran = subprocess.run([sys.executable, "-c", script], env=os.environ | {"PYTHONPATH": paths}, capture_output=True)
    assert ran.stdout.decode().strip() == "False the real one True", ran.stderr.decode()
