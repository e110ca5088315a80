"""Tells when a run tests on subjects whose recordings were used in pre-training."""

import re
from collections.abc import Sequence

from benchmark.methods.deep.training.checkpoint import Header
from benchmark.paradigms.trials import Origins

_NUMBERED = re.compile(r"\D*(\d{1,7})")  # eight digits name a patient of the TUH corpus, and no subject number
_LISTED = 12


def seen_warnings(header: Header, origins: Origins) -> list[str]:
    """A store knows a subject by its file names (`S007`) and a dataset by its own (`7`), so numbers count as well."""
    tested = {_identity(subject) for subject in set(origins.subject.tolist())}
    warnings = []
    for subjects, use in ((header.subjects, "train"), (header.validation_subjects, "choose the epoch of")):
        if seen := [subject for subject in subjects if _identity(subject) in tested]:
            # Within-subject evaluations ask once for each subject, and equal sentences are merged.
            names = _listed(seen) if len(tested) > 1 else f"among {_listed(subjects)}"
            warnings.append(
                f"test subjects were seen in pre-training, going by their names ({names}): their recordings served "
                f"to {use} the checkpoint. Unless those are other people, the scores do not hold for new subjects."
            )
    return warnings


def _identity(subject: str) -> int | str:
    numbered = _NUMBERED.fullmatch(subject)
    return int(numbered[1]) if numbered else subject.casefold().removeprefix("sub-")


def _listed(subjects: Sequence[str]) -> str:
    more = len(subjects) - _LISTED
    return ", ".join(subjects[:_LISTED]) + (f" and {more} more" if more > 0 else "")
