"""docs/tutorial.md, read as steps that a test can take."""

import re
import shlex
import shutil
import sys

from pipeline import ROOT, predsafe, run

#: A fenced block, with the name of its file if the line before gives one.
BLOCK = re.compile(r"^(?:`(\S+)`\n)?```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def follow_tutorial(folder, until=None):
    """Take the page's steps, stopping before a command that starts with `until`.

    Returns the folder that they end in, and each command's output.
    """
    outputs = {}
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    for name, language, text in BLOCK.findall(page):
        if language == "csv":
            assert (folder / name).read_text().startswith(text), name
        elif language != "sh":
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
        for line in text.splitlines() if language == "sh" else ():
            if until and line.startswith(until):
                return folder, outputs
            match shlex.split(line):
                case ["cd", target]:
                    folder /= target
                case ["mkdir", target]:
                    (folder / target).mkdir()
                case ["cp", "-r", source, target]:
                    shutil.copytree(folder / source, folder / target)
                case ["predsafe", *words]:
                    outputs[line] = predsafe(folder, *words).stdout
                case ["snakemake", *words]:
                    outputs[line] = run([sys.executable, "-m", "snakemake", *words], folder).stdout
                case _:
                    raise AssertionError(f"The test does not know the command: {line}")
    return folder, outputs
