// The live page. It holds no work of its own: each change is a message to the session, whose reply is drawn.
// It is one module because a notebook loads it as text. Labels only ever go in as text nodes.

const TILE = 128;
const SMALLEST_LABEL = 11;
const TALLEST_SPACER = 15e6; // Browsers clip anything much taller.

function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (key === "style") Object.assign(element.style, value);
    else if (key.includes("-") || key === "role") element.setAttribute(key, value);
    else element[key] = value;
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

const button = (text, onclick, more = {}) => h("button", { type: "button", onclick, ...more }, text);
const px = (sizes) => Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, `${size}px`]));
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const bytesOf = (base64) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
const range = (first, stop, step = 1) =>
  Array.from({ length: Math.max(0, Math.ceil((stop - first) / step)) }, (_, k) => first + k * step);

/** Shades of the data, fetched a tile at a time and kept until the order changes. */
class Tiles {
  constructor(call, onLoad) {
    Object.assign(this, { call, onLoad, held: new Map(), waiting: 0 });
  }

  reset(isSigned) {
    const stops = isSigned
      ? [
          [213, 94, 0],
          [217, 217, 217],
          [0, 114, 178],
        ]
      : [
          [234, 242, 250],
          [95, 166, 209],
          [8, 48, 107],
        ];
    this.held = new Map();
    this.palette = range(0, 256).map((code) => {
      const half = code > 128 ? 1 : 0;
      const share = code / 128 - half;
      return [...stops[half].map((from, k) => from + share * (stops[half + 1][k] - from)), code ? 255 : 0];
    });
  }

  get(down, across, step) {
    const [key, held] = [`${down} ${across} ${step}`, this.held];
    // A quick scroll passes many tiles, which would queue up ahead of those that it ends on.
    if (!held.has(key) && this.waiting < 4) {
      if (held.size > 400) held.delete(held.keys().next().value);
      held.set(key, null);
      this.waiting += 1;
      this.call({ action: "tile", down, across, step }).then(({ content }) => {
        this.waiting -= 1;
        if (content) held.set(key, this.image(bytesOf(content)));
        this.onLoad();
      });
    }
    return held.get(key);
  }

  image(codes) {
    const [canvas, pixels] = [h("canvas", { width: TILE, height: TILE }), new ImageData(TILE, TILE)];
    codes.forEach((code, k) => pixels.data.set(this.palette[code], 4 * k));
    canvas.getContext("2d").putImageData(pixels, 0, 0);
    return canvas;
  }
}

/** The ordered matrix, and a list of its rows that can be chosen and dragged. Rows are known by their places. */
class Grid {
  constructor(call, { onMove, onHint, onChoice }) {
    Object.assign(this, { call, onMove, onHint, onChoice, size: 16, current: 0, anchor: 0, carried: null, query: "" });
    this.chosen = new Set();
    this.name = `row-${Math.random().toString(36).slice(2)}`;
    this.tiles = new Tiles(call, () => this.redraw());
    [this.rows, this.headings, this.corner, this.canvas] = [
      h("div.rows"),
      h("div.headings"),
      h("div.corner"),
      h("canvas"),
    ];
    this.window = h("div.window", {}, this.corner, this.headings, this.rows, this.canvas);
    for (const part of [this.corner, this.headings, this.canvas]) part.setAttribute("aria-hidden", "true");
    this.spacer = h("div", {}, this.window);
    const aria = { role: "listbox", "aria-label": "The items, in order", "aria-multiselectable": "true" };
    this.element = h("div.grid", { tabIndex: 0, ...aria, onscroll: () => this.redraw() }, this.spacer);
    this.readout = h("p.faint.readout");
    this.rows.addEventListener("pointerdown", (event) => this.press(event));
    this.rows.addEventListener("pointermove", (event) => this.point(event));
    this.rows.addEventListener("pointerup", () => this.release(true));
    this.rows.addEventListener("pointercancel", () => this.release(false));
    new ResizeObserver(() => this.redraw()).observe(this.element);
  }

  show(scene) {
    const earlier = this.scene;
    const isSameData = earlier?.items.length === scene.items.length && earlier.summaryOfFile === scene.summaryOfFile;
    const places = new Map(scene.items.map((item, place) => [item, place]));
    const follow = (place) => (isSameData ? places.get(earlier.items[place]) : 0);
    const isSameOrder = isSameData && `${earlier.items}${earlier.columns}` === `${scene.items}${scene.columns}`;
    this.chosen = new Set(isSameData ? [...this.chosen].map(follow) : []);
    [this.current, this.anchor, this.carried] = [follow(this.current), follow(this.anchor), null];
    this.scene = scene;
    this.columns = scene.columns ?? scene.labels;
    if (!isSameOrder) this.tiles.reset(scene.isSigned);
    this.fields = this.fieldsOf(scene);
    this.top = clamp(this.widthOf(this.columns, 130), 24, 130);
    this.readout.textContent = `${scene.legend}.`;
    if (!isSameData)
      [this.size, this.isFitted] = [
        clamp(Math.floor((this.element.clientHeight - this.top) / scene.items.length), 16, 26),
        false,
      ];
    this.draw();
    if (isSameData && !isSameOrder && this.element.matches(":focus")) this.reveal(this.current);
    this.onChoice();
  }

  widthOf(texts, most) {
    const context = this.canvas.getContext("2d");
    context.font = "12px system-ui, sans-serif";
    const longest = texts
      .slice(0, 20000)
      .sort((a, b) => b.length - a.length)
      .slice(0, 20);
    return Math.min(most, 11 + Math.ceil(Math.max(...longest.map((text) => context.measureText(text).width))));
  }

  fieldsOf({ labels, extras, shifts, intervals }) {
    const moves = shifts?.map((by) => (by ? `${by < 0 ? "↑" : "↓"}${Math.abs(by)}` : "")) ?? [];
    const fields = [
      { kind: "place", name: "", values: labels.map((_, k) => `${k + 1}`), least: `${labels.length}` },
      { kind: "label", name: "item", values: labels },
      { kind: "shift", name: "", values: moves, least: `↑${labels.length}` },
      ...(intervals ? [{ kind: "extra", name: "95%", values: intervals.map((ends) => ends.join("–")) }] : []),
      ...extras.map((extra) => ({ kind: "extra", ...extra })),
    ];
    return fields.map((field) => ({
      ...field,
      width: this.widthOf([field.least ?? `${field.name}__`, ...field.values], 170),
    }));
  }

  zoom(factor) {
    if (!this.scene) return;
    const [middle, n] = [(this.element.scrollTop + this.height / 2) / this.size, this.scene.items.length];
    const whole = Math.min(this.height / n, this.width / this.columns.length);
    this.size = clamp(factor ? this.size * factor : this.height / n, Math.min(whole, 16), 40);
    this.isFitted = !factor;
    this.draw();
    this.element.scrollTop = middle * this.size - this.height / 2;
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (this.scene) this.draw();
    });
  }

  draw() {
    const { element, top, columns } = this;
    const [n, outerWidth, outerHeight] = [this.scene.items.length, element.clientWidth, element.clientHeight];
    // On a narrow screen, the columns beside the labels give way to the data.
    let left = 0;
    const fields = this.fields.filter(
      (field, k) => (k < 3 || left + field.width < Math.max(0.48 * outerWidth, 230)) && (left += field.width),
    );
    const size = (this.size = Math.min(this.size, TALLEST_SPACER / n));
    [this.left, this.width, this.height] = [left, Math.max(1, outerWidth - left), Math.max(1, outerHeight - top)];
    const fitting = (this.width - 1) / columns.length;
    this.across = clamp(fitting, this.isFitted ? 0 : 0.72 * size, Math.max(2 * size, size < SMALLEST_LABEL ? 32 : 0));
    Object.assign(
      this.spacer.style,
      px({
        width: Math.max(outerWidth, left + columns.length * this.across),
        height: Math.max(outerHeight, top + n * size),
      }),
    );
    Object.assign(this.window.style, px({ width: outerWidth, height: outerHeight }));
    Object.assign(this.corner.style, px({ width: left, height: top }));
    Object.assign(this.headings.style, px({ left, width: this.width, height: top }));
    Object.assign(this.rows.style, px({ top, width: outerWidth, height: this.height }));
    Object.assign(this.canvas.style, px({ top, left, width: this.width, height: this.height }));
    const cell = (field, text) => h(`span.${field.kind}`, { style: px({ width: field.width }), title: text }, text);
    this.corner.replaceChildren(...fields.map((field) => cell(field, field.name)));
    this.drawRows((place) => fields.map((field) => cell(field, field.values[place] ?? "")));
    this.drawHeadings();
    this.drawCells();
  }

  /** The numbers that are in sight along an axis. Where all would not be legible, only some are. */
  inSight(offset, length, size, count) {
    const step = Math.ceil(SMALLEST_LABEL / size);
    return [
      range(Math.floor(offset / size / step) * step, Math.min(count, (offset + length) / size), step),
      step * size,
    ];
  }

  isFound(label) {
    return this.query && label.toLowerCase().includes(this.query);
  }

  drawRows(cellsAt) {
    const [{ labels }, { scrollTop }, { current, carried }] = [this.scene, this.element, this];
    const [firsts, height] = this.inSight(scrollTop, this.height, this.size, labels.length);
    this.rows.replaceChildren(
      ...firsts.map((first) => {
        const place = this.named(first);
        const aria = {
          "aria-selected": this.chosen.has(place),
          "aria-posinset": place + 1,
          "aria-setsize": labels.length,
        };
        const style = px({ top: first * this.size - scrollTop, height });
        const row = h("div.row", { id: `${this.name}-${place}`, role: "option", ...aria, style }, cellsAt(place));
        const isTarget = carried !== null && place === current;
        const marks = { current: place === current, carried: place === carried, found: this.isFound(labels[place]) };
        Object.assign(marks, { above: isTarget && place < carried, below: isTarget && place > carried });
        row.classList.add(...Object.keys(marks).filter((mark) => marks[mark]));
        return row;
      }),
    );
    this.element.setAttribute("aria-activedescendant", `${this.name}-${current}`);
  }

  drawHeadings() {
    const { scrollLeft } = this.element;
    const [shown, width] = this.inSight(scrollLeft, this.width, this.across, this.columns.length);
    this.headings.replaceChildren(
      ...shown.map((k) => {
        const [label, style] = [this.columns[k], px({ left: k * this.across - scrollLeft, lineHeight: width })];
        return h(this.isFound(label) ? "span.heading.found" : "span.heading", { style, title: label }, label);
      }),
    );
  }

  drawCells() {
    const [{ canvas, size, across }, { scrollTop, scrollLeft }, ratio] = [this, this.element, devicePixelRatio];
    [canvas.width, canvas.height] = [this.width * ratio, this.height * ratio];
    const context = canvas.getContext("2d");
    context.setTransform(ratio, 0, 0, ratio, -scrollLeft * ratio, -scrollTop * ratio);
    context.imageSmoothingEnabled = false;
    // Below a pixel, blocks of cells are averaged. A narrow table keeps its columns apart for as long as it can.
    const step =
      2 **
      Math.max(0, Math.ceil(-Math.log2(Math.max(size, across))), Math.ceil(-Math.log2(Math.min(size, across))) - 6);
    const tilesOf = (offset, length, cell, count) =>
      range(Math.floor(offset / cell / TILE / step), Math.min(count, (offset + length) / cell) / TILE / step);
    const [tall, wide] = [TILE * step * size, TILE * step * across];
    let isWhole = true;
    for (const down of tilesOf(scrollTop, this.height, size, this.scene.items.length)) {
      for (const along of tilesOf(scrollLeft, this.width, across, this.columns.length)) {
        const tile = this.tiles.get(down, along, step);
        if (tile) context.drawImage(tile, along * wide, down * tall, wide, tall);
        isWhole &&= Boolean(tile);
      }
    }
    // Hairlines let a run of equal cells be counted.
    if (Math.min(size, across) >= SMALLEST_LABEL) {
      context.fillStyle = "#fff8";
      for (const k of this.inSight(scrollTop, this.height, size, Infinity)[0])
        context.fillRect(scrollLeft, k * size, this.width, 1);
      for (const k of this.inSight(scrollLeft, this.width, across, Infinity)[0])
        context.fillRect(k * across, scrollTop, 1, this.height);
    }
    this.element.setAttribute("aria-busy", !isWhole);
  }

  reveal(place) {
    const { element, size } = this;
    element.scrollTop = clamp(element.scrollTop, (place + 1) * size - this.height, place * size);
    this.draw();
  }

  /** Go to the next item, or failing that the first column, whose label holds the query. Returns how many do. */
  find(query, skip) {
    this.query = query.trim().toLowerCase();
    const [rows, columns] = [this.scene.labels, this.scene.columns ?? []].map((labels) =>
      labels.flatMap((label, k) => (this.isFound(label) ? [k] : [])),
    );
    const exact = skip ? undefined : rows.find((place) => this.scene.labels[place].toLowerCase() === this.query);
    const place = exact ?? rows.find((other) => other >= this.current + skip) ?? rows[0];
    if (place !== undefined) this.goTo(place);
    if (!rows.length && columns.length) this.element.scrollLeft = columns[0] * this.across - this.width / 2;
    if (place !== undefined && !this.scene.columns) this.element.scrollLeft = place * this.across - this.width / 2;
    this.draw();
    return rows.length + columns.length;
  }

  goTo(place, extend = false) {
    this.current = clamp(place, 0, this.scene.items.length - 1);
    if (extend)
      this.chosen = new Set(range(Math.min(this.anchor, this.current), Math.max(this.anchor, this.current) + 1));
    else this.anchor = this.current;
    if (this.carried !== null) this.hintMove();
    this.reveal(this.current);
    this.onChoice();
  }

  toggle() {
    if (!this.chosen.delete(this.current)) this.chosen.add(this.current);
    this.goTo(this.current);
  }

  /** The numbers of the chosen items, or of the current one. */
  get items() {
    return (this.chosen.size ? [...this.chosen].sort((a, b) => a - b) : [this.current]).map(
      (place) => this.scene.items[place],
    );
  }

  /** An item that is carried up goes before the one it lands on, and one carried down goes after it. */
  get move() {
    return this.current < this.carried ? [this.carried, this.current] : [this.current, this.carried];
  }

  hintMove() {
    const { labels } = this.scene;
    const waiting = `Moving ${labels[this.carried]}. Choose a row with the arrows and Enter, or a click. Escape cancels.`;
    this.onHint(this.current === this.carried ? waiting : this.move.map((place) => labels[place]).join(" before "));
  }

  pickUp() {
    this.carried = this.current;
    this.element.focus();
    this.goTo(this.current);
  }

  putDown(isMeant) {
    if (this.carried === null) return;
    const [isMoved, items] = [this.carried !== this.current, this.move.map((place) => this.scene.items[place])];
    [this.current, this.carried] = [this.carried, null];
    this.onHint("");
    this.draw();
    if (isMeant && isMoved) this.onMove(items);
  }

  /** Zoomed out, one label stands for several rows. This is the row that it names. */
  named(place) {
    const step = Math.ceil(SMALLEST_LABEL / this.size);
    const first = place - (place % step);
    return this.current >= first && this.current < first + step ? this.current : first;
  }

  rowAt(event) {
    const down = event.clientY - this.rows.getBoundingClientRect().top + this.element.scrollTop;
    return clamp(Math.floor(down / this.size), 0, this.scene.items.length - 1);
  }

  placeAt(event) {
    return this.named(this.rowAt(event));
  }

  press(event) {
    if (event.button) return;
    event.preventDefault();
    this.element.focus({ preventScroll: true });
    const [place, isAdding] = [this.placeAt(event), event.ctrlKey || event.metaKey];
    if (!isAdding && !event.shiftKey) this.chosen.clear();
    if (isAdding && !this.chosen.size && this.isClicked && place !== this.current) this.chosen.add(this.current);
    this.isClicked = true;
    this.rows.setPointerCapture(event.pointerId);
    this.goTo(place, event.shiftKey);
    if (isAdding) this.toggle();
    this.pressed = isAdding || event.shiftKey ? null : { place, event };
  }

  point(event) {
    if (!this.pressed) return this.describe(event);
    this.pressed.event = event;
    if (this.placeAt(event) === this.current) return;
    this.carried ??= this.pressed.place;
    this.goTo(this.placeAt(event));
    // Held beyond an edge, the list keeps scrolling.
    this.scrolling ??= setInterval(() => this.point(this.pressed.event), 40);
  }

  release(isMeant) {
    clearInterval(this.scrolling);
    this.pressed = this.scrolling = null;
    this.putDown(isMeant);
  }

  describe(event) {
    const along = event.clientX - this.canvas.getBoundingClientRect().left;
    const [row, column] = [this.rowAt(event), Math.floor((along + this.element.scrollLeft) / this.across)];
    clearTimeout(this.asking);
    if (along < 0 || column >= this.columns.length) return void (this.readout.textContent = `${this.scene.legend}.`);
    this.asking = setTimeout(async () => {
      const { text } = await this.call({ action: "cell", row, column });
      if (text) this.readout.textContent = `${this.scene.labels[row]}, ${this.columns[column]}: ${text}`;
    }, 80);
  }
}

const KEYS = [
  ["↑ ↓, Page Up, Page Down, Home, End", "go to a row; with Shift, choose those on the way"],
  ["Space", "choose a row, or let it go"],
  ["M, arrows, Enter", "move a row before or after another"],
  ["P, F, L", "pin where it is, first, or last"],
  ["G", "keep the chosen rows together"],
  ["+, −, 0", "zoom in, out, or to fit"],
  ["/ and C", "find an item, and type a constraint"],
  ["Ctrl+Z or U", "undo; with Shift, Ctrl+Z redoes"],
];
const SAVED = { order: "Order", constraints: "Constraints", result: "JSON", report: "Report" };

class Page {
  /** `call` sends a message and resolves to the reply. `upload` does so for a file, where files can be read. */
  constructor(parent, call, upload) {
    Object.assign(this, { call, upload, version: 0 });
    this.grid = new Grid(call, {
      onMove: (items) => this.add({ kind: "before", items }),
      onHint: (text) => (this.news.textContent = text || (this.scene.change ?? "")),
      onChoice: () => (this.group.disabled = this.grid.chosen.size < 2),
    });
    this.picker = h("input", { type: "file", hidden: true, onchange: () => this.open(this.picker.files[0]) });
    const opening = (text) => button(text, () => this.picker.click(), { hidden: !upload });
    this.title = h("h1");
    this.undo = button("Undo", () => this.send({ action: "undo" }));
    this.redo = button("Redo", () => this.send({ action: "redo" }));
    this.error = h("p.error", { role: "alert", hidden: true });
    this.welcome = h("div.welcome.stack", { hidden: true }, "Drop a file of data here.", opening("Choose a file…"));
    this.body = h("div.body", { hidden: true }, (this.work = this.workArea()), this.sideArea());
    const top = h("div.bar", {}, this.title, opening("Open…"), this.undo, this.redo);
    this.element = h(
      "div.seriation-page",
      {},
      top,
      this.statusArea(),
      this.error,
      this.welcome,
      this.body,
      this.picker,
    );
    // These keep a notebook from taking our keys for its own shortcuts.
    this.element.setAttribute("data-lm-suppress-shortcuts", "true");
    this.element.addEventListener("keydown", (event) => this.key(event));
    if (upload) this.acceptDrops();
    parent.append(this.element);
    this.send({ action: "state" });
  }

  statusArea() {
    [this.news, this.progress] = [h("p", { role: "status" }), h("progress", { "aria-label": "Progress" })];
    this.activity = h("span");
    this.busy = h(
      "span.bar",
      { hidden: true },
      this.progress,
      this.activity,
      button("Cancel", () => this.send({ action: "cancel" })),
    );
    return h("div.bar.status", {}, this.busy, this.news);
  }

  workArea() {
    const { grid } = this;
    const find = (skip) =>
      (this.found.textContent = this.search.value && `${grid.find(this.search.value, skip)} found`);
    this.found = h("span.faint", { role: "status" });
    this.search = h("input", { type: "search", placeholder: "Find…", "aria-label": "Find an item or column" });
    this.search.addEventListener("input", () => (this.search.value ? find(0) : (grid.find("", 0), find(0))));
    this.search.addEventListener("keydown", ({ key }) => key === "Enter" && find(1));
    this.group = button("Group", () => this.impose("together"), { title: "Keep the chosen rows together (G)" });
    const tools = [
      button("Move", () => grid.pickUp(), { title: "Put this row before or after another (M), or just drag it" }),
      button("Pin", () => this.impose("pin"), { title: "Hold where it stands (P)" }),
      button("First", () => this.impose("first"), { title: "Put first (F)" }),
      button("Last", () => this.impose("last"), { title: "Put last (L)" }),
      this.group,
      button("−", () => grid.zoom(1 / 1.4), { "aria-label": "Zoom out" }),
      button("+", () => grid.zoom(1.4), { "aria-label": "Zoom in" }),
      button("Fit", () => grid.zoom(0), { title: "Show everything (0)" }),
    ];
    return h("div.work", {}, h("div.bar", {}, tools, this.search, this.found), grid.element, grid.readout);
  }

  sideArea() {
    const form = (onsubmit, ...parts) =>
      h("form.bar", { onsubmit: (event) => (event.preventDefault(), onsubmit()) }, parts);
    const folded = (title, ...parts) => h("details", {}, h("summary", {}, title), h("div.stack", {}, parts));
    this.typed = h("input", { type: "text", "aria-label": "A constraint" });
    const addTyped = async () => (await this.add({ text: this.typed.value })) && (this.typed.value = "");
    this.flags = h("input", { type: "text", "aria-label": "Options", placeholder: "options, as for the command" });
    [this.lines, this.questions, this.warnings, this.notes] = [
      h("ul.lines"),
      h("ul.questions"),
      h("div.stack.warnings"),
      h("ul.stack"),
    ];
    [this.hint, this.doubt, this.readAs, this.command, this.roles] = [
      h("p.faint"),
      h("p.faint"),
      h("p"),
      h("code"),
      h("div.roles"),
    ];
    const saves = Object.entries(SAVED).map(([what, text]) =>
      button(text, () => this.save(what), { "aria-label": `Save ${text}` }),
    );
    const intervals = button("Find intervals and questions", () => this.send({ action: "intervals" }));
    this.reading = folded(
      "How the file was read",
      this.readAs,
      this.roles,
      form(() => this.reread(), this.flags, h("button", {}, "Read again")),
    );
    this.solved = [
      h(
        "section",
        {},
        h("h2", {}, "What you know"),
        form(addTyped, this.typed, h("button", {}, "Add")),
        this.lines,
        this.hint,
      ),
      h("section", {}, h("h2", {}, "What is in doubt"), h("div.bar", {}, intervals), this.doubt, this.questions),
      h(
        "section",
        {},
        h("h2", {}, "Save"),
        h("div.bar", {}, saves),
        h("p.faint", {}, "Saving solves afresh, so that the saved constraints give this order again. ", this.command),
      ),
      folded("Notes", this.notes),
      folded(
        "Keys",
        h(
          "ul",
          {},
          KEYS.map(([keys, effect]) => h("li", {}, h("b", {}, keys), `: ${effect}`)),
        ),
      ),
    ];
    return h("div.side", {}, this.warnings, this.reading, this.solved);
  }

  acceptDrops() {
    const mark = (isOver) => (event) => (event.preventDefault(), this.element.classList.toggle("dropping", isOver));
    this.element.addEventListener("dragover", mark(true));
    this.element.addEventListener("dragleave", mark(false));
    this.element.addEventListener("drop", (event) => (mark(false)(event), this.open(event.dataTransfer.files[0])));
  }

  async open(file) {
    if (!file) return;
    this.reading.open = true;
    await this.follow(this.upload(file));
    this.picker.value = "";
  }

  reread() {
    const roles = [...this.roles.querySelectorAll("select")].map((select) => select.value);
    const isChanged = roles.some((role, k) => role !== this.scene.reading.columns[k][1]);
    this.send({ action: "read", flags: this.flags.value, ...(isChanged && { roles }) });
  }

  add(what) {
    return this.send({ action: "add", ...what });
  }

  async impose(kind) {
    const { grid } = this;
    const items = kind === "first" || kind === "last" ? [this.scene.items[grid.current]] : grid.items;
    if (kind === "together" && items.length < 2)
      return this.refuse("Choose two rows or more first, with Shift or Space.");
    grid.chosen = new Set();
    await this.add({ kind, items });
  }

  async save(what) {
    const isUnsolvable = what === "constraints" && this.scene.error;
    if (!isUnsolvable && !(await this.send({ action: "afresh" }))) return;
    const { name, content, refused } = await this.call({ action: "file", what });
    if (refused) return this.refuse(refused);
    const href = URL.createObjectURL(new Blob([bytesOf(content)]));
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
    this.news.textContent = `Saved ${name}. ${this.scene.change ?? ""}`;
  }

  send(message) {
    return this.follow(this.call({ ...message, version: this.version }));
  }

  /** Show each reply until the work is done. Resolves to whether the message was accepted. */
  async follow(request) {
    let reply = await request;
    while (!reply.refused) {
      this.show(reply);
      if (!reply.busy) return true;
      reply = await this.call({ action: "state", version: this.version });
    }
    this.refuse(reply.refused);
    return false;
  }

  refuse(text) {
    Object.assign(this.error, { textContent: text, hidden: !text });
  }

  show({ version, busy, canUndo, canRedo, roles, scene }) {
    if (version < this.version) return;
    this.version = version;
    [this.busy.hidden, this.undo.disabled, this.redo.disabled] = [!busy, !canUndo, !canRedo];
    this.activity.textContent = busy ? `Working (${busy.activity})` : "";
    if (busy?.share == null) this.progress.removeAttribute("value");
    else this.progress.value = busy.share;
    if (scene) this.showScene(scene, roles);
    this.refuse(this.scene.error);
    this.element.dataset.version = busy ? "" : version;
  }

  showScene(scene, roles) {
    const [isSolved, { reading }] = [Boolean(scene.items), scene];
    const isNewReading = JSON.stringify(reading) !== JSON.stringify(this.scene?.reading);
    this.scene = scene;
    this.title.textContent =
      [reading?.path, scene.headline?.replace(/ \(--certify.*?is\)/, "")].filter(Boolean).join(" · ") || "seriation";
    this.news.textContent = scene.error && isSolved ? "This is the last good order." : (scene.change ?? "");
    this.welcome.hidden = isSolved || Boolean(reading);
    [this.body.hidden, this.reading.hidden] = [!this.welcome.hidden, !reading];
    for (const part of [this.work, ...this.solved]) part.hidden = !isSolved;
    this.warnings.replaceChildren(...(scene.warnings ?? []).map((text) => h("p.warning", {}, text)));
    this.warnings.hidden = !scene.warnings?.length;
    if (reading && isNewReading) this.showReading(reading, roles);
    if (isNewReading) this.search.value = this.found.textContent = this.grid.query = "";
    if (scene.error && !isSolved) this.reading.open = true;
    if (!isSolved) return;
    this.grid.show({ ...scene, summaryOfFile: JSON.stringify(reading) });
    this.typed.placeholder = `such as ${scene.labels[0]} before ${scene.labels.at(-1)}`;
    this.notes.replaceChildren(...[`Read ${scene.summary}.`, ...scene.notes].map((text) => h("li", {}, text)));
    this.showLines(scene);
    this.showQuestions(scene);
  }

  showReading({ summary, columns, flags, command }, roles) {
    [this.readAs.textContent, this.flags.value, this.command.textContent] = [summary, flags, command];
    this.roles.replaceChildren(
      ...columns.slice(0, 2000).map(([heading, role, cells]) => {
        const choices = [...new Set([...roles, role])].map((name) => h("option", { selected: name === role }, name));
        const name = h("span", {}, h("b", {}, heading || "(no heading)"), " ", h("span.faint", {}, cells.join(", ")));
        return h("label", {}, name, h("select", { "aria-label": `Role of ${heading}` }, choices));
      }),
    );
  }

  showLines({ lines, lineCount }) {
    // The list is made anew, so the keyboard's place in it must be carried over.
    const controls = () => [...this.lines.querySelectorAll("input, button")];
    const focus = controls().findIndex((control) => control.matches(":focus"));
    this.lines.replaceChildren(
      ...lines.map(({ number, text, isOn, isSoft, conflicts, gaveWay }) => {
        const edit = (action) => () => this.send({ action, number });
        const mark = (conflicts || gaveWay) && h("b", {}, conflicts ? "conflicts" : "gave way");
        return h(
          conflicts ? "li.conflict" : isOn ? "li" : "li.off",
          {},
          h(
            "label",
            {},
            h("input", { type: "checkbox", checked: isOn, onchange: edit("switch") }),
            h("span.text", {}, text),
            mark,
          ),
          button("soft", edit("soften"), {
            "aria-pressed": isSoft,
            "aria-label": `Soften ${text}`,
            title: "Let it give way",
          }),
          button("×", edit("remove"), { "aria-label": `Remove ${text}` }),
        );
      }),
    );
    if (focus >= 0) (controls()[focus] ?? controls().at(-1) ?? this.typed).focus();
    const earlier = lineCount > lines.length ? `And ${lineCount - lines.length} earlier ones.` : "";
    this.hint.textContent = lineCount
      ? earlier
      : "Drag a row to where it belongs, pin it, or choose several with Shift and group them.";
  }

  showQuestions({ questions, doubt, items, labels }) {
    // An answer makes the intervals stale, but the other questions are still worth asking.
    const name = (place) => ({ item: items[place], label: labels[place] });
    if (questions) this.asked = questions.map((pair) => pair.map(name));
    this.asked = (this.asked ?? []).filter((pair) =>
      pair.every(({ item, label }) => labels[items.indexOf(item)] === label),
    );
    const hadFocus = this.questions.matches(":focus-within");
    const answer = (pair, [a, b]) =>
      button(`${a.label} before ${b.label}`, () => {
        this.asked = this.asked.filter((other) => other !== pair);
        this.add({ kind: "before", items: [a.item, b.item] });
      });
    this.doubt.textContent = doubt
      ? `${doubt}.${this.asked.length ? " Which is right?" : ""}`
      : this.asked.length
        ? "Which is right?"
        : "";
    this.questions.replaceChildren(
      ...this.asked.map((pair) => h("li.bar", {}, answer(pair, pair), answer(pair, [pair[1], pair[0]]))),
    );
    if (hadFocus) (this.questions.querySelector("button") ?? this.typed).focus();
  }

  key(event) {
    const [{ grid }, key] = [this, event.key.length === 1 ? event.key.toLowerCase() : event.key];
    const isTyping = event.target.matches("input[type=text], input[type=search], select");
    let action;
    if (event.ctrlKey || event.metaKey || event.altKey)
      action =
        key === "z" &&
        !event.altKey &&
        !(isTyping && event.target.value) &&
        (() => (event.shiftKey ? this.redo : this.undo).click());
    else if (isTyping) action = key === "Escape" && (() => grid.element.focus());
    else if (event.target === grid.element) action = this.gridActions(event.shiftKey)[key];
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  gridActions(extend) {
    const { grid } = this;
    const [by, page] = [(rows) => () => grid.goTo(grid.current + rows, extend), Math.floor(grid.height / grid.size)];
    return {
      ...{
        ArrowUp: by(-1),
        ArrowDown: by(1),
        PageUp: by(-page),
        PageDown: by(page),
        Home: by(-Infinity),
        End: by(Infinity),
      },
      ...{ "+": () => grid.zoom(1.4), "=": () => grid.zoom(1.4), "-": () => grid.zoom(1 / 1.4), 0: () => grid.zoom(0) },
      ...{
        p: () => this.impose("pin"),
        f: () => this.impose("first"),
        l: () => this.impose("last"),
        g: () => this.impose("together"),
      },
      ...{
        "/": () => this.search.select(),
        c: () => this.typed.focus(),
        u: () => this.undo.click(),
        m: () => grid.pickUp(),
      },
      " ": () => grid.toggle(),
      Enter: () => grid.putDown(true),
      Escape: () => (grid.carried === null ? (grid.chosen.clear(), grid.goTo(grid.current)) : grid.release(false)),
    };
  }
}

async function post(path, body) {
  try {
    return await (await fetch(path, { method: "POST", body })).json();
  } catch {
    return { refused: "The command has stopped, or refused this. Check its terminal." };
  }
}

if (document.body.classList.contains("seriation-alone")) {
  const upload = (file) => post(`upload?name=${encodeURIComponent(file.name)}`, file);
  new Page(document.body, (message) => post("call", JSON.stringify(message)), upload);
}

export default {
  render({ model, el }) {
    const waiting = new Map();
    model.on("msg:custom", ({ id, reply }) => (waiting.get(id)?.(reply), waiting.delete(id)));
    const call = (message) =>
      new Promise((resolve) => {
        const id = Math.random().toString(36);
        waiting.set(id, resolve);
        model.send({ ...message, id });
      });
    new Page(el, call, null);
  },
};
