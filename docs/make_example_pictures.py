"""Writes the examples' pictures, by running them in a temporary folder."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

EXAMPLES = Path(__file__).absolute().parents[1] / "examples"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for script in sorted(EXAMPLES.glob("*.py")):
            subprocess.run([sys.executable, script], cwd=folder, check=True)
            shutil.copy(Path(folder, f"{script.stem}.png"), EXAMPLES)
