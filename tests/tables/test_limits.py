"""Input past a stated limit is refused without being loaded."""

import gzip
import subprocess
import sys
import zipfile

import pytest
from raw_samples import errors, save, stomachs, text_of

from predsafe.tables import limits

HEADER = text_of(stomachs(0)).encode()

#: Reads each file with 200 MB of memory beyond what the imports took.
CAPPED = """
import re, resource, sys
from predsafe.errors import UserError
from predsafe.tables.clean import clean_files

used = int(re.search(r"VmSize:\\s+(\\d+)", open("/proc/self/status").read())[1]) * 1024
resource.setrlimit(resource.RLIMIT_AS, (used + 200_000_000,) * 2)
for path in sys.argv[1:]:
    try:
        clean_files("stomachs", [path])
    except UserError as error:
        print(error)
"""


def repeated(block, times):
    """A small gzip file that unpacks to the header and many copies of a block."""
    return gzip.compress(HEADER) + gzip.compress(block) * times


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is set through /proc")
def test_oversized_files_are_refused_under_a_memory_cap(tmp_path):
    with (tmp_path / "large.csv").open("wb") as sparse:
        sparse.truncate(limits.MAX_FILE_BYTES + 1)
    with zipfile.ZipFile(tmp_path / "unpacks.zip", "w") as archive:
        archive.writestr("a.csv", HEADER)
        archive.filelist[0].file_size = limits.MAX_UNPACKED_BYTES + 1
    with zipfile.ZipFile(tmp_path / "unpacks.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.filelist[0].file_size = limits.MAX_WHOLE_BYTES + 1
    save(tmp_path / "unpacks.gz", repeated((b"1," * 499 + b"1\n") * 1000, 1001))
    save(tmp_path / "lines.gz", repeated(b"1\n" * 1_000_000, 6))
    save(tmp_path / "line.gz", repeated(b"1," * 500_000, 900))
    expected = {
        "large.csv": "is more than the limit of 1,000 MB",
        "unpacks.zip": "unpacks to more than the limit of 1,000 MB",
        "unpacks.xlsx": "unpacks to more than the limit of 250 MB",
        "unpacks.gz": "holds more than the limit of 1,000 MB",
        "lines.gz": "has more than the limit of 5,000,000 lines",
        "line.gz": "has a line longer than the limit of 1,000,000 characters",
    }
    command = [sys.executable, "-c", CAPPED, *expected]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    messages = [line.split(". ")[0] for line in result.stdout.splitlines()]
    assert messages == [f"{file}: {words}" for file, words in expected.items()], result.stderr


def test_parquet_is_refused_by_its_stated_number_of_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINES", 29)
    [problem] = errors("stomachs", save(tmp_path / "a.parquet", stomachs(30).to_parquet()))
    assert problem.message == "has more than the limit of 29 rows"


def test_archives_within_archives_end(tmp_path):
    content = HEADER
    for _ in range(limits.MAX_NESTING + 2):
        content = gzip.compress(content)
    assert "within archives" in errors("stomachs", save(tmp_path / "a.gz", content))[0].message
