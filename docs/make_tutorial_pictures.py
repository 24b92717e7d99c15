"""Writes the tutorials' pictures, by following them in a temporary folder."""

import base64
import contextlib
import runpy
import tempfile
from pathlib import Path

from groundroll.report.pages import parts_of
from groundroll.report.style import styled
from groundroll.results import load_results

DOCS = Path(__file__).parent.absolute()
# The report that each comes from, and the name of the figure there.
PICTURES = {
    "tutorial-method": ("out/rivals", "sweep"),
    "tutorial-fit": ("site/fit", "fit"),
    "tutorial-profile": ("site/profile", "profile"),
    "tutorial-section": ("line/section", "section"),
}

if __name__ == "__main__":
    follow = runpy.run_path(str(DOCS.parent / "tests/manual.py"))["follow"]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), styled():
        follow("tutorial-method.md")
        follow("tutorial-field.md")
        follow("tutorial-section.md")
        for name, (report, wanted) in PICTURES.items():
            parts = parts_of(load_results(report).typed())
            source = next(one.source for part in parts for one in part.every_picture if one.name == wanted)
            (DOCS / f"{name}.png").write_bytes(base64.b64decode(source.partition(",")[2]))
