"""EEGNet's training against the same network applied layer by layer, as the paper and our first release have it."""

import os
import sys
import time
from pathlib import Path

import numpy as np
import torch
from measure import verdicts

from benchmark import trials
from benchmark.methods.deep import EEGNet

sys.path.append(str(Path(__file__).parents[2]))
from tests.methods.deep.plain_networks import PlainEEGNet

TARGET = 3


class LayerByLayer(EEGNet):
    def build(self, shape, n_classes):
        return PlainEEGNet(*shape, n_classes, self.filters, self.depth, self.kernel, self.dropout)


def timed(kind, X, y):
    started = time.process_time()
    model = kind(epochs=5, sfreq=160, random_state=0).fit(X, y)
    return time.process_time() - started, model


def main():
    if not (folder := os.environ.get("BENCHMARK_TEST_DATA")):
        print("Skipped: set BENCHMARK_TEST_DATA to the folder of the real recordings.")
        return 0
    torch.set_num_threads(1)
    X, y, _ = trials(dataset="PhysionetMI", paradigm="LeftRightImagery", subjects="1-9", data_dir=folder)
    timed(EEGNet, X[:20, :2], y[:20])  # torch imports much on first use
    print(f"5 epochs on {len(X)} PhysioNet trials of 3 s, CPU time of one thread")
    checks = []
    for channels in (64, 22, 8):
        own = X[:, :channels]
        (fast, ours), (slow, plain) = (timed(kind, own, y) for kind in (EEGNet, LayerByLayer))
        ours.module_.load_state_dict(plain.module_.state_dict())
        gap = np.abs(ours.decision_function(own) - plain.decision_function(own)).max()
        text = f"{channels} channels: {slow:.1f} s against {fast:.2f} s, {slow / fast:.1f}x; logits within {gap:.0e}"
        # With fewer channels there is less to save by mixing them first.
        checks.append((text, gap < 1e-4 and slow / fast >= (TARGET if channels == 64 else 1.5)))
    return verdicts(checks)


if __name__ == "__main__":
    sys.exit(main())
