"""Output files are written whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from fretwire.errors import FretwireError, reason


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Gives a scratch path with the same extension, which takes the file's place if all goes well."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        if path.exists() and not path.is_file():  # A device or a pipe must not be replaced
            yield path
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with open(scratch, "rb+") as file:
                os.fsync(file.fileno())
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise FretwireError(f"{path}: cannot be written: {reason(error)}.") from error


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    """Refuse, before any work, outputs that are inputs or each other."""
    taken = {_identity(path): "is an input, and would be replaced" for path in inputs}
    for path in filter(None, outputs):
        if path.is_dir():
            raise FretwireError(f"{path} is a folder. Name a file.")
        if _identity(path) in taken:
            raise FretwireError(f"{path} {taken[_identity(path)]}. Choose another name for the output.")
        taken[_identity(path)] = "would be written twice"


def numbered(stem: str, separator: str = "-") -> Iterator[str]:
    """Names to try until one is free: take, take-2, take-3 and so on."""
    yield stem
    for number in count(2):
        yield f"{stem}{separator}{number}"


def _identity(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino
