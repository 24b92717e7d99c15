// The sheet on which picks are drawn over an image, and the clicks, taps and drags on it.
//
// A place is in pixels from the sheet's top left corner. A point has a frequency and a velocity.

const REACH = 10; // pixels within which a click finds a pick or a peak
const LEAST_DRAG = 4; // pixels; a shorter one is a click
const LEAST_SWIPE = 10; // pixels; a finger that moves less has tapped
const RING_RADIUS = 6; // pixels
const SAME_RIDGE = 1.04; // a ratio of velocities, between peaks at neighbouring frequencies of the image
const CIRCLE = { sign: "●", corners: 16, radius: 2.6 };
const MARKERS = {
  1: { sign: "◆", corners: 4, radius: 4 },
  2: { sign: "▲", corners: 3, radius: 4 },
  [NO_MODE]: { sign: "○", corners: 16, radius: 2.8 },
};

const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const markerOf = (mode) => MARKERS[mode] ?? CIRCLE;
const shareOfAxis = (value, [low, high]) => Math.log(value / low) / Math.log(high / low);
const valueOnAxis = (share, [low, high]) => low * (high / low) ** share;

// The one of the numbers that is nearest to the value on a logarithmic axis, if there are any.
function closest(numbers, value) {
  return numbers.reduce((best, one) => (ratio(one, value) < ratio(best, value) ? one : best), numbers[0]);
}

// The velocities of the peaks at any frequency: those of the image's nearest row, followed towards the row beyond.
function peakVelocities(rows, frequency) {
  const above = rows.findIndex(([at]) => at >= frequency);
  if (above <= 0) return rows.at(above)?.[1] ?? [];
  const around = rows.slice(above - 1, above + 1);
  const [[nearAt, near], [farAt, far]] = around.sort(([a], [b]) => ratio(a, frequency) - ratio(b, frequency));
  const share = shareOfAxis(frequency, [nearAt, farAt]);
  return near.map((velocity) => {
    const next = closest(far, velocity) ?? velocity;
    return ratio(next, velocity) < SAME_RIDGE ? valueOnAxis(share, [velocity, next]) : velocity;
  });
}

function drawCross(pen, { x, y }) {
  pen.beginPath();
  pen.moveTo(x - 3, y - 3);
  pen.lineTo(x + 3, y + 3);
  pen.moveTo(x - 3, y + 3);
  pen.lineTo(x + 3, y - 3);
  pen.stroke();
}

function drawMarker(pen, { x, y }, mode, colour) {
  const { corners, radius } = markerOf(mode);
  pen.beginPath();
  for (let n = 0; n < corners; n++) {
    const angle = (2 * Math.PI * n) / corners;
    pen.lineTo(x + radius * Math.sin(angle), y - radius * Math.cos(angle));
  }
  pen.closePath();
  pen.fillStyle = mode === NO_MODE ? "white" : colour;
  pen.fill();
  if (mode === NO_MODE) pen.stroke();
}

// Close rings merge into one outline, which leaves the picks in it readable.
function drawRings(pen, places) {
  for (const [colour, radius] of [["black", RING_RADIUS + 1.5], ["#F0E442", RING_RADIUS]]) {
    pen.fillStyle = colour;
    for (const { x, y } of places) {
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }
}

class Sheet {
  constructor(element, drawing) {
    this.element = element;
    this.canvas = element.querySelector("canvas");
    this.drawing = drawing;
  }

  placeOf(point) {
    const [left, bottom, width, height] = this.drawing.frame;
    return {
      x: this.element.clientWidth * (left + width * shareOfAxis(point.frequency_hz, this.drawing.frequency)),
      y: this.element.clientHeight * (1 - bottom - height * shareOfAxis(point.velocity_m_s, this.drawing.velocity)),
    };
  }

  pointAt({ x, y }) {
    const [left, bottom, width, height] = this.drawing.frame;
    return {
      frequency_hz: valueOnAxis((x / this.element.clientWidth - left) / width, this.drawing.frequency),
      velocity_m_s: valueOnAxis((1 - bottom - y / this.element.clientHeight) / height, this.drawing.velocity),
    };
  }

  placeOfEvent(event) {
    const { left, top } = this.element.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  isOnAxes(point) {
    return isInBox(point, this.drawing);
  }

  boxBetween(from, to) {
    const corners = [this.pointAt(from), this.pointAt(to)];
    const range = (name) => corners.map((corner) => corner[name]).sort((a, b) => a - b);
    return { frequency: range("frequency_hz"), velocity: range("velocity_m_s") };
  }

  // What a click on the point may replace.
  boxAround(point) {
    const { x, y } = this.placeOf(point);
    const { velocity } = this.boxBetween({ x, y: y - REACH }, { x, y: y + REACH });
    return { frequency: [point.frequency_hz / SAME_FREQUENCY, point.frequency_hz * SAME_FREQUENCY], velocity };
  }

  // The nearest point within reach, as a list of one or none.
  nearest(points, place) {
    const apart = (point) => distance(this.placeOf(point), place);
    const inReach = points.filter((point) => apart(point) < REACH);
    return inReach.sort((a, b) => apart(a) - apart(b)).slice(0, 1);
  }

  // The most prominent first.
  peaksAt(frequency) {
    const velocities = peakVelocities(this.drawing.peaks, frequency);
    return velocities.map((velocity) => ({ frequency_hz: frequency, velocity_m_s: velocity, isOnGrid: true }));
  }

  frequenciesIn(box) {
    return this.drawing.pick_frequencies.filter((frequency) => isWithin(frequency, box.frequency));
  }

  highestPeaksIn(box) {
    const highest = (frequency) => this.peaksAt(frequency).find((peak) => isInBox(peak, box));
    return this.frequenciesIn(box).map(highest).filter(Boolean);
  }

  // Where a click on the point adds a pick.
  pointToAdd(clicked, snapsToPeak) {
    const frequency = closest(this.drawing.pick_frequencies, clicked.frequency_hz);
    if (!frequency) return { ...clicked, frequency_hz: Number(clicked.frequency_hz.toPrecision(6)) };
    const point = { ...clicked, frequency_hz: frequency, isOnGrid: true };
    if (!snapsToPeak) return point;
    return this.nearest(this.peaksAt(frequency), this.placeOf(point))[0] ?? point;
  }

  colourOf(mode) {
    return this.drawing.colours[mode] ?? "#E69F00";
  }

  draw(picks, ringed, drag) {
    this.canvas.width = this.element.clientWidth * devicePixelRatio;
    this.canvas.height = this.element.clientHeight * devicePixelRatio;
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    drawRings(pen, ringed.map((pick) => this.placeOf(pick)));
    for (const pick of picks) {
      if (pick.struck) drawCross(pen, this.placeOf(pick));
      else drawMarker(pen, this.placeOf(pick), pick.mode, this.colourOf(pick.mode));
    }
    if (drag) {
      pen.strokeStyle = "#0072B2";
      pen.lineWidth = 2;
      pen.strokeRect(drag.from.x, drag.from.y, drag.to.x - drag.from.x, drag.to.y - drag.from.y);
    }
  }
}

// Tells its listener of each click and each box. A finger or a pen scrolls, unless `toggle` is checked.
class Gestures {
  drag = null; // the box that is being drawn
  pressed = null; // where a finger went down that may yet tap or scroll
  tapped = null;

  constructor(sheet, toggle, listener) {
    this.sheet = sheet;
    this.toggle = toggle;
    this.listener = listener;
    sheet.canvas.addEventListener("pointerdown", (event) => this.press(event));
    sheet.canvas.addEventListener("pointermove", (event) => this.move(event));
    sheet.canvas.addEventListener("pointerup", (event) => this.release(event));
    sheet.canvas.addEventListener("pointercancel", () => this.abandon());
    sheet.canvas.addEventListener("click", (event) => this.confirmTap(event));
    toggle.addEventListener("change", () => this.allowTouchBox(toggle.checked));
  }

  allowTouchBox(isAllowed) {
    this.toggle.checked = isAllowed;
    this.sheet.canvas.classList.toggle("boxing", isAllowed);
  }

  press(event) {
    this.abandon();
    if (event.button !== 0 || !event.isPrimary) return;
    const place = this.sheet.placeOfEvent(event);
    if (event.pointerType === "mouse" || this.toggle.checked) {
      this.sheet.canvas.setPointerCapture(event.pointerId);
      this.drag = { from: place, to: place };
    } else {
      this.pressed = place;
    }
  }

  move(event) {
    if (!this.drag) return;
    this.drag.to = this.sheet.placeOfEvent(event);
    this.listener.draw();
  }

  release(event) {
    const { drag, pressed } = this;
    const place = this.sheet.placeOfEvent(event);
    this.abandon();
    if (pressed && distance(pressed, place) < LEAST_SWIPE) this.tapped = pressed;
    if (!drag) return;
    const least = event.pointerType === "mouse" ? LEAST_DRAG : LEAST_SWIPE;
    if (distance(drag.from, place) < least) {
      this.listener.useAt(place, !event.shiftKey);
    } else {
      this.allowTouchBox(false);
      this.listener.useIn(this.sheet.boxBetween(drag.from, place));
    }
  }

  // The browser sends no click for a long press, or for a touch that only stops the page from scrolling.
  confirmTap(event) {
    if (this.tapped) this.listener.useAt(this.tapped, !event.shiftKey);
    this.tapped = null;
  }

  abandon() {
    this.drag = null;
    this.pressed = null;
    this.tapped = null;
    this.listener.draw();
  }
}
