// Strike out, renumber and add picks over an image, and save them as a curve file. See Drawing in editor.py.

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function offerWords({ mode, waiting }, ringed) {
  const strike = `Strike out the ${counted(ringed.length, "ringed pick")}`;
  const clash = `Mode ${mode} already has picks at these frequencies. They are ringed, and have not changed.`;
  if (!waiting.size) {
    return { text: `${clash} Mode ${mode} now has two velocities there.`, accept: strike };
  }
  const isOne = waiting.size === 1;
  return {
    text: `${clash} The new ${isOne ? "pick has" : "picks have"} no mode number for now.`,
    accept: `${strike} and number the new ${isOne ? "one" : "ones"} mode ${mode}`,
  };
}

// Of a box that has `asked` frequencies, and gave a pick at `found` of them.
function missWords(found, asked) {
  const remedy = "To add a pick where there is no peak, hold Shift and click.";
  if (!found) return `The box holds no peak, so nothing was added. ${remedy}`;
  if (found < asked) return `The box holds a peak at only ${found} of its ${asked} frequencies. ${remedy}`;
  return "";
}

function disputeWords(disputed, rule) {
  if (!disputed.length) return "";
  const frequencies = disputed.map((pick) => Number(pick.frequency_hz));
  const ends = new Set([Math.min(...frequencies), Math.max(...frequencies)]);
  const band = [...ends].map((frequency) => cellText(frequency, 3)).join("–");
  return (
    `After your edits, the positions differ by more than ${cellText(100 * rule.agreement, 3)} % at ` +
    `${counted(disputed.length, "ringed pick")} (${band} Hz). The curve follows their majority where there is one, ` +
    "and otherwise its std shows the disagreement. Compare the positions below."
  );
}

class Editor {
  state = { edits: new Map(), strikeBoxes: [] }; // and the offer that is open, if any
  past = [];
  future = [];
  onChange = () => {};

  constructor(root) {
    this.root = root;
    this.drawing = JSON.parse(this.find("script").textContent);
    this.curve = readCurve(this.drawing.csv);
    this.unedited = this.curve.picks;
    this.grid = new Set(this.drawing.pick_frequencies);
    this.savedText = curveText(this.curve.header, this.curve.picks);
    this.sheet = new Sheet(this.find(".sheet"), this.drawing);
    this.gestures = new Gestures(this.sheet, this.find(".touch-box input"), this);
    this.find(".undo").addEventListener("click", () => this.undo());
    this.find(".redo").addEventListener("click", () => this.redo());
    this.find(".save").addEventListener("click", () => this.save());
    this.find(".accept").addEventListener("click", () => this.accept());
    this.find(".decline").addEventListener("click", () => this.decline());
    this.find(".zoom").addEventListener("input", (event) => this.zoom(event.target.value));
    this.sheet.canvas.addEventListener("pointermove", (event) => this.showWhere(event));
    this.refresh();
    new ResizeObserver(() => this.draw()).observe(this.sheet.element);
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  get tool() {
    return this.find("[data-tool]:checked").dataset.tool;
  }

  get mode() {
    return this.find("select").value;
  }

  get text() {
    return curveText(this.curve.header, this.picks);
  }

  get isUnsaved() {
    return this.text !== this.savedText;
  }

  useAt(place, snap) {
    if (this.tool !== "add") {
      this.change(this.sheet.nearest(this.picks, place));
      return;
    }
    const clicked = this.sheet.pointAt(place);
    if (!this.sheet.isOnAxes(clicked)) return;
    const point = this.sheet.pointToAdd(clicked, snap);
    this.add([point], this.sheet.boxAround(point));
  }

  useIn(box) {
    const chosen = this.picks.filter((pick) => isInBox(pick, box));
    if (this.tool === "add") this.addIn(box);
    else if (this.tool === "strike") this.strikeIn(box, chosen);
    else this.change(chosen);
  }

  addIn(box) {
    const peaks = this.sheet.highestPeaksIn(box);
    this.add(peaks, box);
    this.say(".no-peak", missWords(peaks.length, this.sheet.frequenciesIn(box).length));
  }

  strikeIn(box, chosen) {
    const drawn = { box, known: idsOf(this.picks), struck: keptOf(chosen).length > 0 };
    this.commit({ ...strikeTool(this.state.edits, chosen), strikeBoxes: [...this.state.strikeBoxes, drawn] });
  }

  change(chosen) {
    if (this.tool === "strike") this.commit(strikeTool(this.state.edits, chosen));
    else this.commit(renumberTool(this.state.edits, this.picks, chosen, this.mode));
  }

  add(points, box) {
    this.commit(addTool(this.state.edits, this.picks, points, box, this.mode, this.curve.pattern));
  }

  accept() {
    this.commit(acceptOffer(this.state.edits, this.picks, this.state.offer));
  }

  decline() {
    this.enter({ ...this.state, offer: undefined });
  }

  escape() {
    if (this.gestures.drag) this.gestures.abandon();
    else this.decline();
  }

  commit(state) {
    if (state.edits === this.state.edits) return;
    this.past.push(this.state);
    this.future = [];
    this.enter({ strikeBoxes: this.state.strikeBoxes, ...state });
  }

  undo() {
    if (!this.past.length) return;
    this.future.push(this.state);
    this.enter(this.past.pop());
  }

  redo() {
    if (!this.future.length) return;
    this.past.push(this.state);
    this.enter(this.future.pop());
  }

  enter(state) {
    this.state = state;
    this.refresh();
    this.onChange();
  }

  // The user's edits stay, and now apply to these picks.
  replaceUnedited(picks) {
    this.unedited = picks;
    this.refresh();
  }

  refresh() {
    const picks = withEdits(withLaterPicksStruck(this.unedited, this.state.strikeBoxes), this.state.edits);
    this.picks = picks.map((pick) => ({ ...pick, isOnGrid: this.grid.has(Number(pick.frequency_hz)) }));
    this.showClash();
    this.disputed = this.isOffering ? [] : keptOf(this.picks).filter((pick) => pick.isDisputed);
    this.say(".disputed", disputeWords(this.disputed, this.drawing.rule));
    this.say(".no-peak", "");
    this.showCounts();
    this.find(".undo").disabled = !this.past.length;
    this.find(".redo").disabled = !this.future.length;
    this.find(".save").disabled = !keptOf(this.picks).length;
    this.find(".unsaved").classList.toggle("shown", this.isUnsaved);
    this.draw();
  }

  say(selector, words) {
    this.find(selector).textContent = words;
    this.find(selector).hidden = !words;
  }

  showClash() {
    const { offer } = this.state;
    const rivals = keptOf(this.picks).filter((pick) => offer?.rivals.has(pick.id));
    this.isOffering = rivals.length > 0; // then only the picks that the offer would strike out are ringed
    this.ringed = rivals.length ? rivals : clashingPicks(this.picks, this.curve.picks);
    this.find(".clash").hidden = !this.ringed.length;
    this.find(".accept").hidden = !rivals.length;
    this.find(".decline").hidden = !rivals.length;
    if (rivals.length) {
      const words = offerWords(offer, rivals);
      this.find(".clash span").textContent = words.text;
      this.find(".accept").textContent = words.accept;
    } else {
      this.find(".clash span").textContent =
        `The ${counted(this.ringed.length, "ringed pick")} give one mode two velocities at the same frequency. ` +
        "Strike out or renumber those that are wrong.";
    }
  }

  showCounts() {
    const kept = keptOf(this.picks);
    const modes = [...new Set(kept.map((pick) => pick.mode))].sort();
    const entries = modes.map((mode) => {
      const entry = document.createElement("span");
      const marker = entry.appendChild(document.createElement("span"));
      marker.textContent = `${markerOf(mode).sign} `;
      if (mode !== NO_MODE) marker.style.color = this.sheet.colourOf(mode);
      const name = mode === NO_MODE ? "no mode" : `mode ${mode}`;
      entry.append(`${name}: ${kept.filter((pick) => pick.mode === mode).length} `);
      return entry;
    });
    const struck = document.createElement("span");
    struck.textContent = `× struck out: ${this.picks.length - kept.length}`;
    this.find(".counts").replaceChildren(...entries, struck);
  }

  showWhere(event) {
    const point = this.sheet.pointAt(this.sheet.placeOfEvent(event));
    const where = `${point.frequency_hz.toPrecision(4)} Hz, ${point.velocity_m_s.toFixed(0)} m/s`;
    this.find(".where").textContent = this.sheet.isOnAxes(point) ? where : "";
  }

  draw() {
    this.sheet.draw(this.picks, [...this.ringed, ...this.disputed], this.gestures.drag);
  }

  zoom(factor) {
    const sheet = this.sheet.element;
    const view = sheet.parentElement;
    view.style.maxHeight = `${(view.offsetWidth * sheet.clientHeight) / sheet.clientWidth + 20}px`;
    sheet.style.width = `${100 * factor}%`;
    if (!this.picks.length) return;
    const middle = this.sheet.placeOf(this.picks[Math.floor(this.picks.length / 2)]);
    view.scrollTo(middle.x - view.clientWidth / 2, middle.y - view.clientHeight / 2);
  }

  save() {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([this.text], { type: "text/csv" }));
    link.download = this.drawing.file;
    link.click();
    this.savedText = this.text;
    this.refresh();
  }
}

// A position that has no editor on the page still counts, with the picks that were measured.
function followPositions(combined, editors) {
  const { positions, rule } = combined.drawing;
  const measured = positions.map(([, csv]) => readCurve(csv).picks);
  const ownEditors = positions.map(([file]) => editors.find((editor) => editor.drawing.file === file));
  const recombine = () => {
    const now = ownEditors.map((editor, n) => (editor ? keptOf(editor.picks) : measured[n]));
    combined.replaceUnedited(recombined(combined.curve, measured, now, rule));
  };
  for (const editor of ownEditors.filter(Boolean)) editor.onChange = recombine;
}

// On a keyboard that has no Latin letters, a key stands for the letter at its place on a US keyboard.
function letterOf(event) {
  const letter = /^[a-z]$/i.test(event.key) ? event.key : event.code.replace("Key", "");
  return letter.toLowerCase();
}

function useKey(editor, event) {
  if (event.key === "Escape") editor.escape();
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
  const letter = letterOf(event);
  if (letter === "z" && !event.shiftKey) editor.undo();
  else if (letter === "z" || (letter === "y" && event.ctrlKey)) editor.redo();
  else return;
  event.preventDefault();
}

function startEditors() {
  const editors = [...document.querySelectorAll(".editor")].map((root) => new Editor(root));
  let lastUsed = editors[0];
  for (const editor of editors) {
    if (editor.drawing.positions.length) followPositions(editor, editors);
    for (const type of ["pointerdown", "focusin"]) {
      editor.root.addEventListener(type, () => {
        lastUsed = editor;
      });
    }
  }
  addEventListener("keydown", (event) => useKey(lastUsed, event));
  addEventListener("beforeunload", (event) => {
    if (editors.some((editor) => editor.isUnsaved)) event.preventDefault();
  });
}

startEditors();
