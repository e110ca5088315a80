"""The MViT with batched encoders against the same network with a loop over channels.

Both have the paper's small size and batch of 8, and go through the one training loop, head and optimiser included.
The figure is a ratio of CPU time on one thread.
"""

import copy
import importlib.util
import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

TARGET = 3
CHANNELS, STEPS, ROUNDS = 32, 20, 5


def main():
    if importlib.util.find_spec("torch") is None:
        print("Skipped: the MViT needs the 'deep' extra.")
        return 0
    import torch

    from benchmark.methods.deep.mvit.classifier import MViT
    from benchmark.methods.deep.training.loop import Arrays, train
    from benchmark.methods.deep.training.processes import alone
    from benchmark.methods.deep.training.supervised import classification
    from tests.methods.deep.channel_loop import LoopedEncoders

    torch.set_num_threads(1)
    torch.manual_seed(0)
    model, random = MViT(size="small", epochs=1), np.random.default_rng(0)
    tokens = random.standard_normal((STEPS * model.batch_size, CHANNELS, 25, 8), np.float32)
    examples = Arrays(tokens, random.integers(2, size=len(tokens)))
    batched = model.build(tokens.shape[1:], 2).eval()
    looped = copy.deepcopy(batched)
    looped.encoders = LoopedEncoders(batched.encoders).eval()
    with torch.no_grad():
        difference = (batched(torch.tensor(tokens)) - looped(torch.tensor(tokens))).abs().max().item()

    def seconds_a_step(network):
        started = time.process_time()
        train(network, classification, examples, None, model.schedule(), seed=0, team=alone("cpu"))
        return (time.process_time() - started) / STEPS

    ours, loop = np.min([[seconds_a_step(batched), seconds_a_step(looped)] for _ in range(ROUNDS)], axis=0)
    print(
        f"MViT, batched encoders against a loop over channels: {loop / ours:.1f}x (target {TARGET}x), "
        f"{1000 * ours:.1f} ms against {1000 * loop:.1f} ms an update, logits within {difference:.0e}"
    )
    return int(loop / ours < TARGET or difference > 1e-5)


if __name__ == "__main__":
    sys.exit(main())
