import json
import os
import socket
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.methods.deep.simulated_windows import write_store

torch = pytest.importorskip("torch")

from benchmark.api.preprocessing import preprocess  # noqa: E402
from benchmark.cleaning.corpus.window_store import WindowStore  # noqa: E402
from benchmark.methods.deep.bendr import pretraining as bendr  # noqa: E402
from benchmark.methods.deep.bendr.settings import BendrSettings  # noqa: E402
from benchmark.methods.deep.bendr.windows import split_subjects  # noqa: E402
from benchmark.methods.deep.training.checkpoint import read_header, read_weights  # noqa: E402

QUICK = ("--epochs", 2, "--batch-size", 4, "--no-report")


def test_the_command_trains_on_some_subjects_validates_on_the_rest_and_is_not_repeated(cli, tmp_path):
    arguments = ("pretrain", "bendr", write_store(tmp_path / "store"), "--out", tmp_path / "out", *QUICK)
    first = cli(*arguments)
    assert (first.status, "Epoch 2 of 2" in first.err, first.out[:5]) == (0, True, "Wrote")
    checkpoint = tmp_path / "out/checkpoint.safetensors"
    header, content = read_header(checkpoint, "bendr"), checkpoint.read_bytes()
    assert (len(header.subjects), sorted(header.subjects + header.validation_subjects)) == (2, ["S001", "S002", "S003"])
    curves = pd.read_csv(tmp_path / "out/curves.csv")
    assert curves["step"].tolist() == [0, 2, 4]
    assert header.training["best"]["loss"] == pytest.approx(curves["validation_loss"][1:].min())
    again, other = cli(*arguments), cli(*arguments, "--seed", 1)
    assert (again.status, again.out[:6], again.err) == (0, "Reused", "")
    assert (other.status, "with seed 42, not 1" in other.err) == (2, True)
    assert checkpoint.read_bytes() == content


def test_a_killed_pre_training_resumes_to_the_same_weights(tmp_path, monkeypatch):
    store, settings = WindowStore(write_store(tmp_path / "store")), BendrSettings(epochs=3, batch_size=3, sequence=3)
    monkeypatch.setitem(bendr._SECONDS_BETWEEN_SAVES, "small", 0)
    undisturbed = bendr.pretrain_bendr(store, tmp_path / "a", settings)

    def kill(header):
        if header.training["epochs"] == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bendr.pretrain_bendr(store, tmp_path / "b", settings, on_point=kill)
    assert not read_header(tmp_path / "b/checkpoint.safetensors").training["finished"]
    epochs = []
    resumed = bendr.pretrain_bendr(
        store, tmp_path / "b", settings, on_point=lambda h: epochs.append(h.training["epochs"])
    )
    assert epochs == [2, 3]
    assert resumed.header.training["curves"]["loss"] == undisturbed.header.training["curves"]["loss"]
    torch.testing.assert_close(read_weights(resumed.checkpoint), read_weights(undisturbed.checkpoint), rtol=0, atol=0)
    assert not (tmp_path / "b/unfinished.safetensors").exists()


def test_stores_of_the_same_people_hold_out_the_same_ones(tmp_path):
    names = [f"S{number:03d}" for number in range(10)]
    stores = [
        WindowStore(write_store(tmp_path / str(count), names[::step], count, 8)) for count, step in ((1, 1), (2, -1))
    ]
    held = [[set(store.subjects[split_subjects(store, 0.3, seed)[1]]) for store in stores] for seed in (0, 1)]
    assert held[0][0] == held[0][1] != held[1][0]
    assert len(held[0][0]) == 3


@pytest.mark.parametrize(
    ("store", "options", "message"),
    [
        ({"subjects": ["S001"]}, [], "validation needs a second"),
        ({"windows": 0}, [], "holds no window"),
        ({}, ["--sequence", 9], "windows of 4 s"),
        ({}, ["--span", 10], "nothing around a masked span"),
        ({}, ["--epochs", 0], "--epochs cannot be 0"),
        ({}, ["--size", "huge"], "--size cannot be 'huge'"),
        ({}, ["--device", "gpu"], "'gpu' is not available"),
        ({}, ["--validate-on", "store"], "has the subject S001"),
        ({}, ["--validate-on", "."], "is not a window store"),
        ({}, ["--out", "store/store.json"], "is a file"),
    ],
)
def test_bad_input_is_explained(cli, tmp_path, monkeypatch, store, options, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli("pretrain", "bendr", write_store(tmp_path / "store", **store), *options)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def test_another_store_can_validate(cli, tmp_path):
    stores = write_store(tmp_path / "a", windows=1), write_store(tmp_path / "b", ["P9"], windows=1)
    assert cli("pretrain", "bendr", stores[0], "--validate-on", stores[1], "--out", tmp_path, *QUICK).status == 0
    header = read_header(tmp_path / "checkpoint.safetensors")
    assert (header.subjects, header.validation_subjects) == (["S001", "S002", "S003"], ["P9"])


def test_it_learns_from_real_recordings_what_holds_for_other_subjects(real_data, tmp_path):
    files = sorted(real_data.glob("MNE-eegbci-data/**/S00[1-8]R04.edf"))
    store = preprocess(files, tmp_path / "store", cleaning="baseline", jobs=1, report=False).store
    settings = BendrSettings(epochs=5, sequence=3, validation_share=0.25)
    record = bendr.pretrain_bendr(store, tmp_path / "out", settings).header.training
    assert record["best"]["accuracy"] > 2 * max(record["start"]["accuracy"], record["chance"])


# Runs the real command, and notes what each process reads and its weights after each update.
WATCHED = """
import json, os, sys
from torch.optim.optimizer import register_optimizer_step_post_hook
from benchmark.cli.app import main
from benchmark.methods.deep.bendr.examples import Sequences
from benchmark.digests import digest

seen, weights, read = [], [], Sequences.__getitem__
Sequences.__getitem__ = lambda self, index: (self.training and seen.append(index.tolist()), read(self, index))[1]
register_optimizer_step_post_hook(
    lambda own, *_: weights.append(digest(*(w.detach().numpy() for g in own.param_groups for w in g["params"])))
)
try:
    main(sys.argv[1:])
finally:
    with open(os.environ["RANK"] + ".json", "w", encoding="utf-8") as file:
        json.dump([seen, weights], file)
"""


def test_two_processes_under_torchrun_train_in_step_on_their_own_windows(tmp_path):
    (tmp_path / "watched.py").write_text(WATCHED, encoding="utf-8")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    launch = ["--nproc-per-node", 2, "--master-addr", "127.0.0.1", "--master-port", port, "watched.py"]
    options = ["--epochs", 2, "--batch-size", 5, "--device", "cpu", "--no-report"]
    command = [
        sys.executable,
        "-m",
        "torch.distributed.run",
        *launch,
        "pretrain",
        "bendr",
        write_store(tmp_path / "store"),
    ]
    loopback = {"GLOO_SOCKET_IFNAME": socket.if_indextoname(1)}
    ended = subprocess.run(
        list(map(str, command + options)), cwd=tmp_path, env=os.environ | loopback, capture_output=True, timeout=300
    )
    assert ended.returncode == 0, ended.stderr.decode()
    assert ended.stdout.count(b"Wrote") == 1
    (seen, weights), (other_seen, other_weights) = (json.loads((tmp_path / f"{n}.json").read_bytes()) for n in (0, 1))
    assert weights == other_weights
    assert len(set(weights)) == 4
    assert (list(map(len, seen)), list(map(len, other_seen))) == ([3, 2, 3, 2], [2, 1, 2, 1])
    for epoch in (slice(0, 2), slice(2, 4)):
        assert sorted(np.concatenate(seen[epoch] + other_seen[epoch])) == list(range(8))
    assert read_header(tmp_path / "results/bendr/checkpoint.safetensors").training["processes"] == 2
