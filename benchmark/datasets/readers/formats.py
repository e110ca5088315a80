"""Tells recordings from the files that lie beside them, by name and by their first bytes."""

import re
from pathlib import Path

from benchmark.errors import InputError
from benchmark.ordering import natural_order

FORMATS = {
    ".edf": "EDF",
    ".bdf": "BDF",
    ".gdf": "GDF",
    ".vhdr": "BrainVision",
    ".set": "EEGLAB",
    ".fif": "FIF",
    ".fif.gz": "FIF",
    ".raw": "EGI",
    ".mff": "EGI",
    ".xdf": "XDF",
    ".xdfz": "XDF",
    ".csv": "text",
    ".tsv": "text",
    ".txt": "text",
    ".mat": "MAT",
    ".npz": "NPZ",
    ".npy": "NPY",
    ".dat": "BCI2000",
}
SUFFIXES = tuple(FORMATS)

_SIGNATURES = {
    b"0       ": ".edf",
    b"\xffBIOSEMI": ".bdf",
    b"GDF ": ".gdf",
    b"XDF:": ".xdf",
    b"\x00\x00\x00d\x00\x00\x00\x1f": ".fif",
    b"MATLAB": ".mat",
    b"PK\x03\x04": ".npz",
    b"\x93NUMPY": ".npy",
    b"HeaderLen=": ".dat",
    b"BCI2000V=": ".dat",
}
_SIDECAR = re.compile(
    r"((^|[-_. ])(eve|events?|markers?|annot|annotations)\.(fif|fif\.gz|csv|tsv|txt)"
    r"|[-_](ica|ave|cov|fwd|inv|trans|proj)\.fif(\.gz)?"
    r"|(^|_)(channels|electrodes|scans|sessions|participants)\.tsv"
    r"|_(orn|meta)\.csv"  # Mentalab's motion and settings
    r"|_intervalmarker\.csv"  # EmotivPRO's copy of the markers in its recording
    r"|(^|[-_. ])(y|labels?|targets?|classes|events?|markers?|onsets|blocks|fs|sfreq|channels|ch_names)"
    r"([-_ ]?(train|test|val|valid|\d+))?\.npy"
    r"|^(readme|licen[cs]e|changes|sha256sums).*)$",
    re.IGNORECASE,
)
_NEXT_PART = re.compile(r"(.*)-\d+(\.fif(\.gz)?)", re.IGNORECASE)


def suffix_of(path: Path) -> str:
    return ".fif.gz" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def stem_of(path: Path) -> str:
    return path.name[: len(path.name) - len(suffix_of(path))]


def is_recording(path: Path) -> bool:
    """Whether the name is that of a recording, and not of a sidecar or of a later part of a split FIF file."""
    if suffix_of(path) not in FORMATS or _SIDECAR.search(path.name) or path.name.startswith((".", "~$")):
        return False
    if is_stimulation_table(path):
        return False
    if suffix_of(path) == ".dat":  # BrainVision and others keep their samples under this ending too
        return path.is_file() and _start_of(path).startswith((b"HeaderLen=", b"BCI2000V="))
    part = _NEXT_PART.fullmatch(path.name)
    if part and path.with_name(part[1] + part[2]).exists():
        return False
    return path.is_dir() == (suffix_of(path) == ".mff")


def is_stimulation_table(path: Path) -> bool:
    """Before version 2, OpenViBE wrote its events to a file of their own. `stim` may also name a condition."""
    is_named = suffix_of(path) == ".csv" and "stim" in path.name.lower() and path.is_file()
    return is_named and bool(re.match(rb"Time \(s\)\WIdentifier\WDuration", _start_of(path)))


def recordings_in(folder: Path) -> list[Path]:
    """The recordings in and below a folder. Text files count only if there is no other kind, and NPY files last."""
    return next(iter(kinds_in(folder)), [])


def kinds_in(folder: Path) -> list[list[Path]]:
    """The files that may be recordings, the likeliest kind first."""
    kinds: dict[int, list[Path]] = {}
    for path in sorted(folder.rglob("*"), key=natural_order):
        inside = path.relative_to(folder).parts[:-1]
        if is_recording(path) and not any(part.startswith(".") or part.endswith(".mff") for part in inside):
            kinds.setdefault({"text": 1, "NPY": 2}.get(FORMATS[suffix_of(path)], 0), []).append(path)
    return [kinds[rank] for rank in sorted(kinds)]


def files_of(path: Path) -> list[Path]:
    """A recording's file and the existing others that hold its samples or its markers."""
    suffix = suffix_of(path)
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file())
    others: list[Path] = []
    if suffix == ".vhdr":
        others = [*brainvision_parts(path).values()]
    elif suffix == ".set":
        others = [path.with_suffix(".fdt"), *_eeglab_data_file(path)]
    elif FORMATS.get(suffix) == "FIF":
        while (part := path.with_name(f"{stem_of(path)}-{len(others) + 1}{suffix}")).exists():
            others.append(part)
    return [file for file in dict.fromkeys([path, *others]) if file.is_file()]


def header_text(data: bytes) -> str:
    """Recorders write their headers in UTF-8 or in Latin-1, and seldom say which."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def brainvision_header(path: Path) -> dict[str, str]:
    lines = re.findall(r"^(\w+)=(.*)$", header_text(path.read_bytes()), re.MULTILINE)
    return {key.lower(): value.strip() for key, value in lines}


def brainvision_parts(path: Path) -> dict[str, Path]:
    """The data file and the marker file that a header points to."""
    header = brainvision_header(path)
    parts = {key: path.parent / header[key] for key in ("datafile", "markerfile") if header.get(key)}
    if "markerfile" in parts and not parts["markerfile"].is_file():
        parts["markerfile"] = path.with_suffix(".vmrk")  # where MNE looks next
    return parts


def format_of(path: Path) -> str:
    """The format that the name claims, if the first bytes do not deny it."""
    suffix = suffix_of(path)
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path.")
    if suffix not in FORMATS:
        main = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}.get(suffix)
        fix = f"Name its {main} file instead." if main else f"Use one of {', '.join(SUFFIXES)}."
        raise InputError(f"{path}: is not a kind of recording that can be read. {fix}")
    if suffix in (".vhdr", ".set") and path.suffix != suffix:
        raise InputError(f"{path}: MNE opens this format only with its ending in lower case. Rename it to {suffix}.")
    if path.is_dir():
        return FORMATS[suffix]
    start = _start_of(path)
    if not start:
        raise InputError(f"{path}: is empty. Copy or export it again, or move it out of the folder.")
    if start.startswith(b"version https://git-lfs"):
        raise InputError(f"{path}: is a Git LFS pointer, not the recording. Fetch it with `git lfs pull`.")
    seems = next((found for signature, found in _SIGNATURES.items() if start.startswith(signature)), None)
    is_text = FORMATS[suffix] == "text"
    if seems and seems != suffix and (seems, suffix) != (".mat", ".set") and not (is_text and seems == ".npz"):
        if not (is_text and seems == ".edf" and b"\n" in start):
            kind = "zip archive or NPZ" if seems == ".npz" else FORMATS[seems]
            raise InputError(f"{path}: its content is {kind}, not {FORMATS[suffix]}. Rename it to end in {seems}.")
    elif not seems and suffix in _SIGNATURES.values() and suffix != ".mat" and not start.startswith(b"0 "):
        raise InputError(
            f"{path}: does not start as {FORMATS[suffix]} files do. Give it the ending of its real format, "
            "or copy it again."
        )
    return FORMATS[suffix]


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(64)


def _eeglab_data_file(path: Path) -> list[Path]:
    """A .set file may point to a data file of another stem."""
    if not any(path.parent.glob("*.fdt")):
        return []
    import mne

    try:
        return [Path(name) for name in mne.io.read_raw_eeglab(path, verbose="error").filenames]
    except Exception:  # epochs, or a damaged file that is reported when it is read
        return sorted(path.parent.glob("*.fdt"))
