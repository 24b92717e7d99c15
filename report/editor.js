// Strike out, renumber and add picks over an image, and save them as a curve file. See Drawing in editor.py.
"use strict";

const REACH = 10; // pixels within which a click finds a pick or a peak
const LEAST_DRAG = 4; // pixels; a shorter one is a click
const ADDED_STD = 0.03; // of its velocity: a pick read off an image is less sure than a fitted one

function startEditor(root) {
  const find = (selector) => root.querySelector(selector);
  const drawing = JSON.parse(find("script").textContent);
  const sheet = find(".sheet");
  const canvas = find("canvas");
  const [header, pattern, ...rows] = drawing.csv.trim().split(/\r?\n/).map((line) => line.split(","));
  const asPick = (row) => Object.fromEntries(header.map((name, n) => [name, row[n]]));
  const history = [];
  let picks = rows.map(asPick);
  let dragged = null;

  // Places are in pixels from the sheet's top left corner.
  const [left, bottom, width, height] = drawing.frame;
  const share = (value, [low, high]) => Math.log(value / low) / Math.log(high / low);
  const valueAt = (part, [low, high]) => low * (high / low) ** part;
  const placeOf = (pick) => ({
    x: sheet.clientWidth * (left + width * share(pick.frequency_hz, drawing.frequency)),
    y: sheet.clientHeight * (1 - bottom - height * share(pick.velocity_m_s, drawing.velocity)),
  });
  const pointAt = ({ x, y }) => ({
    frequency_hz: valueAt((x / sheet.clientWidth - left) / width, drawing.frequency),
    velocity_m_s: valueAt((1 - bottom - y / sheet.clientHeight) / height, drawing.velocity),
  });
  const isOnAxes = (point) =>
    [share(point.frequency_hz, drawing.frequency), share(point.velocity_m_s, drawing.velocity)].every(
      (part) => part >= 0 && part <= 1,
    );
  const peakRows = drawing.peaks.map(([f, found]) => found.map((v) => ({ frequency_hz: f, velocity_m_s: v })));

  function pointer(event) {
    const box = sheet.getBoundingClientRect();
    return { x: event.clientX - box.left, y: event.clientY - box.top };
  }

  function nearest(points, place) {
    const apart = (point) => Math.hypot(placeOf(point).x - place.x, placeOf(point).y - place.y);
    return points.filter((point) => apart(point) < REACH).sort((a, b) => apart(a) - apart(b)).slice(0, 1);
  }

  function inside(points, from, to) {
    const between = (value, a, b) => value >= Math.min(a, b) && value <= Math.max(a, b);
    return points.filter((point) => between(placeOf(point).x, from.x, to.x) && between(placeOf(point).y, from.y, to.y));
  }

  function pointsToAdd(from, to, isClick, snap) {
    if (!isClick) return peakRows.flatMap((row) => inside(row, from, to).slice(0, 1));
    const peak = snap ? nearest(peakRows.flat(), to) : [];
    return peak.length ? peak : [pointAt(to)].filter(isOnAxes);
  }

  function newPick(point, mode) {
    const text = (value) => String(Number(value.toPrecision(6)));
    return {
      ...asPick(pattern),
      frequency_hz: text(point.frequency_hz),
      velocity_m_s: text(point.velocity_m_s),
      std_m_s: text(ADDED_STD * point.velocity_m_s),
      mode,
    };
  }

  function edited(from, to, snap) {
    const tool = find("[data-tool]:checked").dataset.tool;
    const mode = find("select").value;
    const isClick = Math.hypot(to.x - from.x, to.y - from.y) < LEAST_DRAG;
    if (tool === "add") {
      const fresh = pointsToAdd(from, to, isClick, snap).map((point) => newPick(point, mode));
      const same = (a, b) => ["frequency_hz", "velocity_m_s", "mode"].every((name) => a[name] === b[name]);
      const added = fresh.filter((pick) => !picks.some((old) => !old.struck && same(old, pick)));
      // A mode has one velocity, so a stretch that is added replaces that mode's picks in its band.
      const band = added.map((pick) => Number(pick.frequency_hz));
      const isReplaced = (old) =>
        mode && old.mode === mode && old.frequency_hz >= Math.min(...band) && old.frequency_hz <= Math.max(...band);
      return [...picks.map((old) => (isReplaced(old) ? { ...old, struck: true } : old)), ...added];
    }
    const chosen = new Set(isClick ? nearest(picks, to) : inside(picks, from, to));
    const struck = [...chosen].some((pick) => !pick.struck);
    // The picker's confidence was in its own number, so it goes with that number.
    const renumbered = (pick) => (pick.mode === mode ? pick : { ...pick, mode, confidence: "" });
    const changed = (pick) => (tool === "strike" ? { ...pick, struck } : renumbered(pick));
    return picks.map((pick) => (chosen.has(pick) ? changed(pick) : pick));
  }

  function drawPick(pen, pick) {
    const { x, y } = placeOf(pick);
    const corners = { 1: 4, 2: 3 }[pick.mode] ?? 16;
    pen.beginPath();
    if (pick.struck) {
      pen.moveTo(x - 3, y - 3); pen.lineTo(x + 3, y + 3);
      pen.moveTo(x - 3, y + 3); pen.lineTo(x + 3, y - 3);
      pen.strokeStyle = "black";
      pen.stroke();
      return;
    }
    for (let n = 0; n < corners; n++) {
      const angle = (2 * Math.PI * n) / corners;
      const size = corners < 16 ? 4 : 2.6;
      pen.lineTo(x + size * Math.sin(angle), y - size * Math.cos(angle));
    }
    pen.fillStyle = drawing.colours[pick.mode] ?? "#E69F00";
    pen.fill();
  }

  const kept = () => picks.filter((pick) => !pick.struck);

  function draw() {
    canvas.width = sheet.clientWidth * devicePixelRatio;
    canvas.height = sheet.clientHeight * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    picks.forEach((pick) => drawPick(pen, pick));
    if (dragged) {
      pen.strokeStyle = "#0072B2";
      pen.strokeRect(dragged.from.x, dragged.from.y, dragged.to.x - dragged.from.x, dragged.to.y - dragged.from.y);
    }
    const counts = [...new Set(kept().map((pick) => pick.mode))].sort().map((mode) => {
      const entry = document.createElement("span");
      const marker = entry.appendChild(document.createElement("span"));
      marker.textContent = { 1: "◆ ", 2: "▲ " }[mode] ?? "● ";
      marker.style.color = drawing.colours[mode] ?? "#E69F00";
      entry.append(`${mode ? "mode " + mode : "no mode"}: ${kept().filter((pick) => pick.mode === mode).length} `);
      return entry;
    });
    find(".counts").replaceChildren(...counts, `\u2003× struck out: ${picks.length - kept().length}`);
    find(".undo").disabled = !history.length;
    find(".save").disabled = !kept().length;
  }

  function save() {
    const lines = [header, ...kept().map((pick) => header.map((name) => pick[name]))].map((row) => row.join(","));
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([lines.join("\n") + "\n"], { type: "text/csv" }));
    link.download = drawing.file;
    link.click();
    savedPicks = picks;
  }

  let savedPicks = picks;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    dragged = { from: pointer(event), to: pointer(event) };
  });
  canvas.addEventListener("pointermove", (event) => {
    const point = pointAt(pointer(event));
    const where = `${point.frequency_hz.toPrecision(4)} Hz, ${point.velocity_m_s.toFixed(0)} m/s`;
    find(".where").textContent = isOnAxes(point) ? where : "";
    if (dragged) {
      dragged.to = pointer(event);
      draw();
    }
  });
  canvas.addEventListener("pointerup", (event) => {
    if (!dragged) return;
    const after = edited(dragged.from, pointer(event), !event.shiftKey);
    if (after.length !== picks.length || after.some((pick, n) => pick !== picks[n])) {
      history.push(picks);
      picks = after;
    }
    dragged = null;
    draw();
  });
  find(".undo").addEventListener("click", () => {
    picks = history.pop();
    draw();
  });
  find(".zoom").addEventListener("input", (event) => {
    const view = sheet.parentElement;
    const middle = picks[picks.length >> 1];
    view.style.maxHeight = `${(view.offsetWidth * sheet.clientHeight) / sheet.clientWidth + 20}px`;
    sheet.style.width = `${100 * event.target.value}%`;
    if (middle) view.scrollTo(placeOf(middle).x - view.clientWidth / 2, placeOf(middle).y - view.clientHeight / 2);
  });
  find(".save").addEventListener("click", save);
  addEventListener("beforeunload", (event) => picks !== savedPicks && event.preventDefault());
  new ResizeObserver(draw).observe(sheet);
}

document.querySelectorAll(".editor").forEach(startEditor);
