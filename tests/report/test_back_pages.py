"""A chapter joined to its back pages, against the same chapter set in one piece."""

import io
import subprocess

import pytest
from pypdf import PdfReader

from predsafe.report import back_pages
from predsafe.report.pdf import to_pdf


@pytest.fixture
def pixels(program):
    command = [program("pdftoppm"), "-r", "50", "-gray", "-"]
    return lambda content: subprocess.check_output(command, input=content)


def reading(content):
    """The tags in order, each with its page and marked content; then the links' targets."""
    pdf = PdfReader(io.BytesIO(content))
    numbers = {page.indirect_reference.idnum: at for at, page in enumerate(pdf.pages)}
    tree = pdf.root_object["/StructTreeRoot"]
    keyed = tree["/ParentTree"]["/Nums"]
    owners = dict(zip(keyed[::2], keyed[1::2], strict=True))

    def below(parent):
        for reference in parent["/K"]:
            tag = reference.get_object()
            if isinstance(tag, int):
                page = pdf.pages[numbers[parent.raw_get("/Pg").idnum]]
                assert owners[page["/StructParents"]][tag] == parent.indirect_reference
                yield tag
            elif "/S" in tag:
                assert tag.raw_get("/P") == parent.indirect_reference
                yield tag["/S"], numbers[tag.raw_get("/Pg").idnum], tag.get("/Alt")
                yield from below(tag)

    bookmarks = [entry for entry in pdf.outline[1] if isinstance(entry, dict)]
    targets = [
        (place.title, pdf.get_destination_page_number(place), round(float(place.top)))
        for place in [*pdf.named_destinations.values(), *bookmarks]
    ]
    return list(below(tree["/K"][0].get_object())), targets


@pytest.fixture(scope="module")
def stored(report):
    return (report / "parts/back_pages.pdf").read_bytes()


def test_new_text_joined_to_the_stored_pages_looks_and_reads_the_same(
    chapter, text, stored, pixels, monkeypatch
):
    (text / "appendix.md").write_text("A note after the figures.")
    (text / "introduction.md").write_text("A page longer. " * 400)
    html, asked = chapter().render("chapter", "print"), []
    monkeypatch.setattr(back_pages, "to_pdf", lambda html: asked.append(html) or to_pdf(html))
    joined, whole = back_pages.joined(html, stored), to_pdf(html)
    assert len(asked[0]) < len(html) / 2
    assert joined.pages == whole.pages and pixels(joined.content) == pixels(whole.content)
    assert reading(joined.content) == reading(whole.content)


def test_pages_set_from_other_settings_are_not_used(chapter, stored, monkeypatch):
    monkeypatch.setattr(back_pages, "to_pdf", lambda html: html)
    html = chapter(chapter=7).render("chapter", "print")
    assert back_pages.joined(html, stored) == html
