"""Tells whose recording a file is, so that training can keep each person on one side of a split."""

import re
from pathlib import PurePath

_IN_FILE_NAME = (
    re.compile(r"Data_(S\d+)_Sess\d+", re.IGNORECASE),  # BCI Challenge at NER 2015
    re.compile(r"(sub-[a-z0-9]+)(?:[_.]|$)", re.IGNORECASE),  # BIDS
    re.compile(r"(S\d{3})R\d{2}(?!\d)", re.IGNORECASE),  # PhysioNet's motor imagery set
    re.compile(r"([a-z]{8}|\d{8})_s\d{3}_t\d{3}", re.IGNORECASE),  # TUH, versions 2 and 1
)
_SUBJECT = re.compile(
    r"(?<![a-z0-9])(sub-[a-z0-9]+|(?:sub|subj|subject|participant|patient|vp|chb|pn)[-_ ]?\d+)", re.IGNORECASE
)
_SHORT_CODE = re.compile(r"(?![Pp]300)([PpSs]\d{2,3})(?:[-_. ]|$)")
# What people call the folders inside a subject's. Each is taken out of a name, and may leave nothing of it.
_NO_PERSON = re.compile(
    r"""(?<![a-z0-9])(?:
        (?:ses|task|run|acq)-[a-z0-9]+ | (?:session|visit|block)[a-d]
        | (?:session|visit|day|run|block)[-_ ](?:[a-z]|i{2,3}|iv|one|two|three|four|five|six)
        | (?:19|20)\d\d(?:[-_.]?\d\d){2} (?:[-_ t]\d\d(?:[-_.:h]?\d\d){1,2})? | (?:\d\d?[-_.]){2}(?:19|20)\d\d
        | first | second | third | fourth | \d(?:st|nd|rd|th) | (?:mon|tues|wednes|thurs|fri|satur|sun)day
        | s\d{3}_\d{4}(?:_\d\d)* | \d\d_tcp_\w+
        | (?: ses | sess | sessions? | days? | nights? | weeks? | months? | visits? | runs? | blocks? | trials? | parts?
            | phase | time(?:point)? | tasks? | cond | conditions? | exp | experiment | rec | records? | recordings?
            | i?eeg(?:data)? | raw(?:data)? | (?:source)?data | signals? | files | exports? | derivatives | clean(?:ed)?
            | (?:pre)?processed | edf | bdf | gdf | fif | xdf | csv | mat | set | eeglab | brainvision
            | train(?:ing)? | test(?:ing)? | dev | eval | calibration | online | offline | pre | post | baseline
            | (?:pre|post|re)test | before | after | afternoon | practice | motor | movement | left | right
            | follow[-_ ]?up | morning | evening | rest(?:ing)?(?:[-_ ]?state)? | eyes[-_ ]?(?:open|closed)
            | sleep | wake | (?:motor[-_ ]?)?imagery | p300 | ssvep | erp | oddball
        )(?:[-_ ]?\d+[a-d]?)?
    )(?![a-z0-9])""",
    re.IGNORECASE | re.VERBOSE,
)


def subject_of(path: PurePath) -> str:
    return stated_subject(path) or _guessed_subject(path)


def stated_subject(path: PurePath) -> str | None:
    """From a known kind of file name; else from the nearest folder, or the file, that is named like `subject3`."""
    found = [pattern.match(path.name) for pattern in _IN_FILE_NAME]
    found += [_SUBJECT.search(part.name) for part in (*path.parents, path)]
    return next((one[1] for one in found if one), None)


def _guessed_subject(path: PurePath) -> str:
    """A code such as `P07`, or else the nearest folder that is not named for a session, a task or a format."""
    names = [_NO_PERSON.sub("", folder.name).strip("-_. ") for folder in path.parents]
    # In the folder of a person, a file called S01 is a session.
    coded = [*reversed(names[:3]), *[path.name] * (not any(names[:1]))]
    codes = [one[1] for one in map(_SHORT_CODE.match, coded) if one]
    return next(filter(None, [*codes, *names]), "unknown")
