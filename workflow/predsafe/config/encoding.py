"""Which encoding a text file is in.

Statistical detectors misread short files, so the order is fixed: the byte-order mark, then
UTF-16 by its zero bytes, then strict UTF-8, then the Windows code page cp1252.
"""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What other encodings look like in cp1252: a UTF-8 accent or dash, or a run of foreign letters.
_MISREAD = re.compile("[ÂÃ][\xa0-\xbf]|â€|[^\x00-\x7f\xa0–—…•]{4}")


def misread_line(text: str) -> int | None:
    """The first line of a text decoded as cp1252 that shows it to be in something else."""
    found = None if text.isascii() else _MISREAD.search(text)
    return len(re.findall(r"\r\n?|\n", text[: found.start()])) + 1 if found else None


def candidate_encodings(start: bytes, declared: str | None = None) -> list[str]:
    """The encodings to try, in order, for a file that begins with `start`."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return [encoding]
    if declared:
        return [declared]
    even, odd = start[0:400:2].count(0), start[1:400:2].count(0)
    if max(even, odd) > len(start[:400]) / 4 > 4 * min(even, odd):
        return ["utf-16-le" if odd > even else "utf-16-be"]
    return ["utf-8", "cp1252"]


def decode(content: bytes, declared: str | None = None) -> tuple[str, str]:
    """The text, with line feeds for line ends, and the encoding that it was in.

    Raises `UnicodeError` if no candidate fits.
    """
    for encoding in candidate_encodings(content[:400], declared):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
            return text.replace("\ufeff", "").rstrip("\x1a"), encoding
    raise UnicodeError("not text")
