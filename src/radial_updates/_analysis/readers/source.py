"""From a file name to a stream of bytes, and from that to lines of text."""

import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any, NamedTuple

from radial_updates._analysis.readers.chain import MAX_BYTES, MAX_LENGTH, check_limit
from radial_updates._analysis.readers.foreign import (
    GLANCE,
    refuse_known_binary,
    refuse_other_than_table,
)
from radial_updates._errors import InputError

STDIN = "-"

_CHUNK = 2**18
# More than this, from a pipe or unpacked, goes to a temporary file.
_IN_MEMORY = 2**24

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_BROKEN_CELL = re.compile(r'"(?<![^,;\t\n]")[^"\n]*(?:\n[^"\n]*){1,4}"(?:[,;\t].*)?$', re.M)


class Chunk(NamedTuple):
    """Consecutive lines, of which the first has the number ``first``."""

    first: int
    lines: list[str]
    #: False for the file's last line, in a chunk of its own, if no line end follows it.
    ended: bool = True


@dataclass(frozen=True)
class Text:
    """A file's lines, a few thousand at a time. Each pass over them ends the one before."""

    stream: IO[bytes]
    name: str
    encoding: str | None = None

    def __iter__(self) -> Iterator[Chunk]:
        ends = ends_of(self.stream)
        encoding, first, decoded = self.encoding or _encoding(ends), 1, None
        try:
            decoded = io.TextIOWrapper(self.stream, encoding, errors="surrogateescape")
            while text := decoded.read(_CHUNK) + decoded.readline():
                if first == 1:
                    refuse_other_than_table(text, ends, self.name)
                *whole, rest = _tidied(text).split("\n")
                check_limit(self.name, first + len(whole) - 1, MAX_LENGTH, "lines or more")
                yield Chunk(first, whole)
                first += len(whole)
                if rest:
                    yield Chunk(first, [rest], ended=False)
        except LookupError:
            raise InputError(f"--encoding: {encoding!r} is not a known text encoding") from None
        except UnicodeError as error:
            raise InputError(f"{self.name} is no {encoding} ({error}): give --encoding") from None
        finally:
            if decoded and not self.stream.closed:
                decoded.detach()  # It would close the stream.


@contextmanager
def opened(source: str, name: str, notes: list[str]) -> Iterator[IO[bytes]]:
    """Open a file or standard input, unpacked if it is gzipped, so that it can be read again."""
    path = Path(source)
    try:
        with ExitStack() as stack:
            stream: IO[bytes]
            stream = sys.stdin.buffer if source == STDIN else stack.enter_context(path.open("rb"))
            if source == STDIN or not path.is_file():
                stream = stack.enter_context(_copied(stream, name, notes))
            check_limit(name, stream.seek(0, io.SEEK_END), MAX_BYTES, "bytes")
            if ends_of(stream).startswith(b"\x1f\x8b"):
                stream = stack.enter_context(_copied(gzip.open(stream), name, notes))  # noqa: SIM115
            refuse_known_binary(ends_of(stream), name)
            yield stream
    except (gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"{name}: the gzip data is damaged ({error})") from None
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None


def ends_of(stream: IO[bytes]) -> bytes:
    """Return the first and the last bytes, which tell a file's format, and rewind the stream."""
    stream.seek(max(stream.seek(0, io.SEEK_END) - 64, GLANCE))
    last = stream.read(64)
    stream.seek(0)
    first = stream.read(GLANCE)
    stream.seek(0)
    return first + last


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
    # UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"):
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every digit.
    even, odd = data[0:1024:2], data[1:1024:2]
    for zeros, rest, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and rest.count(0) < len(rest) / 20:
            return encoding
    return "utf-8"


@contextmanager
def _copied(stream: Any, name: str, notes: list[str]) -> Iterator[IO[bytes]]:
    with SpooledTemporaryFile(_IN_MEMORY) as copy:
        try:
            # Unlike read, read1 hands over all that it unpacked before the gzip data stopped.
            while block := stream.read1(_CHUNK):
                copy.write(block)
                check_limit(name, copy.tell(), MAX_BYTES, "bytes or more, unpacked")
        except EOFError:
            notes.append("the gzip data stops early, as a running job's does; read up to there")
        yield copy
