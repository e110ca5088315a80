"""What is known about each dataset before any signal is read."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from benchmark.datasets.base import Dataset
from benchmark.datasets.load import load_dataset
from benchmark.datasets.own.files import Files
from benchmark.datasets.public.catalogue import Catalogue
from benchmark.datasets.public.census import census, places_of
from benchmark.datasets.public.physionet import Physionet
from benchmark.datasets.readers.formats import files_of
from benchmark.datasets.seizures.corpus import SeizureCorpus
from benchmark.definitions.lookup import canonical, files_in, shipped_folder, shipped_names
from benchmark.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Card:
    """None is unknown."""

    name: str
    file: str = ""
    description: str = ""
    paradigm: str
    classes: list[str]
    subjects: int | None = None
    sessions: int | None = None
    """Of each subject."""
    channels: int | None = None
    channel_names: list[str] = field(default_factory=list)
    sfreq: float | None = None
    seconds: float
    """Of a trial."""
    licence: str | None = None
    simulated: bool = False
    bytes_on_disk: int = 0


def cards(data_dir: str | Path | None) -> list[Card]:
    """Of the shipped definitions, and then of the rest of moabb's catalogue."""
    known, folder = census(), shipped_folder("datasets")
    shipped = {path.relative_to(folder).as_posix(): load_dataset(path, data_dir) for path in files_in(folder)}
    found = [replace(_card(dataset, known), file=file) for file, dataset in shipped.items()]
    ours, root = set(map(canonical, shipped_names("datasets"))), next(iter(shipped.values())).data_dir
    for name in [name for name in known if canonical(name) not in ours]:
        is_simulated = name.startswith("Fake")
        text = "Simulated by moabb" if is_simulated else "From moabb's catalogue"
        found.append(Card(name=name, description=text, simulated=is_simulated, **_public(known[name], root)))
    return found


def _card(dataset: Dataset, known: dict[str, dict[str, Any]]) -> Card:
    facts: dict[str, Any] = {}
    if isinstance(dataset, Catalogue | Physionet):
        facts = _public(known[dataset.source if isinstance(dataset, Catalogue) else "PhysionetMI"], dataset.data_dir)
        facts["subjects"] -= len(dataset.exclude_subjects)
    elif isinstance(dataset, Files):
        facts = _own(dataset)
    elif isinstance(dataset, SeizureCorpus):
        facts = {"bytes_on_disk": _bytes_in([dataset.root])}
    elif dataset.simulated:
        names = list(getattr(dataset, "channel_names", ()))
        facts = {key: getattr(dataset, key, None) for key in ("subjects", "sfreq")} | {"channel_names": names}
        facts |= {"sessions": getattr(dataset, "sessions", 1), "channels": getattr(dataset, "channels", len(names))}
    facts |= {key: getattr(dataset, key) for key in ("name", "description", "paradigm", "simulated")}
    seconds = round(dataset.interval[1] - dataset.interval[0], 6)
    facts |= {"classes": list(dataset.events), "seconds": seconds}
    return Card(**facts)


def _public(facts: dict[str, Any], data_dir: Path) -> dict[str, Any]:
    places = [path for name, code in facts["parts"] for path in places_of(name, code, data_dir)]
    return {key: value for key, value in facts.items() if key != "parts"} | {"bytes_on_disk": _bytes_in(places)}


def _own(dataset: Files) -> dict[str, Any]:
    """Its subjects and sessions are those on disk."""
    names = list(dataset.channels or ())
    facts: dict[str, Any] = {"channels": len(names) or None, "channel_names": names, "sfreq": dataset.sfreq}
    with suppress(InputError):  # it has no files here
        entries = dataset.entries()
        subjects = [subject for subject, _ in {(entry.subject, entry.session) for entry in entries}]
        facts |= {"subjects": len(set(subjects)), "sessions": min(map(subjects.count, subjects))}
        facts["bytes_on_disk"] = _bytes_in(file for entry in entries for file in files_of(entry.path))
    return facts


def _bytes_in(places: Iterable[Path]) -> int:
    """Hidden files, such as a download that broke off, do not count."""
    total = 0
    for file in {file for place in places for file in (place.rglob("*") if place.is_dir() else [place])}:
        with suppress(OSError):
            total += file.stat().st_size if file.is_file() and not file.name.startswith(".") else 0
    return total
