"""Following a page of the manual, as a reader would."""

import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from groundroll.cli.commands import app

DOCS = Path(__file__).parents[1] / "docs"


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (DOCS / page).read_text(encoding="utf-8"), re.M | re.S)


def _here(words):
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def follow(page, command=_here):
    """Save the blocks that start with a file's name, and run the others. Returns what the commands printed."""
    printed = []
    for language, text in blocks(page):
        if named := re.match(r"# (\S+\.\w+)\n", text):
            Path(named[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, {})
        else:
            for line in text.splitlines():
                words = [sorted(Path().glob(word)) if "*" in word else [word] for word in shlex.split(line)[1:]]
                printed.append(command([str(word) for some in words for word in some]))
    return printed
