"""Errors that a user can put right, shown without a traceback."""

import errno
from pathlib import Path

CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)


class GrilseError(Exception):
    """A problem with the user's files or config. The message says what to do."""


class WriteError(GrilseError, OSError):
    """A file could not be written."""


def failed_write(path: str | Path, error: Exception) -> WriteError:
    reason = getattr(error, "strerror", None) or error
    return WriteError(
        f"Could not write {path} ({reason}). Check the free space, your quota, any limit on the "
        "size of files, and that you may write there. Then give the same command again."
    )
