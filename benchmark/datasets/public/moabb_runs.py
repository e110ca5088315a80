"""Turns what moabb's loaders return into recordings that give the trials MOABB's paradigms would cut."""

import inspect
import sys
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import numpy as np

from benchmark.datasets.public.download import refuse_if_damaged
from benchmark.datasets.recording import Event, Recording

_MICROVOLTS = 1e6
_RECORDINGS = (".mat", ".edf", ".bdf", ".gdf", ".fif", ".cnt", ".set", ".vhdr", ".csv", ".npz", ".npy", ".xdf")


def asks_nemar(source: Any) -> bool:
    """Whether the user has chosen moabb's mirror, and it has this dataset."""
    from moabb.utils import get_download_provider

    return bool(source.nemar_id) and get_download_provider() == "nemar"


def gather_files(source: Any, subject: Any) -> bool:
    """Have the loader fetch and unpack a subject's files. True if all that remains is to read them."""
    from moabb.datasets.download import active_sourcedata_store

    _unpack_saved_archives(source)
    if not _reads_its_data_path(type(source)):
        return False
    with active_sourcedata_store(_mirrored_files(source)):
        found = source.data_path(subject)
    paths = found if isinstance(found, list | tuple) else [found]
    return bool(paths) and all(isinstance(path, str | Path) and Path(path).suffix in _RECORDINGS for path in paths)


def _reads_its_data_path(kind: type) -> bool:
    """Any other loader may need fewer files than `data_path` would download."""
    modules = {parent.__module__ for parent in kind.__mro__} - {"moabb.datasets.base"}
    sources = (inspect.getsource(sys.modules[name]) for name in modules if name.startswith("moabb"))
    is_known = kind.__module__.startswith(("moabb.datasets.bnci", "moabb.datasets.braininvaders"))
    return is_known or any("self.data_path(subject)" in source for source in sources)


def _unpack_saved_archives(source: Any) -> None:
    """Weibo2014's loader unpacks only what it has just downloaded, and not an archive that was saved by hand."""
    from moabb.datasets.download import get_dataset_path

    if source.code == "Weibo2014":
        for path in Path(get_dataset_path("WEIBO", None), "MNE-weibo-2014").glob("data?.zip"):
            if not any(Path(f"{path}.unzip").glob("*.mat")):
                refuse_if_damaged(path)
                with zipfile.ZipFile(path) as archive:
                    archive.extractall(f"{path}.unzip")


def _mirrored_files(source: Any) -> Path | None:
    """Where moabb keeps what it has fetched from NEMAR."""
    from moabb.datasets.download import nemar_store

    return nemar_store(source.code, source.nemar_id) / "sourcedata" if source.nemar_id else None


def read_runs(source: Any, subject: Any, classes: Sequence[str]) -> list[tuple[str, str, Any]]:
    """Session, run and MNE recording, in moabb's order. `source` is changed."""
    from moabb.datasets import PhysionetMI
    from moabb.datasets.bids_interface import StepType
    from moabb.datasets.preprocessing import FixedPipeline
    from sklearn.preprocessing import FunctionTransformer

    passed_over = _narrow_physionet(source, set(classes)) if type(source) is PhysionetMI else 0
    store = _mirrored_files(source)
    source._sourcedata_store = lambda: store
    # moabb's usual step moves the annotations to the start of the interval, and clips those near an end.
    untouched = FixedPipeline([(StepType.RAW, FunctionTransformer())])
    with _castillos_mended():
        sessions = source.get_data(subjects=[subject], process_pipeline=untouched)[subject]
    return [
        (str(session), str(int(run) + passed_over) if passed_over else str(run), raw.load_data())
        for session, runs in sessions.items()
        for run, raw in runs.items()
        if raw is not None
    ]


class _LoadingAtOnce:
    """MNE, with epochs that are read when they are made."""

    def __getattr__(self, name: str) -> Any:
        import mne

        return (
            (lambda *given, **keys: mne.Epochs(*given, **keys | {"preload": True}))
            if name == "Epochs"
            else getattr(mne, name)
        )


def _castillos_mended() -> AbstractContextManager[None]:
    """That loader renumbers the events of its epochs before it reads them, which MNE 1.13 refuses."""
    from moabb.datasets import castillos2023

    from benchmark.datasets.public.moabb_guard import _replaced

    return _replaced(castillos2023, "mne", _LoadingAtOnce())


def _narrow_physionet(source: Any, classes: set[str]) -> int:
    """The one loader that can leave out runs by class. Returns how many runs come before the first one left."""
    if not classes & {"rest", "hands", "feet"}:
        source.feet_runs = []
    if classes & {"rest", "left_hand", "right_hand"}:
        return 0
    passed_over, source.hand_runs = len(source.hand_runs), []
    return passed_over


def as_recording(raw: Any, source: Any, codes: Mapping[str, Any], duration: float, where: dict[str, Any]) -> Recording:
    """`codes` gives each class its event code or codes, and every event lasts `duration` seconds. `raw` is changed."""
    names = {int(code): name for name, listed in codes.items() for code in np.atleast_1d(listed)}
    events = tuple(
        Event(int(sample) - int(raw.first_samp), names[code], duration)
        for sample, _, code in _find_events(raw, source.event_id).tolist()
        if code in names
    )
    # MOABB drops all other annotations before it filters, so an `edge` does not split the filter there either.
    raw.annotations.delete([i for i, text in enumerate(raw.annotations.description) if text[:3].lower() != "bad"])
    if source.unit_factor != _MICROVOLTS:
        signals = [at for at, kind in enumerate(raw.get_channel_types()) if kind != "stim"]
        raw.apply_function(lambda data: data * (source.unit_factor / _MICROVOLTS), picks=signals, verbose="error")
    file = next(filter(None, raw.filenames), None)
    origin = f"{source.code}, subject {where['subject']}, session {where['session']}, run {where['run']}"
    return Recording(raw=raw, events=events, source=str(file or origin), **where)


def _find_events(raw: Any, event_id: Mapping[str, Any]) -> Any:
    """From the stimulus channel if there is one, else from the annotations."""
    import mne

    if "stim" in raw or {"STI101", "STI 014", mne.get_config("MNE_STIM_CHANNEL")} & set(raw.ch_names):
        return mne.find_events(raw, shortest_event=0, verbose="error")
    if not set(raw.annotations.description) & set(event_id):
        return np.empty((0, 3), dtype=int)
    first_codes = {name: int(np.atleast_1d(codes)[0]) for name, codes in event_id.items()}
    return mne.events_from_annotations(raw, event_id=first_codes, verbose="error")[0]
