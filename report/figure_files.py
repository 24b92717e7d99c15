"""A report's figures as files for print."""

import base64
import io
from collections.abc import Sequence
from typing import Any

from matplotlib.collections import QuadMesh

from ..records.curve import require_choice
from .style import Picture

FOLDER = "figures"
_DPI = 300  # of a PNG file, and of the images within the other kinds
# Without a date, the same results give the same bytes.
_METADATA: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def require_format(kind: str) -> None:
    require_choice(kind, "the figures' format", _METADATA)


def _content(picture: Picture, kind: str) -> bytes:
    if picture.figure is None:
        return base64.b64decode(picture.source.partition(",")[2])
    for mesh in picture.figure.findobj(QuadMesh):
        mesh.set_rasterized(True)  # or each cell of an image would be a path
    out = io.BytesIO()
    picture.figure.savefig(out, format=kind, dpi=_DPI, metadata=_METADATA[kind], bbox_inches="tight")
    return out.getvalue()


def figure_files(pictures: Sequence[Picture], kind: str) -> dict[str, bytes]:
    """By their names, which are numbered in the order of the page. An animation is a GIF file."""
    files = {}
    for number, picture in enumerate(pictures, 1):
        extension = kind if picture.figure else "gif"
        files[f"{FOLDER}/{number:02}-{picture.name}.{extension}"] = _content(picture, kind)
    return files
