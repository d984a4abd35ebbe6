"""From a file name to bytes, and from bytes to lines of text."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from radial_updates._errors import InputError
from radial_updates._readers.chain import MAX_BYTES, MAX_LENGTH
from radial_updates._readers.foreign import refuse_known_binary, refuse_other_than_table

STDIN = "-"

_READ = 2**20
_CHUNK = 2**18

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_BROKEN_CELL = re.compile(r'"(?<![^,;\t\n]")[^"\n]*(?:\n[^"\n]*){1,4}"(?:[,;\t].*)?$', re.M)
_UNDECODED = re.compile("[\udc80-\udcff]")


class Chunk(NamedTuple):
    """Consecutive lines, of which the first has the number ``first``."""

    first: int
    lines: list[str]
    #: False for the file's last line, in a chunk of its own, if no line end follows it.
    ended: bool = True


def display_name(source: str) -> str:
    """Return what messages call a file."""
    return "standard input" if source == STDIN else source


def read_bytes(source: str, notes: list[str]) -> bytes:
    """Return the content of a file or of standard input, unpacked if it is gzipped."""
    name = display_name(source)
    try:
        if source == STDIN:
            data = _read_limited(sys.stdin.buffer, name, notes)
        else:
            _check_bytes(Path(source).stat().st_size, name)
            with Path(source).open("rb") as stream:
                data = _read_limited(stream, name, notes)
        if data.startswith(b"\x1f\x8b"):
            data = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)), name, notes)
    except (gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"{name}: the gzip data is damaged ({error})") from None
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None
    refuse_known_binary(data, name)
    return data


def read_chunks(data: bytes, name: str, encoding: str | None) -> Iterator[Chunk]:
    """Yield the text a few thousand lines at a time, whatever its encoding and line ends."""
    lines = max(data.count(b"\n"), data.count(b"\r")) if len(data) > MAX_LENGTH else 0
    if lines > MAX_LENGTH:
        raise InputError(f"{name}: too large: {lines} lines, and the limit is {MAX_LENGTH:,}")
    encoding, first = encoding or _encoding(data), 1
    try:
        stream = io.TextIOWrapper(io.BytesIO(data), encoding, errors="surrogateescape")
        while text := stream.read(_CHUNK) + stream.readline():
            if first == 1:
                refuse_other_than_table(text, data, name)
            *whole, rest = _tidied(text).split("\n")
            yield Chunk(first, whole)
            first += len(whole)
            if rest:
                yield Chunk(first, [rest], ended=False)
    except LookupError:
        raise InputError(f"--encoding: {encoding!r} is not a known text encoding") from None
    except UnicodeError as error:
        raise InputError(f"{name} is not valid {encoding} ({error}): give --encoding") from None


def companion_lines(path: Path) -> list[str]:
    """Return the lines that are not empty in a small file that describes a chain."""
    chunks = read_chunks(read_bytes(str(path), []), str(path), None)
    return [legible(line) for chunk in chunks for line in chunk.lines if line.strip()]


def legible(text: str) -> str:
    """Return text in which bytes that were no UTF-8 are read as Windows-1252."""
    return _UNDECODED.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _tidied(text: str) -> str:
    """Return the text without what no editor shows, and with each row on one line."""
    # Joined files keep their byte-order marks; a crash leaves zeros, and DOS a Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\x1b" in text:
        text = _COLOUR_CODE.sub("", text)
    if '"' in text:
        # The line breaks in a quoted cell move behind its row, so later lines keep their numbers.
        text = _BROKEN_CELL.sub(lambda m: m[0].replace("\n", " ") + "\n" * m[0].count("\n"), text)
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every digit.
    even, odd = data[0:1024:2], data[1:1024:2]
    for zeros, rest, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and rest.count(0) < len(rest) / 20:
            return encoding
    return "utf-8"


def _read_limited(stream: Any, name: str, notes: list[str]) -> bytes:
    content = io.BytesIO()
    try:
        # Unlike read, read1 hands over all that it unpacked before the gzip data stopped.
        while block := stream.read1(_READ):
            content.write(block)
            _check_bytes(content.tell(), name)
    except EOFError:
        notes.append("the gzip data stops early, as that of a running job does; read up to there")
    return content.getvalue()


def _check_bytes(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name}: too large: the limit is {MAX_BYTES:,} bytes, unpacked")
