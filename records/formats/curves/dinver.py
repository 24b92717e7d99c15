"""Dinver's `.target`: a gzipped tar of one XML file, whose points are frequency, slowness and its uncertainty."""

import gzip
import io
import re
import tarfile
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ....core.errors import InputError, concerning
from ....core.findings import note
from ....core.text import decode
from ...curve import NO_MODE, Curve
from ..marks import doubt_codes, marked_doubts
from .table import CurveFile
from .uncertainty import from_factor, to_factor

_MEMBER = "contents.xml"
_MARK = re.compile(r"\[doubtful: ([\w. -]+)\]$", re.ASCII)  # ends the name of a doubtful curve
_POINTS = ("StatPoint", "RealStatisticalPoint")  # of Geopsy 2 and 3


def is_target(content: bytes) -> bool:
    """Once it is unzipped."""
    return content.startswith(_MEMBER.encode() + b"\0") or content[257:262] == b"ustar"


def _root(content: bytes) -> Element:
    try:
        with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
            members = [member for member in archive if member.name.endswith(_MEMBER) and member.isfile()]
            if not members or members[0].size > len(content) or (stream := archive.extractfile(members[0])) is None:
                raise InputError(f"this archive has no {_MEMBER}, so it is no Dinver target. Unpack it.")
            text = decode(stream.read()).text
        if "<!ENTITY" in text:
            raise InputError("its XML defines entities, which no Dinver target does.")
        return ElementTree.fromstring(text)
    except (tarfile.TarError, ElementTree.ParseError) as error:
        raise InputError(f"the Dinver target is truncated or damaged ({error}). Copy it again.") from None


def _word(node: Element, *tags: str) -> str:
    return next((text.strip().lower() for tag in tags if (text := node.findtext(tag))), "")


def _number(node: Element, tag: str, default: str = "") -> float:
    try:
        return float(_word(node, tag) or default)
    except ValueError:
        raise InputError(f"its <{tag}> is '{_word(node, tag):.40}', which is not a number.") from None


def _curve(node: Element, name: str) -> Curve:
    points = [point for point in node if point.tag in _POINTS]
    valid = [point for point in points if _word(point, "valid") != "false"]
    if len(valid) < len(points):
        note(
            "picks-not-valid",
            f"{name}: {len(points) - len(valid)} of {len(points)} picks are marked as not valid, and were left out.",
        )
    if len({_word(point, "weight") for point in valid}) > 1:
        note("content-unused", f"{name}: the picks' weights differ, and were not used.")
    rows = [(_number(point, "x"), _number(point, "mean"), _number(point, "stddev", "0")) for point in valid]
    frequency, slowness, spread = np.array(rows).reshape(-1, 3).T
    if not (slowness > 0).all():
        raise InputError("a slowness is not above 0.")
    relative = np.where(spread >= 1, from_factor(spread), spread / slowness)  # no slowness reaches 1 s/m
    modes = node.findall("Mode")
    if not modes:
        note(
            "labels-assumed",
            f"{name}: a curve names no mode, and was read as the fundamental Rayleigh mode's phase velocity.",
        )
    labels = {(_word(m, "slowness") or "phase", _word(m, "polarization", "polarisation") or "rayleigh") for m in modes}
    if len(labels) > 1:
        raise InputError("it is given as several waves or kinds of velocity. Keep one.")
    numbers = {_number(mode, "index", "0") for mode in modes} or {0}
    std = np.where(relative == 0, np.nan, relative / slowness)
    return Curve(frequency, 1 / slowness, std, numbers.pop() if len(numbers) == 1 else NO_MODE, *next(iter(labels), ()))


def read_target(content: bytes, name: str) -> CurveFile:
    curves, root = list[Curve](), _root(content)
    for target in root.iter():
        other = target.get("type", "dispersion") != "dispersion" or target.tag == "AutocorrTarget"
        if other and target.tag.endswith("Target") and _word(target, "selected") == "true":
            note("content-unused", f"{name}: its {target.get('type', 'autocorrelation')} target was not used.")
        for node in () if other else target.findall("ModalCurve"):
            title = f"the curve '{node.findtext('name') or len(curves) + 1}'"
            if _word(node, "enabled") == "false":
                note("picks-not-valid", f"{name}: {title} is not enabled, and was left out.")
                continue
            with concerning(title):
                curves.append(_curve(node, name))
            if mark := _MARK.search(node.findtext("name") or ""):
                curves[-1] = curves[-1].with_findings(marked_doubts(f"{name}: the curve", mark[1].split()))
    if not len(curve := Curve.join(curves)):
        raise InputError("this Dinver file holds no dispersion curve. Export the targets, as a .target file.")
    return CurveFile(curve, "a Dinver target")


def _add(parent: Element, tag: str, **children: object) -> Element:
    node = SubElement(parent, tag)
    for key, value in children.items():
        SubElement(node, key).text = str(value)
    return node


def target_bytes(curve: Curve) -> bytes:
    """For Geopsy 3. An unknown uncertainty is the factor 1."""
    if (curve.std >= curve.velocity).any():
        raise InputError("Dinver cannot hold a std as large as its velocity. Write .csv instead.")
    root = _add(Element("file"), "Dinver", pluginTag="DispersionCurve", pluginTitle="Surface Wave Inversion")
    targets = _add(root, "TargetList", position="0 0 0")
    target = _add(
        targets, "DispersionTarget", selected="true", misfitWeight=1, minimumMisfit=0, misfitType="L2_LogNormalized"
    )
    target.set("type", "dispersion")
    for (wave, kind, mode), branch in curve.branches():
        title = f"{wave} {kind} {mode}"
        if curve.doubtful:
            title += f" [doubtful: {doubt_codes(curve.findings)}]"
        node = _add(target, "ModalCurve", name=title, log="Written by groundroll", enabled="true")
        _add(node, "Mode", value="Signed", slowness=kind.title(), polarization=wave.title(), ringIndex=0, index=mode)
        factors = to_factor(np.nan_to_num(branch.std / branch.velocity))
        for f, v, factor in zip(branch.frequency, branch.velocity, factors, strict=True):
            _add(node, _POINTS[1], x=f, mean=1 / v, stddev=factor, weight=1, valid="true")
    ElementTree.indent(root)
    text = f"\ufeff{ElementTree.tostring(root, encoding='unicode')}\n".encode("utf-16-le")
    out, member = io.BytesIO(), tarfile.TarInfo(_MEMBER)
    member.size = len(text)
    with tarfile.open(fileobj=out, mode="w", format=tarfile.GNU_FORMAT) as archive:
        archive.addfile(member, io.BytesIO(text))
    return gzip.compress(out.getvalue(), mtime=0)
