"""Saved types as strict JSON, with their large arrays beside it."""

import json
import math
from typing import Any

import numpy as np

_MOST_LISTED = 2000  # a larger array is an image or a record, which nobody reads as numbers


def pack(tree: Any) -> tuple[str, dict[str, Any]]:
    """JSON in which a missing number is null, and the large arrays that it names."""
    arrays: dict[str, Any] = {}

    def plain(node: Any) -> Any:
        if isinstance(node, dict):
            return {key: plain(value) for key, value in node.items()}
        if isinstance(node, np.ndarray) and node.size > _MOST_LISTED:
            arrays[f"a{len(arrays)}"] = node.astype(np.float32) if node.ndim > 1 and node.dtype.kind == "f" else node
            return {"array": f"a{len(arrays) - 1}"}
        if isinstance(node, np.ndarray) and node.dtype.kind in "fi" and np.isfinite(node).all():
            return node.tolist()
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
