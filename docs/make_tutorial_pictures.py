"""Writes the tutorials' pictures, by following them in a temporary folder."""

import base64
import contextlib
import re
import runpy
import tempfile
from pathlib import Path

DOCS = Path(__file__).parent.absolute()
# The report that each comes from, and its number among that report's pictures.
PICTURES = {
    "tutorial-method": ("out/rivals", 0),
    "tutorial-fit": ("site/fit", 1),
    "tutorial-profile": ("site/profile", 0),
}

if __name__ == "__main__":
    follow = runpy.run_path(str(DOCS.parent / "tests/manual.py"))["follow"]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        follow("tutorial-method.md")
        follow("tutorial-field.md")
        for name, (report, number) in PICTURES.items():
            found = re.findall(r'base64,([^"]+)"', Path(report, "report.html").read_text(encoding="utf-8"))
            (DOCS / f"{name}.png").write_bytes(base64.b64decode(found[number]))
