"""Results as plain data: what is saved, and all that a report is drawn from."""

import io
import json
import math
import platform
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ..inversion import Profile
from ..methods.measurement import Panel
from ..modeling import LayeredModel
from ..records import Curve, Gather, InputError
from ..records.errors import concerning
from ..records.files import PathLike, read_bytes

FORMAT_VERSION = 1
Tree = dict[str, Any]
_DRAWN_TRACES, _DRAWN_SAMPLES = 150, 2000


@dataclass(frozen=True)
class Results:
    """`content` is what results.json holds, with arrays as arrays; `tables` are the CSV files by name."""

    content: Tree
    tables: dict[str, str] = field(default_factory=dict)

    @property
    def passed(self) -> bool:
        """Whether every `[[expect]]` was met."""
        return all(expect["passed"] for expect in self.content.get("expects", ()))

    def files(self) -> dict[str, bytes]:
        """Images and traces, which figures show but nobody reads as numbers, go to arrays.npz."""
        text, arrays = pack(self.content)
        bundle = io.BytesIO()
        np.savez_compressed(bundle, **arrays)
        files = {name: table.encode() for name, table in self.tables.items()} | {"results.json": text.encode()}
        return files | {"arrays.npz": bundle.getvalue()}


def new_results(kind: str, title: str, tables: dict[str, str], **content: Any) -> Results:
    packages = ("groundroll", "numpy", "scipy", "numba", "disba", "cvxpy", "obspy")
    versions = {name: version(name) for name in packages} | {"python": platform.python_version()}
    head = {"format_version": FORMAT_VERSION, "kind": kind, "title": title, "versions": versions}
    text, arrays = pack(head | content)
    return Results(unpack(text, arrays), tables)  # exactly what `load_results` will give


def pack(tree: Any) -> tuple[str, dict[str, Any]]:
    """Strict JSON, in which a missing number is null, and the large arrays that it names."""
    arrays: dict[str, Any] = {}

    def plain(node: Any) -> Any:
        if isinstance(node, dict):
            return {key: plain(value) for key, value in node.items()}
        if isinstance(node, np.ndarray) and node.size > 2000:
            arrays[f"a{len(arrays)}"] = node.astype(np.float32) if node.ndim > 1 and node.dtype.kind == "f" else node
            return {"array": f"a{len(arrays) - 1}"}
        if isinstance(node, np.ndarray | np.generic):
            return plain(node.tolist())
        if isinstance(node, list | tuple):
            return [plain(value) for value in node]
        if isinstance(node, float) and not math.isfinite(node):
            return None if math.isnan(node) else str(node)
        return node

    return json.dumps(plain(tree), allow_nan=False, default=str), arrays


def unpack(text: str | bytes, arrays: Any) -> Any:
    return json.loads(text, object_hook=lambda node: arrays[node["array"]] if node.keys() == {"array"} else node)


def load_results(folder: PathLike) -> Results:
    """Read what `run`, `measure` or `invert` saved in a folder."""
    with concerning(Path(folder) / "results.json"):
        text = read_bytes(Path(folder) / "results.json", 2**31)
        try:
            with np.load(Path(folder) / "arrays.npz") as arrays:
                content = unpack(text, arrays)
            written = content["format_version"]
        except Exception as error:  # of JSON, zip or the file system
            raise InputError(f"it or the arrays.npz beside it is damaged or absent ({error}). Run it again.") from None
        if written != FORMAT_VERSION:
            raise InputError(
                f"its format_version is {written}, and this release reads {FORMAT_VERSION}. Upgrade groundroll."
            )
    return Results(content)


def curve_tree(curve: Curve) -> Tree:
    return {name: getattr(curve, name).tolist() for name in ("frequency", "velocity", "std", "mode", "kind", "wave")}


def model_tree(model: LayeredModel) -> Tree:
    return {name: getattr(model, name) for name in ("top", "thickness", "vp", "vs", "density", "damping")}


def gather_tree(gather: Gather) -> Tree:
    """For drawing: a long record keeps the extreme of each run of samples, and a wide one some of its traces."""
    shown = gather.select(np.arange(0, gather.x.size, -(-gather.x.size // _DRAWN_TRACES)))
    run = -(-gather.data.shape[1] // _DRAWN_SAMPLES)
    runs = shown.data[:, : gather.data.shape[1] // run * run].reshape(shown.x.size, -1, run)
    data = np.array([row[np.arange(len(row)), np.abs(row - row.mean()).argmax(axis=1)] - row.mean() for row in runs])
    tree = {name: getattr(shown, name) for name in ("t0", "x", "y", "source_x", "source_y", "timed", "channel", "name")}
    return tree | {"dt": gather.dt * run, "data": data / np.maximum(np.abs(data).max(axis=1, keepdims=True), 1e-300)}


def panel_tree(panel: Panel, with_gather: bool = True) -> Tree:
    image = panel.image
    return {
        "gather": gather_tree(panel.gather) if with_gather else None,
        "image": image
        and {
            "frequency": image.frequency,
            "velocity": image.velocity,
            "amplitude": image.normalised(),
            "kind": image.kind,
        },
        "curve": curve_tree(panel.curve),
        "extras": dict(panel.extras),
    }


def profile_tree(profile: Profile, depths: tuple[float, ...] = (10.0, 30.0)) -> Tree:
    low, high = profile.band()
    return {
        "model": model_tree(profile.model),
        "start": model_tree(profile.start),
        "low": low,
        "high": high,
        "intervals": "linearised" if profile.ensemble is None else f"percentiles of {len(profile.ensemble)} solves",
        "averages": [profile.average_vs(depth)._asdict() for depth in sorted(set(depths))],
        "observed": curve_tree(profile.observed),
        **{
            name: getattr(profile, name)
            for name in (
                "predicted",
                "matched_mode",
                "resolution",
                "covariance",
                "resolved_depth",
                "misfit",
                "converged",
                "iterations",
            )
        },
    }
