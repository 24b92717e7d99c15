"""Writes the README's picture from the hammer scenario."""

import base64
import io
import re
from pathlib import Path

from PIL import Image

from groundroll.report import render_report
from groundroll.scenarios import run_scenario

if __name__ == "__main__":
    found = re.findall(r'base64,([^"]+)"', render_report(run_scenario("hammer")))
    figures = [Image.open(io.BytesIO(base64.b64decode(text))).convert("RGB") for text in found[-2:]]
    figures = [
        figure.resize((figure.width * 420 // figure.height, 420), Image.Resampling.LANCZOS) for figure in figures
    ]
    picture = Image.new("RGB", (sum(figure.width for figure in figures) + 20, 420), "white")
    picture.paste(figures[0])
    picture.paste(figures[1], (figures[0].width + 20, 0))
    picture.save(Path(__file__).with_name("hammer.png"), optimize=True)
