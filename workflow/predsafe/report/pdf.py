"""HTML to a tagged PDF, with nothing fetched but the project's own fonts."""

import contextlib
import io
import os
import re
from typing import Any, NamedTuple

from predsafe.errors import UserError
from predsafe.report.fonts import SANS, SERIF, faces

_VARIANT = "pdf/ua-1"

# WeasyPrint 70 ends a line far too early if the text between two inline elements fits on it only
# without its last space. It does not when that space is an element of its own.
_INLINE = "(?:a|b|i|em|strong|span|sub|sup)"
_LAST_SPACE = re.compile(rf"(</{_INLINE}>[^<\s][^<]*?)\s+(?=<{_INLINE}[ >])")

NO_PANGO = """The PDF needs the Pango library, which could not be loaded. Install it and run again:
  Debian, Ubuntu:  sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  macOS:           brew install pango
  Windows, or no administrator's rights:  conda install -c conda-forge pango
The HTML chapter does not need it: ask snakemake for reports/<case>/safe.html."""


class Pdf(NamedTuple):
    content: bytes
    pages: int


def _weasyprint() -> Any:
    try:
        # On failure the library prints a banner of its own.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError as error:
        raise UserError(NO_PANGO) from error
    return weasyprint


def to_pdf(html: str) -> Pdf:
    """Lay out the pages as PDF/UA-1. The same HTML gives the same bytes."""
    os.environ.setdefault("SOURCE_DATE_EPOCH", "0")  # or embedded fonts carry the time of day
    weasyprint = _weasyprint()
    fonts = {path.as_uri() for family in (SERIF, SANS) for path in faces(family)}
    refused = []

    class Offline(weasyprint.URLFetcher):  # type: ignore[name-defined]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if not url.startswith("data:") and url not in fonts:
                refused.append(url)
                raise ValueError("rendering fetches nothing")
            return super().fetch(url, headers)

    html = _LAST_SPACE.sub(r"\1<span> </span>", html)
    document = weasyprint.HTML(string=html, url_fetcher=Offline()).render(pdf_variant=_VARIANT)
    pdf = Pdf(document.write_pdf(pdf_variant=_VARIANT), len(document.pages))
    if refused:
        raise UserError(
            f"A template asks for {refused[0]}, but the chapter fetches nothing. "
            "Put the content in the template itself, as a data: address."
        )
    return pdf
