"""Text as editors and spreadsheets save it."""

import codecs
from pathlib import Path

from fretwire.errors import FretwireError, reason

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_limited(path: Path, most_bytes: int, limit: str) -> bytes:
    """`limit` is that size in words, for the refusal."""
    try:
        with open(path, "rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise FretwireError(f"{path}: cannot be read: {reason(error)}.") from error
    if len(data) > most_bytes:
        raise FretwireError(f"{path}: is larger than the limit of {limit}.")
    return data


def read_text(path: Path, most_bytes: int) -> str:
    """UTF-8, UTF-16 or UTF-32, or else Windows-1252. Lines end in a line feed."""
    data = read_limited(path, most_bytes, f"{most_bytes // 1024:,} KiB for this kind of file")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise FretwireError(f"{path}: is not a text file.")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
