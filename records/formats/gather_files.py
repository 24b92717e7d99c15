"""Gathers from any supported file, recognised by content; and to a file, by extension."""

import gzip
import io
import os
import zlib
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from ...core.errors import InputError, concerning, warn
from ...core.files import PathLike, read_bytes, text_encoding, write_files
from ...core.limits import MAX_RECORD_BYTES, check_count
from ...core.outputs import read_ledger, write_outputs
from ..gather import Gather
from .geometry import Geometry, resolve
from .npz import npz_bytes, read_npz
from .recording import Recording
from .seg2 import is_seg2, read_seg2
from .segy import read_segy, read_su, segy_bytes, segy_order, su_bytes, su_order
from .stations import align, is_miniseed, is_sac, miniseed_bytes, read_miniseed, read_sac
from .text_gather import read_text, text_bytes

# Formats with a signature come before those known only by their structure.
_READERS: list[tuple[Callable[[bytes], object], Callable[[bytes, str], list[Recording]]]] = [
    (lambda content: content.startswith(b"PK\x03\x04"), read_npz),
    (is_seg2, read_seg2),
    (is_miniseed, read_miniseed),
    (is_sac, read_sac),
    (segy_order, read_segy),
    (su_order, read_su),
    (text_encoding, read_text),
]
_WRITERS = {
    ".npz": npz_bytes,
    ".su": su_bytes,
    ".sgy": segy_bytes,
    ".segy": segy_bytes,
    ".mseed": miniseed_bytes,
    ".miniseed": miniseed_bytes,
    ".csv": text_bytes,
}


def _recordings(path: PathLike) -> list[Recording]:
    content = read_bytes(path, MAX_RECORD_BYTES)
    if content.startswith(b"\x1f\x8b\x08"):
        blocks: list[bytes] = []
        try:
            with gzip.open(io.BytesIO(content)) as stream:
                while block := stream.read(2**24):
                    blocks.append(block)
                    check_count(sum(map(len, blocks)), MAX_RECORD_BYTES, "unpacked bytes", "Split the record.")
        except (OSError, EOFError, zlib.error):
            raise InputError("the gzip file is truncated or damaged. Copy it again.") from None
        content = b"".join(blocks)
    for recognises, read in _READERS:
        if recognises(content):
            return read(content, str(path))
    raise InputError(
        "the content is not SEG-2, SEG-Y, SU, miniSEED, SAC, .npz or delimited text, or it is truncated in its header. "
        "Export the record in one of these formats."
    )


def read_gathers(paths: PathLike | Iterable[PathLike], **geometry: Any) -> list[Gather]:
    """Read every shot in the files. Files of one trace each are joined into one gather, in the order given.

    `geometry` supplies or overrides the headers: `dt`, `t0`, `spacing`, `offset`, `source_x`, `source_y` and
    `coordinates`, as `Geometry` describes them.
    """
    if geometry.get("coordinates") is not None:
        geometry["coordinates"] = os.fspath(geometry["coordinates"])
    given = Geometry(**geometry)
    named: list[tuple[str, Recording]] = []
    seen: set[Path] = set()
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        with concerning(path):
            if Path(path).resolve() in seen:
                raise InputError("the file is named twice. Name it once.")
            seen.add(Path(path).resolve())
            named += [(f"{path}, {one.part}" if one.part else str(path), one) for one in _recordings(path)]
    if len(named) > 1 and all(len(one.data) == 1 and not one.part for _, one in named):
        name = named[0][0] + (f" and {len(seen) - 1} more" if len(seen) > 1 else "")
        with concerning(name):
            named = [(name, align([one for _, one in named], name))]
    gathers = []
    for name, recording in named:
        with concerning(name):
            gathers.append(resolve(recording, given, name))
    return gathers


def read_gather(path: PathLike | Iterable[PathLike], **geometry: Any) -> Gather:
    """Read one record. See `read_gathers`."""
    gathers = read_gathers(path, **geometry)
    if len(gathers) != 1:
        raise InputError(f"{path}: there are {len(gathers)} shots. Use read_gathers to get them all.")
    return gathers[0]


def gather_writer(path: PathLike) -> Callable[[Gather], bytes]:
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(f"{path}: the extension '{suffix}' names no format. Choose from: {', '.join(_WRITERS)}.")
    return _WRITERS[suffix]


def write_gathers(gathers: Sequence[Gather], path: PathLike) -> list[Path]:
    """Several gathers go to files numbered from 1, all or none, in place of those that an earlier call numbered."""
    encode, whole = gather_writer(path), Path(path)
    paths = (
        [whole.with_stem(f"{whole.stem}-{n:03}") for n in range(1, len(gathers) + 1)] if len(gathers) > 1 else [whole]
    )
    command = f"simulate {whole.name}"
    if len(paths) == 1 and command not in read_ledger(whole.parent):  # a lone file needs no list beside it
        write_gather(gathers[0], whole)
        return paths
    with concerning(path):
        contents = {name.name: encode(gather) for name, gather in zip(paths, gathers, strict=True)}
    write_outputs(whole.parent, command, contents)
    if whole not in paths and whole.exists():
        warn(f"{whole} is older, and no part of these {len(paths)} records.")
    return paths


def write_gather(gather: Gather, path: PathLike) -> None:
    """Write .npz, .su, .sgy, .mseed or .csv. A record that the format cannot hold is refused, never cut."""
    encode = gather_writer(path)
    with concerning(path):
        content = encode(gather)
    write_files({Path(path): content})
