"""The MAT layouts that are read with no `arrays` key: BNCI Horizon's and those of the BCI competitions."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from benchmark.datasets.readers.contents import Arrays, Axis
from benchmark.datasets.readers.variables import Variables, runs_in, stated_channels, stated_rate, texts_of

_CONTINUOUS: tuple[Axis, ...] = ("time", "channel")
_EYES = ("EOG1", "EOG2", "EOG3")
_ROWS_OF_2A = ("Fz", "FC3 FC1 FCz FC2 FC4", "C5 C3 C1 Cz C2 C4 C6", "CP3 CP1 CPz CP2 CP4", "P1 Pz P2", "POz")
# Competition IV's sets by their width: the name, the channels, and the seconds from a trial's start to its cue.
_GRAZ_SETS = {25: ("2a", [*" ".join(_ROWS_OF_2A).split(), *_EYES], 2), 6: ("2b", ["C3", "Cz", "C4", *_EYES], 3)}


@dataclass(frozen=True)
class Structure:
    name: str
    where: Arrays
    runs: list[Variables]
    unit: str | None = None
    classes: dict[str, str] = field(default_factory=dict)
    """What the file calls each code."""


def _classes(names: object, codes: tuple[str, ...] = ()) -> dict[str, str]:
    texts = texts_of(names) if isinstance(names, list) else []
    return dict(zip(codes or map(str, range(1, len(texts) + 1)), texts, strict=False))


def _bnci(variables: Variables) -> Structure | None:
    """A struct, or a cell of them, with X, y and trial. In the P300 sets, y has a code for each sample."""
    if not {"data.X", "data.y"} <= variables.keys():
        return None
    where = Arrays(data="data.X", labels="data.y", axes=_CONTINUOUS)
    runs = runs_in(variables, where)
    if np.ndim(runs[-1]["data.X"]) != 2:
        return None
    if np.size(runs[-1]["data.y"]) != len(runs[-1]["data.X"]):
        where = where.model_copy(update={"onsets": "data.trial"})
    name, last = "a BNCI Horizon file", runs[-1]
    known = _GRAZ_SETS.get(np.shape(last["data.X"])[1])
    if known and "data.artifacts" in last and stated_rate(last) == 250 and not stated_channels(last):
        # These files do not say that their last three columns are the eyes'.
        name += f" of BCI competition IV's set {known[0]}: the last three channels are EOG, "
        name += f"and the cue comes {known[2]} s after each event"
        runs = [{**run, "channels": known[1]} for run in runs]
    return Structure(name, where, runs, classes=_classes(last.get("data.classes")))


def _berlin(variables: Variables) -> Structure | None:
    """Competition III, sets IVa to IVc, and IV, set 1: whole numbers in steps of 0.1 µV."""
    if not {"cnt", "nfo.fs"} <= variables.keys():
        return None
    marks = {"onsets": "mrk.pos", "labels": "mrk.y"} if "mrk.pos" in variables else {}
    codes = ("-1", "1") if np.any(np.asarray(variables.get("mrk.y", 0)) == -1) else ()
    return Structure(
        "a BCI competition's file (cnt, mrk and nfo)",
        Arrays(data="cnt", axes=_CONTINUOUS, **marks),  # type: ignore[arg-type]
        [variables],
        "0.1 uV" if np.asarray(variables["cnt"]).dtype == np.int16 else None,
        _classes(variables.get("nfo.classes", variables.get("mrk.className")), codes),
    )


def _graz(variables: Variables) -> Structure | None:
    """Competition III, sets IIIa and IIIb, as BioSig loads them."""
    if not {"s", "HDR.TRIG", "HDR.Classlabel"} <= variables.keys():
        return None
    where = Arrays(data="s", onsets="HDR.TRIG", labels="HDR.Classlabel", axes=_CONTINUOUS)
    return Structure("a BCI competition's file (s and HDR)", where, [variables])


def _albany(variables: Variables) -> Structure | None:
    """Competition III, set II: (characters, samples, channels) at 240 Hz. Each character is a run."""
    if not {"Signal", "Flashing", "StimulusType"} <= variables.keys() or np.ndim(variables["Signal"]) != 3:
        return None
    codes = (np.asarray(variables["Flashing"]) > 0) * (1 + np.asarray(variables["StimulusType"], dtype=int))
    return Structure(
        "a BCI competition's P300 speller",
        Arrays(data="Signal", labels="flashes", axes=_CONTINUOUS),
        [{"Signal": run, "flashes": row, "fs": 240} for run, row in zip(variables["Signal"], codes, strict=True)],
        classes={"1": "NonTarget", "2": "Target"},
    )


_STRUCTURES: tuple[Callable[[Variables], Structure | None], ...] = (_bnci, _berlin, _graz, _albany)


def structure_of(variables: Variables) -> Structure | None:
    return next(filter(None, (recognise(variables) for recognise in _STRUCTURES)), None)
