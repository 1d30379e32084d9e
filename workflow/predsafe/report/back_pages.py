"""The chapter's closing tables and figures, laid out once and joined to each new text.

The text is laid out with an empty stand-in for each of these pages, which gives the contents,
links, bookmarks, running heads and page numbers. Each stand-in then gives way to its page, and
leaves its margins on it. The result looks and reads as if all had been set together.
"""

import hashlib
import io
import re
from collections.abc import Iterator
from typing import Any

import pikepdf
from pikepdf import Name

from predsafe.report.pdf import Pdf, to_pdf

_MARK = "<!--back pages-->"
_KEY = "/PredsafeSource"
_BARE = """<style>
@page {
  @top-left { content: none } @top-right { content: none }
  @bottom-left { content: none } @bottom-right { content: none }
}
</style>"""
_HEADING = re.compile(r'<h2 id="([^"]*)"[^>]*>([^<]*)</h2>')


def set_apart(html: str) -> bytes:
    """The back pages of a chapter as a PDF of their own, with empty margins."""
    source = _alone(html)
    with pikepdf.open(io.BytesIO(to_pdf(source).content)) as pdf:
        for item in pdf.objects:
            if isinstance(item, pikepdf.Dictionary):
                _rename(item)
        pdf.docinfo[_KEY] = _checksum(source)
        return _saved(pdf)


def joined(html: str, back_pages: bytes) -> Pdf:
    """The whole chapter. `back_pages` serve only if they were set from the same HTML."""
    before, middle, after = html.split(_MARK)
    with pikepdf.open(io.BytesIO(back_pages)) as back:
        # A link on those pages would lead out of them.
        if back.docinfo[_KEY] != _checksum(_alone(html)) or "<a " in middle:
            return to_pdf(html)
        text = to_pdf(before + _stand_ins(back, middle) + after)
        with pikepdf.open(io.BytesIO(text.content)) as whole:
            _replace_stand_ins(whole, back)
            return Pdf(_saved(whole), text.pages)


def _alone(html: str) -> str:
    styles = html[html.index("<style>") : html.index("</style>")]
    head = f'<!DOCTYPE html><html lang="en"><title>Tables and figures</title>{styles}</style>'
    return f'{head}{_BARE}<body class="chapter"><main>{html.split(_MARK)[1]}</main></body></html>'


def _checksum(html: str) -> str:
    """It does not depend on the folder that the fonts are installed in."""
    return hashlib.sha256(re.sub(r'src:url\("file:[^"]*/', "", html).encode()).hexdigest()


def _saved(pdf: pikepdf.Pdf) -> bytes:
    content, streams = io.BytesIO(), pikepdf.ObjectStreamMode.generate
    pdf.save(content, deterministic_id=True, fix_metadata_version=False, object_stream_mode=streams)
    return content.getvalue()


def _rename(item: pikepdf.Dictionary) -> None:
    """Keep the names of font subsets and table headers apart from those of the text's pages."""
    for key in ("/BaseFont", "/FontName"):
        if key in item:
            subset, plus, face = str(item[key])[1:].partition("+")
            item[key] = Name(f"/{subset[::-1] if plus else subset}{plus}{face}")
    if item.get("/S") == Name.TH and "/ID" in item:
        item.ID = f"back-{item.ID}"
    if item.get("/S") == Name.TD and "/Headers" in item.A:
        item.A.Headers = [f"back-{header}" for header in item.A.Headers.as_list()]


def _anchors(pdf: pikepdf.Pdf) -> dict[str, Any]:
    """Each id's destination: an array of its page, a kind, and a position."""
    return dict(pikepdf.NameTree(pdf.Root.Names.Dests).items())


def _stand_ins(back: pikepdf.Pdf, html: str) -> str:
    headings, anchors = dict(_HEADING.findall(html)), _anchors(back)
    pages = []
    for page in back.pages:
        here = [name for name, place in anchors.items() if place[0].objgen == page.obj.objgen]
        marks = [f'<h2 id="{n}" title="{headings[n]}"></h2>' for n in here if n in headings]
        marks += [f'<div id="{name}"></div>' for name in here if name not in headings]
        _, _, width, height = page.mediabox.as_list()
        pages.append(f'<div class="stand-in{" wide" * (width > height)}">{"".join(marks)}</div>')
    return "".join(pages)


def _replace_stand_ins(whole: pikepdf.Pdf, back: pikepdf.Pdf) -> None:
    anchors, positions = _anchors(whole), _anchors(back)
    first = min(pikepdf.Page(anchors[name][0]).index for name in positions)
    span = range(first, first + len(back.pages))
    stand_ins = [whole.pages[at] for at in span]
    margins = [_margins(whole, page) for page in stand_ins]
    # The pages are copied first, so that the tags copied after them point to the copies.
    for at, page in zip(span, back.pages, strict=True):
        whole.pages[at] = page
    pages = {old.obj.objgen: whole.pages[at] for at, old in zip(span, stand_ins, strict=True)}
    for at, form in zip(span, margins, strict=True):
        page = whole.pages[at]
        drawing = page.add_resource(form, Name.XObject, Name(f"/Margins{at}"))
        page.contents_add(b"q\n", prepend=True)
        page.contents_add(f"\nQ /Artifact BMC {drawing} Do EMC".encode())
        page.obj.StructParents = at

    for name, place in positions.items():
        anchors[name][2], anchors[name][3] = place[2], place[3]
    for place in [*anchors.values(), *_bookmarks(whole.Root.Outlines)]:
        if place[0].objgen in pages:
            place[0] = pages[place[0].objgen].obj

    tree, copied = whole.Root.StructTreeRoot, whole.copy_foreign(back.Root.StructTreeRoot)
    owners, theirs = pikepdf.NumberTree(tree.ParentTree), pikepdf.NumberTree(copied.ParentTree)
    for at in span:
        owners[at] = theirs[at - first]
    document, added = tree.K[0], list(copied.K[0].K.as_list())
    parts = list(document.K.as_list())
    standing = [at for at, part in enumerate(parts) if part.Pg.objgen in pages]
    document.K = [*parts[: standing[0]], *added, *parts[standing[-1] + 1 :]]
    for part in added:
        part.P = document


def _margins(pdf: pikepdf.Pdf, page: pikepdf.Page) -> pikepdf.Object:
    """What a stand-in draws, without its tags."""
    steps = pikepdf.parse_content_stream(page)
    drawn = [step for step in steps if str(step.operator) not in ("BDC", "BMC", "EMC")]
    form = {"Type": Name.XObject, "Subtype": Name.Form, "BBox": page.mediabox}
    content = pikepdf.unparse_content_stream(drawn)
    return pdf.make_stream(content, Resources=page.obj.Resources, **form)


def _bookmarks(parent: pikepdf.Object) -> Iterator[pikepdf.Object]:
    item = parent.get("/First")
    while item is not None:
        yield item.Dest
        yield from _bookmarks(item)
        item = item.get("/Next")
