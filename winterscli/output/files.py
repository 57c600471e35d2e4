"""Writing files so that a failure leaves the old ones whole."""

import os
import re
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from winterscli.errors import WintersError

_BUFFER = 1 << 20
_STANDARD_OUTPUT = ("-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")
_DESCRIPTOR = re.compile(r"/dev/(stderr|fd/\d+)|/proc/\w+/fd/\d+").fullmatch


def is_standard_output(path: str | None) -> bool:
    return path is None or path in _STANDARD_OUTPUT


def is_database(path: str) -> bool:
    if not os.access(path, os.R_OK) or not Path(path).is_file():
        return False
    with Path(path).open("rb") as stream:
        return stream.read(15) == b"SQLite format 3"


def same_file(first: str, second: str) -> bool:
    """Also through links, and for a file that is yet to be made. `-` is standard input."""
    try:
        status = os.fstat(0) if second == "-" else Path(second).stat()
        return Path(first).is_file() and os.path.samestat(Path(first).stat(), status)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


@contextmanager
def writing(path: str | None) -> Iterator[IO[bytes]]:
    """A stream whose bytes replace the file only if the block ends well."""
    try:
        if path is None or is_standard_output(path):
            # Under PYTHONUNBUFFERED, sys.stdout.buffer may write only part of what it is given.
            with suppress(BrokenPipeError), os.fdopen(os.dup(1), "wb", _BUFFER) as stream:
                yield stream
        elif _DESCRIPTOR(path) or (Path(path).exists() and not Path(path).is_file()):
            with suppress(BrokenPipeError), Path(path).open("ab") as stream:
                yield stream
        else:
            with _replacing(Path(os.path.realpath(path))) as stream:
                yield stream
    except OSError as error:
        raise WintersError(
            f"Cannot write {path or 'to standard output'}: {error.strerror}. Check the folder, its "
            "permissions and the free space."
        ) from None


def settle(stream: IO[bytes]) -> None:
    """Bring out a full disk now, while there is still time to give up."""
    stream.flush()
    if stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
        os.fsync(stream.fileno())


@contextmanager
def _replacing(target: Path) -> Iterator[IO[bytes]]:
    descriptor, name = tempfile.mkstemp(".tmp", f".{target.name[:100]}.", target.parent)
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "wb", _BUFFER) as stream:
            yield stream
            settle(stream)
        if target.exists():
            shutil.copymode(target, draft)
        else:
            os.umask(mask := os.umask(0o077))
            draft.chmod(0o666 & ~mask)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
