"""Cleans a corpus of recordings into a window store."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import Timeout

from benchmark import __version__
from benchmark.cleaning.corpus.counts import CleaningCounts, count_cleaning
from benchmark.cleaning.corpus.export import FORMATS, check_export
from benchmark.cleaning.corpus.file_job import FileJob, cleaning_code, printable, process_file
from benchmark.cleaning.corpus.shards import FOLDER, Damaged, open_hdf5
from benchmark.cleaning.corpus.window_store import (
    INDEX,
    WindowStore,
    is_store,
    read_manifest,
    write_index,
    write_manifest,
)
from benchmark.cleaning.settings import Cleaning
from benchmark.console import progress, say
from benchmark.datasets.locks import lock_for
from benchmark.errors import InputError
from benchmark.papers.speed.preprocess_inputs import find_recordings, note_guessed_subjects
from benchmark.report.corpus.log import write_logs
from benchmark.report.corpus.page import REPORT_FILES, counted, headline, remove_cleaning_report, write_cleaning_report
from benchmark.runner.workers.opening import count_jobs, open_pool
from benchmark.runner.workers.pool import Failed, Pool

_FAILURES_SHOWN = 10


@dataclass(frozen=True, repr=False)
class CleanedCorpus:
    """What `preprocess` returns. Printed, or shown in a notebook, it tells what was kept and what was not.

    Attributes
    ----------
    store : WindowStore
        The windows that were kept, with those of earlier calls.
    counts : CleaningCounts
        Of the whole store: the numbers of `recordings`, `windows` and `kept` windows, and counters such as `dropped`
        (windows by reason), `restored` (windows by interpolated electrode) and `removed` (components by class).
    failed : dict of str to str
        For each file that failed, why it was skipped, or the error in one of its windows.
    reused : int
        Files that an earlier call had cleaned.

    Examples
    --------
    >>> import mne, numpy as np
    >>> from benchmark.api.preprocessing import preprocess
    >>> volts = 2e-5 * np.random.default_rng(0).standard_normal((2, 1000))
    >>> raw = mne.io.RawArray(volts, mne.create_info(["C3", "C4"], 100, "eeg"), verbose="error")
    >>> _ = raw.save("sub-01_raw.fif", verbose="error")
    >>> done = preprocess("sub-01_raw.fif", "corpus", cleaning="baseline", jobs=1, report=False)
    >>> done.counts.notes
    Counter({'shorter than one window of 60 s': 1})
    """

    store: WindowStore
    counts: CleaningCounts
    failed: dict[str, str]
    reused: int

    @property
    def tally(self) -> CleaningCounts:
        return self.counts  # its name in the first release

    def __repr__(self) -> str:
        return "\n".join(filter(None, self.texts()))

    def texts(self) -> tuple[str, str]:
        """Tell in words what was done.

        Returns
        -------
        outcome : str
            What was kept and dropped, and where the store is.
        failures : str
            The first files that failed, with their reasons. Empty if there are none.
        """
        folder = self.store.folder
        details = folder / ("report.html" if (folder / "report.html").exists() else "log.csv")
        lines = [headline(self.store, self.counts)]
        lines += [f"  {count:,} dropped: {reason}" for reason, count in self.counts.dropped.most_common()]
        lines += [f"  {counted(count, 'recording')}: {note}" for note, count in self.counts.notes.most_common()]
        failures = [f"Failed: {source}: {reason}" for source, reason in list(self.failed.items())[:_FAILURES_SHOWN]]
        failures += [f"{counted(len(self.failed), 'file')} failed; see {folder / 'files.csv'}."] * bool(failures)
        return "\n".join([*lines, f"Store: {folder}", f"Details: {details}"]), "\n".join(failures)


def clean_corpus(
    inputs: Sequence[Path],
    out: Path,
    settings: Cleaning,
    *,
    jobs: int | None,
    scheduler: str | None,
    seed: int,
    report: bool,
    export: str | None = None,
) -> CleanedCorpus:
    """Add the recordings in `inputs` (files or folders) to the store in `out`. What is there already is not redone."""
    folder = out.resolve()
    count_jobs(jobs)
    if export is not None:
        check_export(export, settings)
    sources = find_recordings(inputs, folder)
    _check_folder(folder, settings, seed)
    with open_pool(jobs, scheduler) as pool, _locked(folder):
        files = [FileJob(source, folder, settings, seed, export) for source in sources]
        makers = [job.cleaned_by() for job in files]
        to_clean = [job for job, maker in zip(files, makers, strict=True) if maker is None]
        _begin(folder, settings, seed, changes=bool(to_clean))
        for job in to_clean:
            job.discard()
        if reused := len(files) - len(to_clean):
            say(f"Reused {counted(reused, 'recording')} from an earlier run.")
        if older := sum(maker not in (None, cleaning_code()) for maker in makers):  # a corpus may have taken weeks
            say(f"Note: another version of the code cleaned {older:,} of them. To clean all anew, give another --out.")
        note_guessed_subjects(sources)
        skipped = _process(files if export else to_clean, pool)
        write_index(folder)
        store = WindowStore(folder)
        counts = count_cleaning(store)
        write_logs(store, skipped)
        remove_cleaning_report(folder)
        if report:
            write_cleaning_report(store, counts, skipped)
    return CleanedCorpus(store, counts, skipped | counts.errors, reused)


def _check_folder(folder: Path, settings: Cleaning, seed: int) -> None:
    """Refuse before anything is written."""
    if folder.is_file():
        raise InputError(f"{folder}: is a file. Give --out a folder.")
    if not is_store(folder):
        ours = (FOLDER, INDEX, "log.csv", "files.csv", *FORMATS, *REPORT_FILES)
        if taken := [name for name in ours if (folder / name).exists()]:
            raise InputError(f"{folder}: is not a window store, but holds {taken[0]!r}. Give --out another folder.")
        return
    manifest = read_manifest(folder)
    # A key that the store does not know is newer than the store, and its default is what was done then.
    stored = Cleaning().model_dump(mode="json") | manifest["cleaning"] | {"seed": manifest.get("seed")}
    asked = settings.model_dump(mode="json") | {"seed": seed}
    if changed := [key for key in asked if asked[key] != stored[key]]:
        was, now = (json.dumps(values[changed[0]]) for values in (stored, asked))
        raise InputError(
            f"{folder}: was made with {changed[0]} {was}, not {now}. Use the same settings, or another --out."
        )
    if (folder / INDEX).exists():
        with suppress(Damaged):  # it is written again anyway, unless its format is newer
            open_hdf5(folder / INDEX).close()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    try:
        held = lock_for(folder / ".lock").acquire(timeout=5)  # the workers of a killed run take a moment to end
    except Timeout:
        raise InputError(f"{folder}: another `benchmark preprocess` is writing to it. Wait for it to end.") from None
    with held:
        yield


def _begin(folder: Path, settings: Cleaning, seed: int, changes: bool) -> None:
    if not is_store(folder):
        shape = {"channels": settings.channels, "sfreq": settings.sfreq, "n_samples": settings.n_samples}
        how = {"unit": "V", "seed": seed, "cleaning": settings.model_dump(mode="json"), "benchmark": __version__}
        write_manifest(folder, shape | how)
    if changes:  # no reader may pair the old index with new shards
        (folder / INDEX).unlink(missing_ok=True)
    for pattern in ("", f"{FOLDER}/", "plots/", *(f"{kind}/*/" for kind in FORMATS)):
        for leftover in folder.glob(f"{pattern}.????????.partial.*"):
            leftover.unlink(missing_ok=True)


def _process(files: list[FileJob], pool: Pool) -> dict[str, str]:
    """Returns why files were skipped."""
    if not files:
        return {}
    say(f"Cleaning {counted(len(files), 'recording')}.")
    sizes = {job.source: 1 + (job.source.stat().st_size if job.source.exists() else 0) for job in files}
    skipped = {}
    with progress("Cleaning", sum(sizes.values())) as advance:
        # The largest go first, so that no core is left alone with a long one at the end.
        for job, outcome in pool.map(process_file, sorted(files, key=lambda job: -sizes[job.source])):
            if outcome is not None:
                skipped[printable(job.source)] = printable(outcome.reason if isinstance(outcome, Failed) else outcome)
            elif not job.shard.exists():
                raise InputError(f"{job.store}: a worker wrote to another disk. All workers must see it at this path.")
            advance(sizes[job.source])
    return dict(sorted(skipped.items()))
