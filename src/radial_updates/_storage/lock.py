"""Keep a second run out of a folder. The lock ends with its process, however that is killed."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from radial_updates._errors import InputError

LOCK = "lock"
#: The folders that this process holds. A POSIX lock does not keep out its own process, but unlike
#: ``flock`` it is not inherited by a pool's workers, which may outlive a kill.
_HELD: dict[str, object] = {}


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder if need be, and hold it."""
    import fcntl  # Windows lacks it, and can still run without a checkpoint.

    in_use = InputError(f"{folder} is in use by another run: wait for it, or choose another folder")
    key = f"{os.getpid()}:{os.path.realpath(folder)}"
    token = object()
    if _HELD.setdefault(key, token) is not token:
        raise in_use
    try:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stream = (folder / LOCK).open("ab")
        except OSError as error:
            cause = "it is a file" if folder.is_file() else error.strerror
            raise InputError(f"cannot keep a checkpoint in {folder}: {cause}") from None
        with stream:
            try:
                fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                # Any other error means that this file system has no locks.
                if error.errno in (errno.EACCES, errno.EAGAIN):
                    raise in_use from None
            yield
    finally:
        del _HELD[key]
