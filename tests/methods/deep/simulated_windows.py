"""Small simulated stores."""

from pathlib import Path

import numpy as np

from benchmark.cleaning.corpus.shards import shard_path, writing_shard
from benchmark.cleaning.corpus.window_store import write_index, write_manifest


def write_store(folder, subjects=("S001", "S002", "S003"), windows=4, samples=1024, channels=("C3", "Cz", "C4")):
    random = np.random.default_rng(0)
    write_manifest(folder, {"channels": channels, "sfreq": 256, "n_samples": samples, "cleaning": {}})
    for subject in subjects:
        with writing_shard(shard_path(folder, Path(f"{subject}.edf")), (len(channels), samples)) as shard:
            shard.facts = {"source": f"simulated/{subject}.edf", "subject": subject}
            for number in range(windows):
                shard.add(2e-5 * random.standard_normal((len(channels), samples)), (number, number + 1), {})
    write_index(folder)
    return folder
