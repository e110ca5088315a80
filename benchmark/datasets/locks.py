"""File locks, also where a disk has none, as the shared disks of many clusters do."""

import errno
import os
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from benchmark.digests import digest

if TYPE_CHECKING:
    from filelock import BaseFileLock

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


def has_locks(folder: Path) -> bool:
    """Whether files in this folder can be locked. It is true if that cannot be tried, as where none can be made."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            for lock in (fcntl.flock, fcntl.lockf):  # filelock uses the first kind, and SQLite the second
                lock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                lock(file, fcntl.LOCK_UN)
    except OSError as error:
        return error.errno not in _NO_LOCKS
    return True


def lock_for(path: Path) -> "BaseFileLock":
    """A lock that ends with its process. On a disk without locks it holds among the processes of this machine."""
    from filelock import FileLock

    if has_locks(path.parent):
        return FileLock(path)
    return FileLock(Path(tempfile.gettempdir(), f"benchmark-{os.getuid()}-{digest(str(path.resolve()))[:16]}.lock"))
