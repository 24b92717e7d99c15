// Picks, and what each tool does to them. Nothing here touches the page.
//
// A pick holds the cells of its row in a curve file, as text, and an `id`. A user's work is a Map of edits, from an id
// to the fields that were changed, or to the whole pick if it was added. No Map is changed once it is in use.
//
// The grid is the frequencies at which picks are added, and the automatic picks lie on it too. Picks are off the grid
// only in a figure without an image, or if a method or picker from outside chose its own frequencies.
"use strict";

const NO_MODE = "";
const ADDED_STD = 0.03; // of its velocity: a pick read off an image is less sure than a fitted one
const SAME_FREQUENCY = 1.005; // a ratio, within which a click replaces a pick that is off the grid
const NEARBY_FREQUENCY = 1.03; // a ratio, within which one mode's velocity does not change by OTHER_RIDGE
const OTHER_RIDGE = 1.08; // a ratio of velocities

const cellText = (value, digits) => (Number.isNaN(value) ? "" : String(Number(value.toPrecision(digits))));
const cellValue = (text) => (text ? Number(text) : NaN);
const ratio = (a, b) => Math.max(a / b, b / a);
const isWithin = (value, [low, high]) => value >= low && value <= high;
const isInBox = (point, box) =>
  isWithin(point.frequency_hz, box.frequency) && isWithin(point.velocity_m_s, box.velocity);
const isAtPoint = (a, b) => a.frequency_hz === b.frequency_hz && a.velocity_m_s === b.velocity_m_s;
const keptOf = (picks) => picks.filter((pick) => !pick.struck);
const idsOf = (picks) => new Set(picks.map((pick) => pick.id));
const modeNumber = (pick) => (pick.mode === NO_MODE ? -1 : Number(pick.mode));

// The picks of several positions are averaged if this is the same for them.
const slotOf = (pick) => [pick.wave, pick.kind, pick.mode, pick.frequency_hz].join();

function inFileOrder(a, b) {
  const byLabel = a.wave.localeCompare(b.wave) || a.kind.localeCompare(b.kind);
  return byLabel || modeNumber(a) - modeNumber(b) || a.frequency_hz - b.frequency_hz;
}

// A numbered pick keeps its id when its velocity is averaged anew, and so it keeps its edits.
function withIds(picks) {
  const counts = new Map();
  return picks.map((pick) => {
    const name = pick.mode === NO_MODE ? `${slotOf(pick)},${pick.velocity_m_s}` : slotOf(pick);
    const count = counts.get(name) ?? 0;
    counts.set(name, count + 1);
    return { ...pick, id: `${name},${count}` };
  });
}

function readCurve(csv) {
  const [header, ...rows] = csv.trim().split(/\r?\n/).map((line) => line.split(","));
  const [pattern, ...picks] = rows.map((row) => Object.fromEntries(header.map((name, n) => [name, row[n]])));
  return { header, pattern, picks: withIds(picks) };
}

function curveText(header, picks) {
  const rows = keptOf(picks).map((pick) => header.map((name) => pick[name]));
  return [header, ...rows].map((row) => `${row.join(",")}\n`).join("");
}

// An added pick goes among those of its mode, by frequency.
function withEdits(original, edits) {
  const picks = original.map((pick) => (edits.has(pick.id) ? { ...pick, ...edits.get(pick.id) } : pick));
  const added = [...edits.values()].filter((edit) => edit.added);
  for (const pick of added.sort(inFileOrder)) {
    const isSameMode = (other) => !other.struck && other.mode === pick.mode;
    const next = picks.findIndex((other) => isSameMode(other) && other.frequency_hz - pick.frequency_hz > 0);
    const afterLast = picks.findLastIndex(isSameMode) + 1 || picks.length;
    picks.splice(next < 0 ? afterLast : next, 0, pick);
  }
  return picks;
}

function changed(edits, picks, fields) {
  if (!picks.length) return edits;
  const after = new Map(edits);
  for (const pick of picks) {
    const earlier = pick.added && !edits.has(pick.id) ? pick : edits.get(pick.id);
    after.set(pick.id, { ...earlier, ...fields });
  }
  return after;
}

// The picker's confidence was in its own number, so it goes with that number.
function numbered(edits, picks, mode) {
  const others = picks.filter((pick) => pick.mode !== mode);
  return changed(edits, others, { mode, confidence: "" });
}

function isOnOtherRidge(a, b) {
  const isNearby = ratio(a.frequency_hz, b.frequency_hz) < NEARBY_FREQUENCY;
  return isNearby && ratio(a.velocity_m_s, b.velocity_m_s) > OTHER_RIDGE;
}

function cannotShareMode(a, b) {
  if (a.frequency_hz === b.frequency_hz) return true;
  return !(a.isOnGrid && b.isOnGrid) && isOnOtherRidge(a, b);
}

// The picks that give a mode two velocities at one frequency, unless both are as they were `measured`.
function clashingPicks(picks, measured) {
  const rowOf = (pick) => [slotOf(pick), pick.velocity_m_s].join();
  const measuredRows = new Set(measured.map(rowOf));
  const withMode = keptOf(picks).filter((pick) => pick.mode !== NO_MODE);
  const clashing = new Set();
  for (const pick of withMode.filter((one) => one.added || !measuredRows.has(rowOf(one)))) {
    for (const other of withMode) {
      if (other !== pick && other.mode === pick.mode && cannotShareMode(pick, other)) clashing.add(pick).add(other);
    }
  }
  return [...clashing];
}

// Each tool returns the new edits, and perhaps an offer: to strike out `rivals`, and give `waiting` picks the `mode`.

function strikeTool(edits, chosen) {
  return { edits: changed(edits, chosen, { struck: keptOf(chosen).length > 0 }) };
}

function renumberTool(edits, picks, chosen, mode) {
  const after = numbered(edits, chosen, mode);
  if (mode === NO_MODE) return { edits: after };
  const moved = keptOf(chosen).filter((pick) => pick.mode !== mode);
  const others = keptOf(picks).filter((pick) => pick.mode === mode && !chosen.includes(pick));
  const rivals = others.filter((other) => moved.some((pick) => cannotShareMode(pick, other)));
  if (!rivals.length) return { edits: after };
  return { edits: after, offer: { mode, rivals: idsOf(rivals), waiting: new Set() } };
}

// A pick that is already at the point is used again, unless it is kept as another mode.
function picksAt(points, picks, mode, pattern, editCount) {
  return points.map((point, n) => {
    const cells = { frequency_hz: cellText(point.frequency_hz, 10), velocity_m_s: cellText(point.velocity_m_s, 6) };
    const here = picks.filter((pick) => isAtPoint(pick, cells));
    const known =
      keptOf(here).find((pick) => pick.mode === mode) ??
      keptOf(here).find((pick) => pick.mode === NO_MODE) ??
      here.find((pick) => pick.struck);
    const std = cellText(ADDED_STD * point.velocity_m_s, 6);
    const id = `added ${editCount},${n}`; // unique, because the count grows with each added pick
    return known ?? { ...pattern, ...cells, std_m_s: std, mode: NO_MODE, added: true, isOnGrid: point.isOnGrid, id };
  });
}

// The new picks replace the mode's picks at their frequencies. If any of those is outside the box, none changes yet.
function addTool(edits, picks, points, box, mode, pattern) {
  if (!points.length) return { edits };
  const wanted = picksAt(points, picks, mode, pattern, edits.size);
  const ofMode = keptOf(picks).filter((pick) => pick.mode !== NO_MODE && pick.mode === mode);
  const fresh = wanted.filter((pick) => !ofMode.includes(pick));
  const others = ofMode.filter((pick) => !wanted.includes(pick));
  const isDisplaced = (old) => wanted.some((pick) => cannotShareMode(pick, old));
  const replaced = others.filter((old) => isInBox(old, box) && (!old.isOnGrid || isDisplaced(old)));
  const rivals = others.filter((old) => !isInBox(old, box) && fresh.some((pick) => cannotShareMode(pick, old)));
  if (rivals.length) {
    return {
      edits: changed(edits, fresh, { struck: false, mode: NO_MODE, confidence: "" }),
      offer: { mode, rivals: idsOf([...rivals, ...replaced]), waiting: idsOf(fresh) },
    };
  }
  const cleared = changed(edits, replaced, { struck: true });
  return { edits: changed(cleared, fresh, { struck: false, mode, confidence: "" }) };
}

function acceptOffer(edits, picks, offer) {
  const rivals = picks.filter((pick) => offer.rivals.has(pick.id));
  const waiting = picks.filter((pick) => offer.waiting.has(pick.id));
  return { edits: numbered(changed(edits, rivals, { struck: true }), waiting, offer.mode) };
}
