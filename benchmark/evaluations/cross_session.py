"""Leave one session of a subject out."""

from collections.abc import Iterator

import numpy as np

from benchmark.errors import Unsuitable
from benchmark.evaluations.base import Split, leave_one_out
from benchmark.evaluations.transfer import Transfer
from benchmark.paradigms.trials import Origins


class CrossSession(Transfer):
    def held_out(self, origins: Origins) -> Iterator[Split]:
        sessions = origins.groups("session")
        if not sessions.any():
            raise Unsuitable("it has one session, and two are needed. Use --evaluation within-session.")
        return leave_one_out(sessions, np.arange(len(origins)))

    def method(self) -> str:
        return "Each session was scored after training on the subject's other sessions." + self._access()
