"""From a path to the bytes of a table: archives, compression, encodings and size limits.

The format is told from a file's first bytes, never from its name.
"""

import bz2
import codecs
import gzip
import io
import lzma
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from predsafe.config.encoding import candidate_encodings, decode, misread_line
from predsafe.tables import limits
from predsafe.tables.ledger import Ledger
from predsafe.tables.limits import SPLIT
from predsafe.tables.problems import refusal

FETCH_AGAIN = "Copy, download or export it again."

_ENCODING_REMEDY = "Save it as UTF-8, or set the source's `encoding`."
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"RDX3\n": "an R data file",
}


@dataclass(frozen=True)
class Payload:
    """A file, or a member of an archive, once unpacked."""

    label: str
    format: str  # text, workbook or parquet
    opener: Callable[[], Any]
    member: str | None = None

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with _guarded(self.label), self.opener() as stream:
            yield stream


def payloads(path: Path) -> list[Payload]:
    """What a path holds: itself, or the members of a zip archive."""
    label = path.as_posix()
    if not path.is_file():
        raise refusal(label, "no such file", "Paths are relative to the project folder.")
    check_size(label, path.stat().st_size, limits.MAX_FILE_BYTES, "is")
    return _unpack(label, partial(path.open, "rb"), None, 0)


def parts(path: Path) -> list[str]:
    """The names of a workbook's sheets or an archive's members; none for any other file."""
    found = payloads(path)
    if len(found) == 1 and found[0].format == "workbook":
        with open_workbook(found[0]) as workbook:
            return [sheet.title for sheet in workbook.worksheets]
    return [payload.member for payload in found if payload.member]


def read_text(path: Path, encoding: str | None = None, ledger: Ledger | None = None) -> str:
    """A whole text file, unpacked and decoded, with line feeds for line ends."""
    found = payloads(Path(path))
    if len(found) != 1 or found[0].format != "text":
        raise refusal(Path(path).as_posix(), "is not one text file", "Give the text file itself.")
    encoding, _ = survey_text(found[0], encoding, limits.MAX_WHOLE_BYTES)
    if ledger is not None:
        ledger.note(f"{found[0].label}: read as {encoding}.")
    with found[0].open() as stream:
        return decode(stream.read(), encoding)[0]


def survey_text(payload: Payload, declared: str | None, limit: int) -> tuple[str, str]:
    """The encoding and the last line of a text file, from a pass that enforces the limits.

    It holds a megabyte at a time, so a file beyond the limits costs no memory.
    """
    with payload.open() as stream:
        start = stream.read(400)
    _refuse_other_formats(payload.label, start)
    for encoding in candidate_encodings(start, declared):
        decoder = codecs.getincrementaldecoder(encoding)()
        size, lines, tail = 0, 0, ""
        try:
            with payload.open() as stream:
                while block := stream.read(limits.MAX_LINE_BYTES):
                    size += len(block)
                    check_size(payload.label, size, limit, "holds")
                    text = decoder.decode(block)
                    if encoding == "cp1252" and not declared and (at := misread_line(text)):
                        reason = "mixes encodings, or is in one other than UTF-8 and cp1252"
                        raise refusal(payload.label, reason, _ENCODING_REMEDY, (lines + at,))
                    lines += text.count("\n") or text.count("\r")
                    tail = _last_line(payload.label, tail + text, lines)
                decoder.decode(b"", final=True)
        except UnicodeError as error:
            if "truncated data" in str(error):
                raise refusal(payload.label, "is truncated", FETCH_AGAIN) from None
            continue
        return encoding, tail
    raise refusal(
        payload.label,
        f"is not text in {' or '.join(candidate_encodings(start, declared))}",
        _ENCODING_REMEDY,
    )


@contextmanager
def open_workbook(payload: Payload) -> Iterator[Any]:
    """An Excel workbook, streamed, with the stored results in place of its formulas."""
    import openpyxl

    with payload.open() as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        try:
            workbook = openpyxl.load_workbook(
                stream, read_only=True, data_only=True, keep_links=False
            )
            yield workbook
        except (KeyError, ValueError, TypeError, IndexError, SyntaxError) as error:
            reason = f"is a damaged workbook ({error})"
            raise refusal(payload.label, reason, "Open it and save it again.") from None
        workbook.close()


def check_size(label: str, size: int, limit: int, verb: str) -> None:
    if size > limit:
        raise refusal(label, f"{verb} more than the limit of {limit / 1e6:,g} MB", SPLIT)


def _last_line(label: str, text: str, lines: int) -> str:
    """What follows the last line end, once the text has passed as lines of a table."""
    if "\0" in text:
        raise refusal(
            label,
            "holds zero bytes, so it is damaged or not a table",
            "Export it again as CSV, xlsx or Parquet.",
        )
    if lines > limits.MAX_LINES:
        raise refusal(label, f"has more than the limit of {limits.MAX_LINES:,} lines", SPLIT)
    ends = [at for at in (text.find("\n"), text.find("\r")) if at >= 0]
    if min(ends, default=len(text)) > limits.MAX_LINE_BYTES:
        reason = f"has a line longer than the limit of {limits.MAX_LINE_BYTES:,} characters"
        raise refusal(label, reason, "Export it again with one row to a line.")
    return text[max(text.rfind("\n"), text.rfind("\r")) + 1 :]


@contextmanager
def _guarded(label: str) -> Iterator[None]:
    """Turn the many ways in which reading bytes can fail into one short message."""
    try:
        yield
    except (EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile, lzma.LZMAError) as error:
        raise refusal(label, f"is truncated or damaged ({error})", FETCH_AGAIN) from None
    except RuntimeError as error:  # zipfile's error for a password or an unknown method
        raise refusal(label, f"cannot be unpacked ({error})", "Unpack it yourself.") from None
    except OSError as error:
        reason = f"cannot be read ({error.strerror or error})"
        raise refusal(label, reason, "Check its permissions, or close it elsewhere.") from None


def _unpack(label: str, opener: Callable[[], Any], member: str | None, depth: int) -> list[Payload]:
    with _guarded(label), opener() as stream:
        start = stream.read(100)
    decompress = next((d for magic, d in _DECOMPRESSORS.items() if start.startswith(magic)), None)
    is_zip = start.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if (decompress or is_zip) and depth > limits.MAX_NESTING:
        raise refusal(label, "is an archive within archives", "Unpack it yourself.")
    if decompress:
        return _unpack(label, partial(_decompressed, opener, decompress), member, depth + 1)
    if not is_zip and not start.startswith(b"PAR1"):
        return [Payload(label, "text", opener, member)]
    if depth:  # these formats are read from their end, which a stream cannot do
        with _guarded(label), opener() as stream:
            content = stream.read(limits.MAX_WHOLE_BYTES + 1)
        check_size(label, len(content), limits.MAX_WHOLE_BYTES, "unpacks to")
        opener = partial(io.BytesIO, content)
    if not is_zip:
        return [Payload(label, "parquet", opener, member)]
    with _guarded(label), opener() as stream, zipfile.ZipFile(stream) as archive:
        entries = archive.infolist()
    names = [entry.filename for entry in entries]
    size = sum(entry.file_size for entry in entries)
    if "xl/workbook.xml" in names:
        check_size(label, size, limits.MAX_WHOLE_BYTES, "unpacks to")
        return [Payload(label, "workbook", opener, member)]
    if "content.xml" in names or "[Content_Types].xml" in names:
        raise refusal(label, "is an office file other than xlsx", "Save it as xlsx or CSV.")
    check_size(label, size, limits.MAX_UNPACKED_BYTES, "unpacks to")
    if len(names) > limits.MAX_MEMBERS:
        raise refusal(
            label, f"holds more than {limits.MAX_MEMBERS:,} files", "Unpack what you need."
        )
    names = sorted(name for name in names if not re.search(r"(^|/)(\.[^./]|__MACOSX)|/$", name))
    if not names:
        raise refusal(label, "is an empty archive", FETCH_AGAIN)
    return [
        payload
        for name in names
        for payload in _unpack(
            f"{label}/{name}" if len(names) > 1 else label,
            partial(_member, opener, name),
            name,
            depth + 1,
        )
    ]


@contextmanager
def _decompressed(opener: Callable[[], Any], decompress: Callable[..., Any]) -> Iterator[Any]:
    with opener() as packed, decompress(packed) as stream:
        yield stream


@contextmanager
def _member(opener: Callable[[], Any], name: str) -> Iterator[IO[bytes]]:
    with opener() as packed, zipfile.ZipFile(packed) as archive, archive.open(name) as stream:
        yield stream


def _refuse_other_formats(label: str, start: bytes) -> None:
    """Name what a file is, if it is recognisably something other than a text table."""
    if not start:
        raise refusal(label, "is empty", FETCH_AGAIN)
    for magic, what in _UNREADABLE.items():
        if start.startswith(magic):
            raise refusal(label, f"is {what}", "Save it as CSV or xlsx.")
    if re.match(rb"\s*<(!doctype html|html)", start, re.IGNORECASE):
        raise refusal(label, "is a web page", "Download the raw file, not its page.")
    if start.startswith(b"version https://git-lfs"):
        raise refusal(label, "is a Git LFS pointer", "Run `git lfs pull`.")
