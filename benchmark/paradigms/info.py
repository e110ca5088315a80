"""Edits MNE's description of the channels in its JSON form, which travels without MNE being imported."""

from collections.abc import Sequence
from typing import Any

Info = dict[str, Any]


def with_channels(info: Info, picks: Sequence[int], names: Sequence[str] | None = None) -> Info:
    """Some channels, in this order and perhaps under other names."""
    old = [info["ch_names"][index] for index in picks]
    new = dict(zip(old, names or old, strict=True))
    projectors = [
        one | {"data": one["data"] | {"col_names": [new.get(name, name) for name in one["data"]["col_names"]]}}
        for one in info["projs"]
    ]
    return info | {
        "chs": [info["chs"][index] | {"ch_name": new[name]} for index, name in zip(picks, old, strict=True)],
        "ch_names": list(new.values()),
        "nchan": len(new),
        "bads": [new[name] for name in info["bads"] if name in new],
        "projs": projectors,
    }


def filtered(info: Info, band: tuple[float | None, float | None] | None) -> Info:
    low, high = band or (None, None)
    return info | {
        "highpass": max(info["highpass"], low or 0.0),
        "lowpass": min(info["lowpass"], high or info["lowpass"]),
    }


def resampled(info: Info, sfreq: float) -> Info:
    return info | {"sfreq": float(sfreq), "lowpass": min(info["lowpass"], sfreq / 2)}


def is_rereferenced(info: Info | None) -> bool:
    """That is all that MNE keeps of a reference."""
    flag = (info or {}).get("custom_ref_applied", 0)
    is_projected = any(one["active"] and "reference" in one["desc"] for one in (info or {}).get("projs", ()))
    return is_projected or bool(flag["value"] if isinstance(flag, dict) else flag)
