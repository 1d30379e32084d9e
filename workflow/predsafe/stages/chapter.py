"""Setting the chapter and the brief, as HTML and as PDF."""

import logging

from predsafe.report.chapter import Chapter
from predsafe.report.pdf import to_pdf
from predsafe.stages.job import Job
from predsafe.tables.store import read_json, write_bytes, write_text

logger = logging.getLogger("predsafe")


def write_chapter(job: Job) -> None:
    chapter = Chapter(read_json(job.inputs["exhibits"]), job.case.report)
    write_text(chapter.render("chapter", "screen"), job.outputs["chapter"])
    write_text(chapter.render("brief", "screen"), job.outputs["brief"])
    if chapter.gaps:
        logger.warning("The chapter is a draft, with %d marked gaps.", len(chapter.gaps))


def print_chapter(job: Job) -> None:
    chapter = Chapter(read_json(job.inputs["exhibits"]), job.case.report)
    write_bytes(to_pdf(chapter.render("chapter", "print")).content, job.outputs["chapter"])
    brief = to_pdf(chapter.render("brief", "print"))
    write_bytes(brief.content, job.outputs["brief"])
    if brief.pages > 2:
        logger.warning(
            "The brief runs to %d pages. Shorten brief.md to keep it to two.", brief.pages
        )
