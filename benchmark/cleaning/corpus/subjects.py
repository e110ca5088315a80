"""Tells whose recording a file is, so that training can keep each person on one side of a split."""

import re
from pathlib import PurePath

_IN_FILE_NAME = (
    re.compile(r"Data_(S\d+)_Sess\d+", re.IGNORECASE),  # BCI Challenge at NER 2015
    re.compile(r"(sub-[a-z0-9]+)(?:[_.]|$)", re.IGNORECASE),  # BIDS
    re.compile(r"(S\d{3})R\d{2}(?!\d)", re.IGNORECASE),  # PhysioNet's motor imagery set
    re.compile(r"([a-z]{8}|\d{8})_s\d{3}_t\d{3}", re.IGNORECASE),  # TUH, versions 2 and 1
)
_SUBJECT_FOLDER = re.compile(r"sub-[a-z0-9]+|(?:sub|subj|subject|patient)[-_ ]?\d+", re.IGNORECASE)


def subject_of(path: PurePath) -> str:
    """From a PhysioNet, TUH or BIDS file name; else the nearest folder named like `subject3`; else the folder."""
    for pattern in _IN_FILE_NAME:
        if found := pattern.match(path.name):
            return found[1]
    return next((folder.name for folder in path.parents if _SUBJECT_FOLDER.fullmatch(folder.name)), path.parent.name)
