"""Gathers from any supported file, recognised by content; and to a file, by extension."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import InputError, concerning, wrong_type
from ...core.files import PathLike, read_unzipped, write_files
from ...core.findings import holding, note, noticing
from ...core.limits import MAX_RECORD_BYTES, check_memory
from ...core.outputs import Output
from ..gather import Gather, require_gather
from ..tables.headings import naming
from ..tables.workbook import is_workbook
from .arrays import MOST_PER_STATION, by_session, by_station, joined
from .components import marked, of_motion
from .coordinates import Coordinates, read_coordinates
from .fibre import is_fibre_file, read_fibre
from .geometry import Geometry, resolve
from .npz import npz_bytes, read_npz
from .recording import Recording
from .sac import is_sac, read_sac
from .saf import is_saf, read_saf
from .seg2 import is_seg2, read_seg2
from .segy.shots import read_segy, read_su
from .segy.traces import segy_order, su_order
from .segy.writing import segy_bytes, su_bytes
from .sensor_files import Sensors, described, read_sensors
from .shot_positions import ShotPosition, read_shot_positions, row_for
from .signatures import looks_like_text
from .stations import is_gcf, is_miniseed, miniseed_bytes, read_gcf, read_miniseed
from .streams import as_streams, is_stream, read_stream
from .text_gather import read_text, text_bytes
from .unifying import unified

# Formats with a signature come before those known only by their structure.
_BINARY_READERS: list[tuple[Callable[[bytes], object], Callable[[bytes, str], list[Recording]]]] = [
    (is_workbook, read_text),
    (lambda content: content.startswith(b"PK\x03\x04"), read_npz),
    (is_fibre_file, read_fibre),
    (is_seg2, read_seg2),
    (is_miniseed, read_miniseed),
    (is_sac, read_sac),
    (segy_order, read_segy),
    (su_order, read_su),
    (is_gcf, read_gcf),
]
_WRITERS: dict[str, Callable[..., bytes]] = {
    ".npz": npz_bytes,
    ".su": su_bytes,
    ".sgy": segy_bytes,
    ".segy": segy_bytes,
    ".mseed": miniseed_bytes,
    ".miniseed": miniseed_bytes,
    ".csv": text_bytes,
}


class Record(NamedTuple):
    """A gather, with what else its file says."""

    gather: Gather
    form: str  # the format and its units
    unused: list[str]  # title lines


def recordings_in(content: bytes, name: str, encoding: str | None) -> list[Recording]:
    for recognises, read in _BINARY_READERS:
        if recognises(content):
            return read(content, name)
    if is_saf(content):
        return read_saf(content, name, encoding)
    if looks_like_text(content):
        return read_text(content, name, encoding)
    raise InputError(
        "the content is not SEG-2, SEG-Y, SU, miniSEED, SAC, GCF, a fibre's HDF5 or TDMS, .npz, .xlsx or text, or it "
        "is truncated in its header. Export the record in one of these formats."
    )


def _recordings(path: PathLike, encoding: str | None) -> list[Recording]:
    with noticing() as found:
        recordings = recordings_in(read_unzipped(path, MAX_RECORD_BYTES), str(path), encoding)
    return [recording.with_findings(found) for recording in recordings]


def _of_streams(streams: Sequence[Any]) -> dict[str, list[Recording]]:
    """Each stands for a file."""
    found = {}
    for number, stream in enumerate(streams, 1):
        name = "the stream" if len(streams) == 1 else f"stream {number}"
        with concerning(name), noticing() as findings:
            recordings = read_stream(stream, name)
        found[name] = [recording.with_findings(findings) for recording in recordings]
    return found


def _files(paths: Sequence[Any], encoding: str | None) -> dict[str, list[Recording]]:
    if paths and all(map(is_stream, paths)):
        return _of_streams(paths)
    files = {}
    seen = set()
    size = 0
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise wrong_type(path, "reading a record", "a file's path or an ObsPy Stream, or a list of either")
        with concerning(path):
            if Path(path).resolve() in seen:
                raise InputError("the file is named twice. Name it once.")
            seen.add(Path(path).resolve())
            files[str(path)] = _recordings(path, encoding)
        size += sum(one.data.nbytes for one in files[str(path)])
        check_memory(2 * size, f"The first {len(files):,} files", "Measure fewer at a time.")
    return files


def _each_of(given: Any) -> list[Any]:
    """A path, a stream or an array is one thing, although it can be iterated. A list of traces is one stream."""
    if is_stream(given) or isinstance(given, str | np.ndarray) or not isinstance(given, Iterable):
        return [given]
    return as_streams(list(given))


def _is_one_station(parts: Sequence[Recording]) -> bool:
    """Whether they are one trace, or the pieces and components of one named station."""
    stations = {station for part in parts for station in part.stations}
    starts = Counter((part.trace_id, part.clock) for part in parts)
    few = len({part.trace_id for part in parts}) <= MOST_PER_STATION and max(starts.values()) <= 2
    return all(len(part.data) == 1 and not part.part for part in parts) and len(stations) <= 1 and few


def _whole(
    files: dict[str, list[Recording]], given: Geometry, sensors: Sensors | None
) -> Iterator[tuple[str, Recording]]:
    """Files of one station each are one record together. Any other file holds its own."""
    groups = {path: [path] for path in files}
    if len(files) > 1 and all(map(_is_one_station, files.values())):
        groups = {f"{next(iter(files))} and {len(files) - 1} more": list(files)}
    for name, paths in groups.items():
        parts = [described(part, sensors) for path in paths for part in files[path]]
        if len(paths) > 1 or parts[0].trace_id:
            stems, motion = [Path(path).stem for path in paths], "all" if given.components else given.motion
            sessions = by_session(parts)
            parts = []
            for own in sessions:
                stations = f"stations {', '.join(by_station(own))}" if len(sessions) > 1 else ""
                with concerning(name), noticing(finding for part in own for finding in part.findings) as found:
                    whole = joined(own, stems, given.channel_code, motion, given.dt, name)
                parts.append(replace(whole, part=stations or whole.part).with_findings(found))
        elif given.channel_code:
            raise InputError(f"{name}: channel_code is for miniSEED and SAC. Choose traces with --channels.")
        if given.sources and len({part.part for part in parts}) > 1:
            raise InputError(
                f"{name}: it holds several shots, and --sources gives one position to a file. Export each shot to a "
                "file of its own, or leave --sources out to use the headers."
            )
        for part in parts:
            yield f"{name}, {part.part}" if part.part else name, replace(part, file=paths[0])


def _parted(name: str, recording: Recording, given: Geometry, sensors: Sensors | None) -> list[Recording]:
    with concerning(name), noticing() as found:
        if given.quantity:
            recording = replace(recording, quantities=[])
        if given.components:
            recording = replace(recording, directions=[])
        recording = unified(recording, sensors, given.dt, name)
        if given.components:
            recording = marked(recording, given.components)
        parts = of_motion(recording, given.motion, name)
    return [part.with_findings(found) for part in parts]


def _shot_positions(files: list[str], given: Geometry, listed: Coordinates | None) -> dict[str, ShotPosition]:
    if not given.sources:
        return {}
    for flag, value in (("--offset", given.offset), ("source_x", given.source_x), ("source_y", given.source_y)):
        if value is not None:
            raise InputError(f"both --sources and {flag} are given. Keep one.")
    return read_shot_positions(given.sources, files, listed, given.encoding)


def _resolved(named: Sequence[tuple[str, Recording]], given: Geometry) -> list[Record]:
    with noticing() as of_coordinates:
        listed = read_coordinates(given.coordinates, given.encoding) if given.coordinates else None
        shots = _shot_positions([recording.file for _, recording in named], given, listed)
    records = []
    for name, recording in named:
        with concerning(name), noticing([*recording.findings, *of_coordinates]) as found:
            gather, placed = resolve(recording, given, listed, shots.get(recording.file), name)
        records.append(Record(gather.with_findings(found), placed.form, placed.unused))
    return records


def _named_by_file(files: dict[str, list[Recording]], given: Geometry) -> dict[str, list[Recording]]:
    """If the table of coordinates has a row for each file, each is a station, whichever instrument made it."""
    if not given.coordinates or not all(map(_is_one_station, files.values())):
        return files
    with holding():  # it is read again for the positions
        listed = read_coordinates(given.coordinates, given.encoding)
    if not listed.files:
        return files
    named = {}
    for path, parts in files.items():
        with concerning(given.coordinates):
            row = row_for(path, listed.files)
        station = listed.files[row]
        named[path] = [replace(part, stations=[station], trace_id=f"{row}{part.trace_id}") for part in parts]
    return named


def _geometry(options: dict[str, Any]) -> Geometry:
    files = {key: options[key] for key in ("coordinates", "sources", "response") if options.get(key) is not None}
    return Geometry(**options | {key: os.fspath(path) for key, path in files.items()})


def read_records(paths: PathLike | Iterable[PathLike], **geometry: Any) -> list[Record]:
    given = _geometry(geometry)
    with np.errstate(all="ignore"), naming(given.columns):  # a number that overflows is refused by name
        sensors = read_sensors(given.response, given.coordinates, given.encoding)
        whole = _whole(_named_by_file(_files(_each_of(paths), given.encoding), given), given, sensors)
        return _resolved([(name, part) for name, one in whole for part in _parted(name, one, given, sensors)], given)


def read_stations(paths: Iterable[PathLike], **geometry: Any) -> list[Record]:
    """Every component, for work on one station at a time. The stations need no places, and no time in common."""
    coordinates = _geometry(geometry).coordinates
    given = _geometry(geometry | {"motion": "all", "coordinates": None, "sources": None, "spacing": None})
    named = []
    with np.errstate(all="ignore"), naming(given.columns):
        sensors = read_sensors(given.response, coordinates, given.encoding)
        files = _files(_each_of(paths), given.encoding)
        parts = [part for found in files.values() for part in found]
        groups = [{name: own} for name, own in by_station(parts).items()] if all(p.stations for p in parts) else []
        for group in groups if len(groups) > 1 else [files]:
            for name, one in _whole(group, given, sensors):
                for part in _parted(name, one, given, sensors):
                    places = np.outer(np.arange(len(part.data), dtype=np.float64), [1.0, 0.0])
                    faults = {key: fault for key, fault in part.faults.items() if key == "dt"}
                    named.append((name, replace(part, receivers=places, source=None, elevation=None, faults=faults)))
        return _resolved(named, given)


def read_gathers(paths: PathLike | Iterable[PathLike], **geometry: Any) -> list[Gather]:
    """Read every shot in the files. Files of one trace each are joined into one gather, in the order given.

    An ObsPy `Stream` may stand in place of a file.

    `geometry` supplies or overrides the headers: `dt`, `t0`, `spacing`, `offset`, `source_x`, `source_y`,
    `coordinates`, `sources`, `response`, `quantity`, `gauge_length`, `channel_code` and `components`, as `Geometry`
    describes them. Of several components the vertical is read; with `motion="horizontal"` or `"all"`, each of those is
    a gather. `encoding` and `columns` are for text files.
    """
    return [record.gather for record in read_records(paths, **geometry)]


def read_gather(path: PathLike | Iterable[PathLike], **geometry: Any) -> Gather:
    """Read one record. See `read_gathers`."""
    gathers = read_gathers(path, **geometry)
    if len(gathers) != 1:
        subject = f"{path}: " if isinstance(path, str | os.PathLike) else ""
        raise InputError(f"{subject}there are {len(gathers)} shots. Use read_gathers to get them all.")
    return gathers[0]


def as_gathers(
    given: Any, subject: str, options: dict[str, Any], read: Callable[..., list[Record]] = read_records
) -> tuple[list[Gather], dict[str, Any]]:
    """The gathers that a function was given, or those of its ObsPy streams; and the options that are left to it.

    Streams are `read` with those of the options that `Geometry` describes. `subject` names the function.
    """
    items = _each_of(given)
    if items and all(map(is_stream, items)):
        geometry = {key: value for key, value in options.items() if key in Geometry.model_fields}
        if options.get("wave") == "love":
            geometry.setdefault("motion", "horizontal")
        rest = {key: value for key, value in options.items() if key not in geometry}
        return [record.gather for record in read(items, **geometry)], rest
    for item in items:
        if not isinstance(item, Gather):
            is_path = isinstance(item, str | os.PathLike)
            advice = "Read a file with read_gathers." if is_path else "Make one with Gather(data, dt, t0, x, …)."
            raise wrong_type(item, subject, "a Gather or an ObsPy Stream, or a list of either", advice)
    return items, options


def gather_writer(path: PathLike) -> Callable[..., bytes]:
    """It takes a gather; and but for miniSEED, any more that are to share its file."""
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(f"{path}: the extension '{suffix}' names no format. Choose from: {', '.join(_WRITERS)}.")
    return _WRITERS[suffix]


def write_gathers(gathers: Sequence[Gather], name: str, output: Output) -> list[Path]:
    """Write a command's records, all or none. Several go to files that have the name with a number from 1."""
    whole = output.folder / name
    encode = gather_writer(whole)
    paths = [whole]
    if len(gathers) > 1:
        paths = [whole.with_stem(f"{whole.stem}-{n:03}") for n in range(1, len(gathers) + 1)]
    output.refuse_inputs(path.name for path in paths)
    with concerning(whole):
        contents = {path.name: encode(gather) for path, gather in zip(paths, gathers, strict=True)}
    output.write(contents)
    if whole not in paths and whole.exists():
        note("old-file-left", f"{whole} is older, and no part of these {len(paths)} records.")
    return paths


def write_gather(gather: Gather, path: PathLike) -> None:
    """Write .npz, .su, .sgy, .mseed or .csv. A record that the format cannot hold is refused, never cut."""
    require_gather(gather, "write_gather")
    encode = gather_writer(path)
    with concerning(path):
        content = encode(gather)
    if gather.doubtful and encode is not npz_bytes:
        note("format-limited", f"{path}: this format cannot mark the record as doubtful. .npz keeps its findings.")
    write_files({Path(path): content})
