"""Peak memory of `csp-lda` and `ts-lr` across simulated subjects: 22 channels, 1000 Hz and 192 trials each.

`bench_memory.py 24 240` also shows what each further subject costs. The cache needs 68 MB for each.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import verdicts

TRIALS, CHANNELS, SAMPLES = 192, 22, 2001
SIGNALS, COVARIANCES = 8e-6 * TRIALS * CHANNELS * SAMPLES, 8e-6 * TRIALS * CHANNELS**2  # MB for each subject


def peak_megabytes(subjects):
    """As the kernel counts it, so that no brief peak is missed. Mapped pages are included."""
    with tempfile.TemporaryDirectory() as folder:
        dataset = Path(folder, "simulated.yml")
        keys = f"subjects: {subjects}\nchannels: {CHANNELS}\nsfreq: 1000\nruns: 4\ntrials: {TRIALS // 8}\n"
        dataset.write_text(f"type: simulated-imagery\n{keys}", encoding="utf-8")
        command = [sys.executable, "-m", "benchmark", "run", "csp-lda", "ts-lr", "--dataset", dataset]
        command += ["--evaluation", "cross-subject", "--jobs", "1", "--out", Path(folder, "results")]
        environment = os.environ | {"BENCHMARK_CACHE": folder, "BENCHMARK_CACHE_GB": str(subjects)}
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"The run with {subjects} subjects failed.")
    return usage.ru_maxrss * (1e-6 if sys.platform == "darwin" else 1024e-6)


def main(counts):
    peaks = {count: peak_megabytes(count) for count in counts}
    for count, peak in peaks.items():
        print(f"{count} simulated subjects, {count * SIGNALS:.0f} MB of trials: {peak:.0f} MB at the peak")
    checks = [(f"24 subjects: {peaks[24]:.0f} MB (at most 1000)", peaks[24] <= 1000)] if 24 in peaks else []
    if len(peaks) > 1:
        each = (peaks[max(peaks)] - peaks[min(peaks)]) / (max(peaks) - min(peaks))
        text = f"each further subject: {each:.1f} MB, or {each / COVARIANCES:.1f} copies of its covariances"
        checks.append((f"{text} (at most 12; its signals are {SIGNALS / COVARIANCES:.0f})", each <= 12 * COVARIANCES))
    return verdicts(checks)


if __name__ == "__main__":
    sys.exit(main([int(text) for text in sys.argv[1:]] or [24]))
