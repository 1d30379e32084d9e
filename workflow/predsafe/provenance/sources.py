"""Whom to credit for each raw file, from the configuration."""

from typing import Any

from predsafe.config.case import Case


def describe_sources(case: Case) -> dict[str, dict[str, Any]]:
    """The name, title, originator, licence, period and address of each raw file, by its path."""
    described = {}
    for name, source in case.sources.items():
        urls = {download.path: download.url for download in source.downloads(case.case, name)}
        for file in source.files(case.case, name):
            described[file.as_posix()] = {
                "name": name,
                "title": source.title,
                "originator": source.originator,
                "licence": source.licence,
                "period": source.period,
                "address": urls.get(file) or source.address or " ".join(source.url) or None,
                "downloaded": file in urls,
            }
    return described
