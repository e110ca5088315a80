"""Turns one file of a corpus into one shard. This is what a worker runs."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmark.cleaning.chain import check_suitable
from benchmark.cleaning.channels import select_channels
from benchmark.cleaning.corpus.export import export_shard, remove_exports
from benchmark.cleaning.corpus.shards import Damaged, open_hdf5, read_facts, shard_path, writing_shard
from benchmark.cleaning.corpus.spectra import FREQUENCIES
from benchmark.cleaning.corpus.subjects import subject_of
from benchmark.cleaning.corpus.windows import clean_windows
from benchmark.cleaning.settings import Cleaning
from benchmark.datasets.readers import files_of, read_raw
from benchmark.datasets.readers.opening import explaining
from benchmark.datasets.readers.units import PLAUSIBLE, sampled_amplitude
from benchmark.digests import source_digest
from benchmark.errors import InputError


@dataclass(frozen=True)
class FileJob:
    source: Path
    store: Path
    settings: Cleaning
    seed: int
    export: str | None = None

    @property
    def shard(self) -> Path:
        return shard_path(self.store, self.source)

    def cleaned_by(self) -> str | None:
        """The digest of the code that made the shard. None if there is no readable one of the file as it is now."""
        try:
            with open_hdf5(self.shard) as shard:
                facts = read_facts(shard)
            made_of = facts["stamp"], facts["subject"]
        except (Damaged, OSError, KeyError):
            return None
        try:
            with explaining(self.source):
                is_current = made_of == (_stamp(self.source), printable(subject_of(self.source)))
        except InputError:  # the worker will meet the same error, and report it
            return None
        return facts.get("code", "") if is_current else None

    def discard(self) -> None:
        """Remove what was made from an earlier state of the file."""
        self.shard.unlink(missing_ok=True)
        remove_exports(self.shard)


def process_file(job: FileJob) -> str | None:
    """Clean and export, as far as that is still to do. Returns why the file was skipped, if it was."""
    if not job.shard.exists():
        try:
            _write_shard(job)
        except InputError as error:
            return str(error).removeprefix(f"{job.source}: ")
    if job.export:
        export_shard(job.shard, job.settings, job.export)
    return None


def _write_shard(job: FileJob) -> None:
    settings = job.settings
    with explaining(job.source):
        stamp = _stamp(job.source)
        raw = read_raw(job.source)
        sfreq = float(raw.info["sfreq"])
        selection = select_channels(raw.info, settings)
        check_suitable(sfreq, selection, settings)
        amplitude = sampled_amplitude(raw, sfreq, list(selection.indices))
    notes = list(selection.notes)
    if raw.n_times < round(settings.window * sfreq):
        notes.append(f"shorter than one window of {settings.window:g} s")
    if amplitude and not PLAUSIBLE[0] <= amplitude <= PLAUSIBLE[1]:
        notes.append("its amplitude is not that of EEG, so the unit that it states may be wrong")
    level_sum, n_levels = np.zeros((2, len(FREQUENCIES))), 0
    with writing_shard(job.shard, (len(selection.targets), settings.n_samples)) as shard:
        for span, window in clean_windows(raw, selection, settings, job.seed, job.source):
            shard.add(window.data, span, window.log)
            if window.levels is not None:
                level_sum, n_levels = level_sum + window.levels, n_levels + 1
        shard.file["level_sum"] = level_sum
        shard.facts = {
            "source": printable(job.source),
            "subject": printable(subject_of(job.source)),
            "stamp": stamp,
            "code": cleaning_code(),
            "sfreq": sfreq,
            "seconds": int(raw.n_times) / sfreq,
            "channels": selection.names,
            "left_out": selection.left_out,
            "notes": notes,
            "n_levels": n_levels,
        }


def cleaning_code() -> str:
    return source_digest("benchmark.cleaning.corpus.windows")


def printable(name: str | Path) -> str:
    """Old archives hold file names that are not valid Unicode."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")


def _stamp(source: Path) -> list[Any]:
    # Not a digest of the content: resuming would then read the whole corpus again.
    return [[status.st_size, status.st_mtime_ns] for status in map(Path.stat, files_of(source))]
