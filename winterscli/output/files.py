"""Writing files so that a failure leaves the old ones whole."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Self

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


def is_read_only(path: str) -> bool:
    """Replacing a file asks only its folder's permission, so its own is checked here."""
    target = Path(path)
    return target.is_file() and not (target.stat().st_mode & 0o222 and os.access(path, os.W_OK))


@contextmanager
def explained(path: object) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WintersError(
            f"Cannot write {path}: {error.strerror}. Close it if another program has it open, and "
            "check the folder, its permissions and the free space."
        ) from None


@contextmanager
def standard_output() -> Iterator[IO[bytes]]:
    # Under PYTHONUNBUFFERED, sys.stdout.buffer may write only part of what it is given.
    with (
        explained("to standard output"),
        suppress(BrokenPipeError),
        os.fdopen(os.dup(1), "wb", _BUFFER) as stream,
    ):
        yield stream


def folder_for_drafts(path: str | None) -> str | None:
    """That of the file, which must have room for it anyway. None for a stream or a device."""
    if path is None or is_standard_output(path) or _is_stream(path):
        return None
    return str(Path(os.path.realpath(path)).parent)


def _is_stream(path: str) -> bool:
    return bool(_DESCRIPTOR(path)) or (Path(path).exists() and not Path(path).is_file())


class Drafts:
    """New files, which `publish` puts in place. If the block fails, the old ones come back."""

    def __init__(self) -> None:
        self._targets: dict[Path, Path] = {}  # by draft
        self._replaced: dict[Path, Path | None] = {}  # each target's old file, if it had one

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        for draft, target in self._targets.items():
            old = self._replaced.get(target)
            if failure and target in self._replaced and not draft.exists():
                old.replace(target) if old else target.unlink(missing_ok=True)
            for leftover in filter(None, (draft, old)):
                with suppress(OSError):
                    leftover.unlink()

    @contextmanager
    def writing(self, path: str | None) -> Iterator[IO[bytes]]:
        if path is None or is_standard_output(path):
            with standard_output() as stream:
                yield stream
        elif _is_stream(path):
            with explained(path), suppress(BrokenPipeError), Path(path).open("ab") as stream:
                yield stream
        else:
            target = Path(os.path.realpath(path))
            self._targets[draft := _spare_name(target)] = target
            # On Windows, mkstemp takes a refusal for a name that is taken, and tries for hours.
            with explained(path), draft.open("xb", _BUFFER) as stream:
                if target.exists():
                    shutil.copymode(target, draft)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())  # brings out a full disk while we can still give up

    def publish(self) -> None:
        for draft, target in self._targets.items():
            with explained(target):
                old = self._replaced[target] = _spare_name(target) if target.exists() else None
                if old:
                    try:
                        old.hardlink_to(target)
                    except OSError:  # not every file system has links
                        shutil.copy2(target, old)
                draft.replace(target)


def _spare_name(target: Path) -> Path:
    """Without the target's name, which may already be as long as a name can be."""
    return target.with_name(f".winters-{os.urandom(8).hex()}.tmp")
