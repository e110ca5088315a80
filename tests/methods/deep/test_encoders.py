"""Published weights in any module: matched to the trials, from a folder or the Hub, frozen or adapted."""

import hashlib
import json
import os
import pickle
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from sklearn.base import clone

torch = pytest.importorskip("torch")

from safetensors.torch import save_file, save_model  # noqa: E402
from torch import nn  # noqa: E402

from benchmark.definitions.fingerprint import fingerprint  # noqa: E402
from benchmark.errors import InputError, Unsuitable  # noqa: E402
from benchmark.methods.deep import BendrEncoder, FineTuning, TorchEncoder  # noqa: E402
from benchmark.methods.deep.arguments import Sizes  # noqa: E402


class Published(nn.Module):
    """Has the arguments of a braindecode model."""

    def __init__(self, n_chans=None, n_outputs=None, n_times=None, sfreq=None, chs_info=None, width=4, act=nn.Tanh):
        super().__init__()
        self.mix, self.norm, self.act = nn.Conv1d(n_chans, width, 1), nn.BatchNorm1d(width), act()
        self.attention, self.final_layer = nn.MultiheadAttention(width, 1), nn.Linear(width, n_outputs)

    def forward(self, x):
        steps = self.act(self.norm(self.mix(x))).permute(2, 0, 1)
        return self.final_layer((steps + self.attention(steps, steps, steps)[0]).mean(dim=0))


@pytest.fixture
def model(tmp_path):
    """A folder in the Hub's format, of a model for C4 and C3 at 50 Hz, and the model without its head."""
    torch.manual_seed(0)
    network = Published(2, 7, width=6).eval()
    save_file(network.state_dict(), tmp_path / "model.safetensors")
    config = {"n_chans": 2, "n_outputs": 7, "n_times": 100, "sfreq": 50, "width": 6, "act": "os.system"}
    config["chs_info"] = [{"ch_name": "C4"}, {"ch_name": "C3"}]
    (tmp_path / "config.json").write_text(json.dumps(config), encoding="utf-8")
    network.final_layer = nn.Identity()
    return tmp_path, network


def waves(sfreq, hertz=(1, 2, 3), seconds=2):
    times = np.arange(round(seconds * sfreq)) / sfreq
    return ((np.sin(2 * np.pi * np.outer(hertz, times)) + np.c_[list(hertz)]) * np.sin(np.pi * times / seconds) ** 2)[
        None
    ]


def encoder_of(folder, **keys):
    usual = {"head": "final_layer", "sfreq": 200, "channels": ["EEG C3-REF", "Cz", "C4"]}
    return TorchEncoder(Published, checkpoint=str(folder), **usual | keys)


def test_trials_get_the_channels_and_rate_that_the_weights_were_made_for(model):
    folder, network = model
    expected = network(torch.tensor(waves(50, (3, 1)), dtype=torch.float32)).detach().numpy()
    encoder = encoder_of(folder)
    before = encoder.get_params()
    np.testing.assert_allclose(encoder.fit_transform(waves(200)), expected, atol=1e-3)
    assert encoder.get_params() == before
    swapped = encoder_of(folder, model_channels=["C3", "C4"]).fit_transform(waves(200))
    assert np.abs(swapped - expected).max() > 0.05


def test_the_key_of_a_result_covers_a_folders_weights_and_settings(model):
    def key():
        (encoder := encoder_of(model[0])).check_ready()
        return fingerprint(clone(encoder))

    keys = [key(), key()]
    config = model[0] / "config.json"
    config.write_text(config.read_text(encoding="utf-8").replace("50", "64"), encoding="utf-8")
    keys.append(key())
    save_file(Published(2, 7, width=6).state_dict(), model[0] / "model.safetensors")
    assert keys[0] == keys[1] and len({*keys, key()}) == 3


@pytest.mark.parametrize(
    ("keys", "seconds", "message"),
    [
        ({"channels": ["C3", "Cz", "Pz"]}, 2, "lack 1 of the encoder's channels: C4"),
        ({}, 3, "made for 100 samples, and the trials have 150"),
        ({"arguments": {"width": 8}}, 2, r"mix.weight in the shape \(6, 2, 1\), not \(8, 2, 1\)"),
        ({"model_channels": ["C3", "Cz", "C4"]}, 2, r"mix.weight in the shape \(6, 2, 1\), not \(6, 3, 1\)"),
        ({"head": "final"}, 2, "Did you mean 'final_layer'"),
        ({"prefix": "net."}, 2, "lacks net.mix.weight"),
    ],
)
def test_what_differs_is_named(model, keys, seconds, message):
    with pytest.raises(InputError, match=message):
        encoder_of(model[0], **keys).fit_transform(waves(200, seconds=seconds))


def test_a_missing_prefix_is_found_and_trials_that_break_the_module_are_explained(tmp_path):
    sizes = {"in_channels": 2, "out_channels": 4, "kernel_size": 1}
    save_file(nn.Conv1d(**sizes).state_dict(prefix="body."), path := tmp_path / "weights")
    with pytest.raises(InputError, match=r"'prefix: body\.'"):
        TorchEncoder(nn.Conv1d, sizes, str(path)).fit(waves(50))
    with pytest.raises(InputError, match=r"fails on trials of the shape \(3, 100\)"):
        TorchEncoder(nn.Conv1d, sizes, str(path), "body.").fit_transform(waves(50))


def test_a_lazy_layer_takes_its_weights(tmp_path):
    save_file((layer := nn.Conv1d(3, 2, 1)).state_dict(), path := tmp_path / "weights")
    features = TorchEncoder(lambda: nn.LazyConv1d(2, 1), checkpoint=str(path)).fit_transform(np.zeros((1, 3, 4)))
    np.testing.assert_array_equal(features[0, ::4], layer.bias.detach())


def test_the_axis_of_time_may_be_any():
    class Steps(nn.Module):
        def forward(self, x):
            return {"features": x.transpose(1, 2)}

    X = np.random.default_rng(0).standard_normal((2, 3, 8))
    features = TorchEncoder(Steps, untrained=True, pool=2, time_axis=1).fit_transform(X)
    np.testing.assert_allclose(features, X.reshape(2, 6, 4).mean(axis=2), atol=1e-6)


def test_low_rank_adaptation_changes_each_matrix_by_its_rank_and_nothing_else(model):
    folder, network = model
    y = np.arange(24) % 2
    X = np.random.default_rng(0).normal(0, 0.3, (24, 3, 400)) + (2 * y - 1)[:, None, None]
    keys = {"epochs": 5, "batch_size": 8, "learning_rate": 0.03, "validation_share": 0, "random_state": 0}
    tuned = FineTuning(encoder_of(folder), rank=1, **keys).fit(X, y)
    after, before = tuned.module_[0].encoder.state_dict(), network.state_dict()
    changes = {name: (after[name] - value).flatten(1) for name, value in before.items() if value.ndim > 1}
    assert [torch.linalg.matrix_rank(change, atol=1e-5).item() for change in changes.values()] == [1, 1, 1]
    assert all(torch.equal(after[name], value) for name, value in before.items() if name not in changes)
    assert tuned.training_record_["trained_weights"] == (6 + 2) + (18 + 6) + (6 + 6) + 2 * 7
    assert pickle.loads(pickle.dumps(tuned)).score(X, y) == 1
    np.testing.assert_array_equal(clone(tuned).fit(X, y).predict_proba(X), tuned.predict_proba(X))


COMMIT = "ab" * 20
FROM_THE_HUB = """
import json, sys, torch
from benchmark.errors import InputError
from benchmark.methods.deep import TorchEncoder
for name in sys.argv[1:]:
    encoder = TorchEncoder(torch.nn.Conv1d, checkpoint=name, pool=None)
    try:
        encoder.check_ready()
        print(encoder.checkpoint, encoder.fit_transform([[[1.0], [10.0]]]).tolist())
    except InputError as error:
        print(type(error).__name__, error)
"""


def test_a_name_on_the_hub_is_downloaded_and_pinned_to_its_commit(tmp_path):
    save_file({"weight": torch.tensor([[[2.0], [3.0]]]), "bias": torch.zeros(1)}, tmp_path / "model.safetensors")
    (tmp_path / "config.json").write_text('{"in_channels": 2, "out_channels": 1, "kernel_size": 1}', encoding="utf-8")

    class Hub(BaseHTTPRequestHandler):
        def do_HEAD(self):
            path = tmp_path / self.path.rpartition("/")[2]
            fault = "RepoNotFound" if "/lab/eeg/" not in self.path else "" if path.is_file() else "EntryNotFound"
            content = b"" if fault else path.read_bytes()
            self.send_response(404 if fault else 200)
            headers = {"X-Repo-Commit": COMMIT, "ETag": hashlib.sha256(content).hexdigest(), "X-Error-Code": fault}
            for name, value in (headers | {"Content-Length": len(content)}).items():
                self.send_header(name, value)
            self.end_headers()
            return content

        def do_GET(self):
            self.wfile.write(self.do_HEAD())

    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        own = {"HF_ENDPOINT": f"http://127.0.0.1:{server.server_port}", "HF_HOME": str(tmp_path / "cache")}
        own |= {"HF_HUB_OFFLINE": "0", "HF_HUB_DISABLE_TELEMETRY": "1", "NO_PROXY": "127.0.0.1"}
        names = ["hf://lab/eeg", "hf://lab/eeg/other.safetensors", "hf://lab/absent", "hf://eeg"]
        command = [sys.executable, "-c", FROM_THE_HUB, *names]
        ended = subprocess.run(command, env=os.environ | own, capture_output=True, text=True, encoding="utf-8")
        server.shutdown()
    assert ended.returncode == 0, ended.stderr
    found, no_file, no_model, no_name = ended.stdout.splitlines()
    assert found == f"hf://lab/eeg@{COMMIT}/model.safetensors [[32.0]]"
    assert no_file.startswith("InputError") and "has no other.safetensors" in no_file
    assert no_model.startswith("Unsuitable") and "hf://OWNER/MODEL" in no_name


def test_without_the_hubs_client_the_install_command_is_given(monkeypatch):
    monkeypatch.setitem(sys.modules, "huggingface_hub", None)
    with pytest.raises(Unsuitable, match=r'pip install "\.\[deep\]"'):
        TorchEncoder(Published, checkpoint="hf://lab/eeg").check_ready()


@pytest.mark.parametrize("keys", [("ch_names", "sampling_rate"), ("channel_names", "sample_rate")])
def test_a_config_may_name_its_channels_and_rate_in_other_words(model, keys):
    folder, network = model
    config = {"n_chans": 2, "width": 6, keys[0]: ["C4", "C3"], keys[1]: 50}
    (folder / "config.json").write_text(json.dumps(config), encoding="utf-8")
    expected = network(torch.tensor(waves(50, (3, 1)), dtype=torch.float32)).detach().numpy()
    found = encoder_of(folder, channels=["C3", "C4"]).fit_transform(waves(200, (1, 3)))
    np.testing.assert_allclose(found, expected, atol=1e-3)


def test_tied_weights_and_an_infinite_mask_load(tmp_path):
    def tied():
        network = nn.Sequential(nn.Conv1d(3, 3, 1), nn.Conv1d(3, 3, 1))
        network[1].weight = network[0].weight
        network.register_buffer("mask", nn.Transformer.generate_square_subsequent_mask(3))
        return network

    save_model(network := tied(), path := str(tmp_path / "tied.safetensors"))
    expected = network(torch.tensor(waves(50), dtype=torch.float32)).flatten(1).detach()
    np.testing.assert_allclose(TorchEncoder(tied, None, path, pool=None).fit_transform(waves(50)), expected, atol=1e-6)
    network[0].bias.data[0] = torch.inf
    save_model(network, path)
    with pytest.raises(InputError, match="not finite"):
        TorchEncoder(tied, None, path).fit(waves(50))


def test_bendrs_published_weights_may_come_as_safetensors(tmp_path):
    weights = BendrEncoder(size="full").build().state_dict()
    save_file(weights, path := tmp_path / "model.safetensors")
    torch.testing.assert_close(BendrEncoder(str(path)).network().encoder.state_dict(), weights)
    save_file({"other": torch.ones(1)}, path := tmp_path / "other.safetensors")
    with pytest.raises(InputError, match=r"lacks encoder\.Encoder_0"):
        BendrEncoder(str(path)).network()


def test_the_socket_c3_of_a_biosemi_cap_is_not_the_electrode_c3():
    """BioSemi's own drawing of the cap of 128 has Cz at A1, C3 at D19 and C4 at B22."""
    sockets = [f"{bank}{number}" for bank in "ABCD" for number in range(1, 33)]
    X = np.arange(128.0)[None, :, None] * np.ones(96)

    def picked(*wanted):
        encoder = TorchEncoder(nn.Identity, untrained=True, model_channels=wanted, channels=sockets, pool=1)
        return [sockets[round(value)] for value in encoder.fit_transform(X)[0]]

    assert picked("C3", "Cz", "C4") == ["D19", "A1", "B22"]
    assert picked("C3", "B7") == ["C3", "B7"]
    rows = BendrEncoder(untrained=True, channels=sockets).fit(X).prepare(X + 1)[0, :, 0]
    assert rows[9] < rows[10] < rows[8]  # Cz, C4 and C3, in the order of their sockets
    left = Sizes((128, 96), channels=sockets).get("chs_info")[sockets.index("D19")]
    assert left["ch_name"] == "D19" and left["loc"][0] < -0.05


def test_an_encoder_that_the_first_release_pickled_still_embeds():
    encoder = TorchEncoder(nn.Identity, untrained=True, scale=2, pool=None).fit(waves(50))
    for name in ("head", "time_axis", "model_channels", "model_sfreq", "sfreq", "channels", "settings_", "shape_"):
        delattr(encoder, name)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(encoder)).transform(waves(50))[0], 2 * waves(50).ravel(), 1e-6)
