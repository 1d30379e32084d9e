"""Pinned downloads: fetched once, kept only if they match their checksum, and checked ever after.

The workflow imports this module on every run, so it imports nothing heavy at the top.
"""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urlsplit

from predsafe.config.sources import Download, Source
from predsafe.errors import UserError
from predsafe.tables.atomic import atomic
from predsafe.tables.limits import MAX_FILE_BYTES

#: Seconds to wait for a connection, and then for each block of bytes.
TIMEOUT_S = (15, 60)


def checksum(path: Path, algorithm: str) -> str:
    """A file's SHA-256, or its git blob id: the SHA-1 of `blob <size>\\0` and its bytes."""
    header = f"blob {path.stat().st_size}\0".encode()
    digest = hashlib.sha1(header) if algorithm == "git_blob" else hashlib.sha256()
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, lambda: digest).hexdigest()


def fetch(download: Download, name: str) -> None:
    """Download one file of the source `name`. Nothing is kept unless it matches its pin."""
    with atomic(download.path) as partial:
        _transfer(download, name, partial)
        found = checksum(partial, download.algorithm)
        if found != download.checksum:
            raise UserError(
                f"The file at {download.url} is not the pinned one: its {download.algorithm} is "
                f"{found}, not {download.checksum}. It was not kept. Check that the address is "
                f"that of the raw file. To accept a new version, set "
                f"`sources.{name}.{download.algorithm}`."
            )


def altered_downloads(sources: Mapping[str, Source], case: str) -> dict[Path, str]:
    """What to tell the user about each downloaded file that no longer matches its pin."""
    return {
        download.path: f"does not match its pinned {download.algorithm}. Delete it to download it "
        f"again or, to use an edited copy, move it and give it as `sources.{name}.path`."
        for name, source in sources.items()
        for download in source.downloads(case, name)
        if download.path.is_file()
        and checksum(download.path, download.algorithm) != download.checksum
    }


def _transfer(download: Download, name: str, target: Path) -> None:
    import requests

    def failure(cause: str, remedy: str) -> UserError:
        return UserError(
            f"Cannot download `{name}` from {download.url}: {cause}. {remedy}, or get the file "
            f"another way and give it as `sources.{name}.path`."
        )

    too_large = failure(
        f"it is over the limit of {MAX_FILE_BYTES / 1e6:,g} MB", "Check the address"
    )
    host = urlsplit(download.url).netloc
    headers = {"Accept-Encoding": "identity"}
    try:
        with requests.get(download.url, headers=headers, stream=True, timeout=TIMEOUT_S) as reply:
            if not reply.ok:
                remedy = "Try again later" if reply.status_code >= 429 else "Check the address"
                raise failure(f"the server answered {reply.status_code}", remedy)
            announced = reply.headers.get("Content-Length", "")
            if announced.isdecimal() and int(announced) > MAX_FILE_BYTES:
                raise too_large
            with target.open("wb") as file:
                for block in reply.iter_content(1 << 20):
                    file.write(block)
                    if file.tell() > MAX_FILE_BYTES:
                        raise too_large
    except requests.exceptions.SSLError:
        remedy = "Behind a proxy, set REQUESTS_CA_BUNDLE to its certificate"
        raise failure(f"the certificate of {host} is not trusted", remedy) from None
    except (requests.ConnectionError, requests.Timeout):
        raise failure(f"no answer from {host}", "Connect to the network and run again") from None
    except requests.RequestException as error:
        raise failure(f"the transfer failed ({type(error).__name__})", "Run again") from None
