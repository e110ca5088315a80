"""Simulated imagery with a planted confound, and how often the audit's controls speak: a part of `make validity`."""

import sys

import mne
import numpy as np

import benchmark
from benchmark.audit.artefacts import CONTROLS

# Seen from above, with the nose at y = 1.
SCALP = {"Fp1": (-0.25, 0.8), "Fp2": (0.25, 0.8), "F7": (-0.65, 0.5), "F8": (0.65, 0.5), "T7": (-0.8, 0)}
SCALP |= {"T8": (0.8, 0), "C3": (-0.4, 0), "C4": (0.4, 0), "Cz": (0, 0), "Pz": (0, -0.4)}
RATE, SLOT, CUE = 200, 4, 1.5  # Hz; seconds from trial to trial, and to the cue. Imagery lasts 2 s


def recording(random, confound=None, trials=40):
    """The rhythm under one motor area falls, and reaches every channel. Blinks and muscles come whatever the class."""
    labels, length = random.permutation(np.arange(trials) % 2), trials * SLOT * RATE
    time, side = np.arange(length) / RATE % SLOT - CUE, np.repeat(2 * labels - 1, SLOT * RATE)
    during, hertz = (time >= 0) & (time < 2), np.fft.rfftfreq(length, 1 / RATE)

    def noise(spectrum):
        signal = np.fft.irfft(np.fft.rfft(random.normal(size=length)) * spectrum)
        return signal / signal.std() * np.repeat(random.lognormal(0, 0.15, trials), SLOT * RATE)

    def spread(place, signal):
        return np.outer((1 + np.sum((np.array([*SCALP.values()]) - place) ** 2, axis=1) / 0.16) ** -1.5, signal)

    rhythm = np.exp(-(((hertz - 11) / 2) ** 2)) + 0.5 * np.exp(-(((hertz - 22) / 4) ** 2))
    data = random.normal(size=(len(SCALP), length))
    data += sum(spread(random.uniform(-0.8, 0.8, 2), 10 * noise((1 + hertz) ** -0.8)) for _ in range(12))
    data += spread((0, 1), np.convolve(random.random(length) < 0.2 / RATE, 200 * np.hanning(RATE // 3), "same"))
    for sign in (-1, 1):
        own = side == sign
        data += spread((0.4 * sign, 0), 8 * noise(rhythm) * (1 - 0.25 * (own & during)))
        data += spread((0.9 * sign, 0), 3 * noise(hertz > 25) * (1 + 0.5 * (own & during) * (confound == "muscle")))
        data += spread((0.5 * sign, 0.9), 30 * sign * side * (time > 0.3) * (time < 2) * (confound == "eyes"))
    data += spread((0, -0.5), 8 * noise(rhythm) * (1 + 0.5 * side * (time < 0) * (confound == "before cue")))
    raw = mne.io.RawArray(data * 1e-6, mne.create_info(list(SCALP), RATE, "eeg"), verbose="error")
    names = np.array(["left_hand", "right_hand"])[labels]
    return raw.set_annotations(mne.Annotations(CUE + SLOT * np.arange(trials), 0, names))


def audit(data, **options):
    return benchmark.audit(benchmark.in_memory(data, interval=(0, 2)), permutations=0, jobs=1, **options)


def flagged(seed, confound=None, **options):
    random = np.random.default_rng(seed)
    found = audit([recording(random, confound) for _ in range(3)], **options)
    return [one["check"] for one in found.findings if one["check"] in CONTROLS]


def main(seeds=100):
    print("The audit's controls, on 3 simulated subjects of 40 trials")
    missed = False
    for confound in (None, *CONTROLS):
        count = seeds // 5 if confound else seeds
        for evaluation in ("within-session", "cross-subject"):
            expected = [confound] if confound else []
            rate = np.mean([flagged(seed, confound, evaluation=evaluation) == expected for seed in range(count)])
            missed |= rate < 0.95
            what = f"{confound} planted, and it alone flagged" if confound else "brain signal, and no warning"
            print(f"{'ok    ' if rate >= 0.95 else 'MISSED'} {evaluation}, {what}: {rate:.0%} of {count}", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
