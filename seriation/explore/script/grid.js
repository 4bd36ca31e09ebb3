const SMALLEST_LABEL = 11;
const WIDE_TABLE = 80;
const TALLEST_SPACER = 15e6; // Browsers clip anything much taller.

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
    if (!isSameData) {
      this.size = clamp(Math.floor((this.element.clientHeight - this.top) / scene.items.length), 16, 26);
      // The first columns of a wide table may be all but empty, so it opens with every column in sight.
      this.isFitted = scene.columns?.length > WIDE_TABLE;
    }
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
    const [item, onto] = [this.carried, this.current].map((place) => this.scene.items[place]);
    [this.current, this.carried] = [this.carried, null];
    this.onHint("");
    this.draw();
    if (isMeant && item !== onto) this.onMove(item, onto);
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
