"""Bytes: getting them from a file or standard input, and unpacking them."""

import gzip
import io
import os
import stat
import sys
import zlib
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import IO, Any

from winterscli import limits
from winterscli.errors import WintersError

_CHUNK = 1 << 22


class Kept(str):
    """A path whose bytes are kept, so that even a pipe can be read again."""

    data: bytes | None = None


def kept(source: Any) -> Any:
    """With each path in it made so."""
    if isinstance(source, list | tuple):
        return list(map(kept, source))
    return Kept(os.fspath(source)) if isinstance(source, str | os.PathLike) else source


def load(path: str, name: str) -> bytes:
    """The unpacked bytes of a file, or of standard input for `-`."""
    if isinstance(path, Kept):
        path.data = path.data or load(str(path), name)
        return path.data
    try:
        if path != "-" and Path(path).is_dir():
            raise WintersError(
                f"{name} is a folder. Name the files in it or, if it is a partitioned Parquet "
                "table, save that as one file, which then has the columns of its folders' names."
            )
        if path != "-":
            with Path(path).open("rb") as stream:
                data = _read_within_limit(stream, name)
        elif sys.stdin is None or sys.stdin.isatty():
            raise WintersError("Nothing is piped to standard input. Pipe a file in, or name one.")
        else:
            data = _read_within_limit(sys.stdin.buffer, name)
    except FileNotFoundError:
        raise WintersError(f"{name}: there is no such file. {_similar_file(Path(path))}") from None
    except OSError as error:
        raise WintersError(f"{name}: {error.strerror}. Name a file that can be read.") from None
    return _gunzipped(data, name) if data.startswith(b"\x1f\x8b") else data


def size_on_disk(path: str) -> int:
    """Zero where it cannot be told."""
    try:
        return 0 if path == "-" else Path(path).stat().st_size
    except OSError:
        return 0


def enforce_size(size: int, name: str) -> None:
    limits.enforce(size, limits.FILE_BYTES, f"{name}, bytes unpacked", "Split the file.")


def _read_within_limit(stream: IO[bytes], name: str) -> bytes:
    """A file's size is known beforehand, even behind standard input. A pipe's is not."""
    with suppress(io.UnsupportedOperation):
        status = os.fstat(stream.fileno())
        if stat.S_ISREG(status.st_mode) and status.st_size:
            enforce_size(status.st_size - stream.tell(), name)
            return stream.read()
    gathered = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        enforce_size(gathered.tell() + len(chunk), name)
        gathered.write(chunk)
    return gathered.getvalue()


def _gunzipped(data: bytes, name: str) -> bytes:
    # The last four bytes give the size, unless the file was cut short. So they are believed only
    # where the part that has been unpacked points to such a size too.
    packed, declared = io.BytesIO(data), int.from_bytes(data[-4:], "little")
    try:
        with gzip.open(packed) as stream:  # measured first, keeping nothing
            while stream.read(_CHUNK):
                projected = stream.tell() * len(data) / packed.tell()
                believed = declared if declared < 1.1 * projected else 0
                enforce_size(max(stream.tell(), believed), name)
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error):
        raise WintersError(f"{name} is a damaged gzip file. Copy or export it again.") from None


def _similar_file(path: Path) -> str:
    try:
        close = get_close_matches(path.name, sorted(p.name for p in path.parent.iterdir()), 1, 0.8)
    except OSError:
        close = []
    return f"Did you mean {path.with_name(close[0])}?" if close else "Check the name and folder."
