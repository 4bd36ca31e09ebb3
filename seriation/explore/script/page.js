// The page around the grid. It holds no work of its own: each change is a message to the session, whose reply is drawn.

const KEYS = [
  ["↑ ↓, Page Up, Page Down, Home, End", "go to a row; with Shift, choose those on the way"],
  ["Space", "choose a row, or let it go"],
  ["M, arrows, Enter", "move a row before or after another"],
  ["P, F, L", "pin where it is, first, or last"],
  ["G", "keep the chosen rows together"],
  ["D", "type the date of this row"],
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
      onMove: (item, onto) => this.send({ action: "drag", item, onto }),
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
    this.date = h("input.date", { type: "text", placeholder: "450..500", "aria-label": "The date of this row" });
    const onsubmit = (event) => (event.preventDefault(), this.dateRow());
    const dating = h("form.bar", { onsubmit }, this.date, h("button", { title: "Give this row that date (D)" }, "Date"));
    return h("div.work", {}, h("div.bar", {}, tools, dating, this.search, this.found), grid.element, grid.readout);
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
      h("p"),
      h("p"),
      h("code"),
      h("div.roles"),
    ];
    const saves = Object.entries(SAVED).map(([what, text]) =>
      button(text, () => this.save(what), { "aria-label": `Save ${text}` }),
    );
    const intervals = button("Find intervals and questions", () => this.send({ action: "intervals" }));
    const onchange = () => this.send({ action: "read", flags: this.sheets.value });
    [this.sheets, this.offers] = [h("select", { "aria-label": "Sheet", onchange }), h("div.stack.offers")];
    this.reading = folded(
      "How the file was read",
      h("label.bar", {}, "Sheet", this.sheets),
      this.offers,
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
      h("section", {}, h("h2", {}, "How sure it is"), this.doubt, this.questions, h("div.bar", {}, intervals)),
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

  async dateRow() {
    const items = [this.scene.items[this.grid.current]];
    if (!(await this.add({ kind: "dated", items, date: this.date.value }))) return;
    this.date.value = "";
    this.grid.element.focus();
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
    this.grid.show({ ...scene, summaryOfFile: JSON.stringify({ ...reading, command: null }) });
    this.typed.placeholder = `such as ${scene.labels[0]} before ${scene.labels.at(-1)}`;
    this.notes.replaceChildren(...[`Read ${scene.summary}.`, ...scene.notes].map((text) => h("li", {}, text)));
    this.showLines(scene);
    this.showQuestions(scene);
  }

  showReading({ summary, columns, flags, command, offers, sheets, sheet }, roles) {
    this.sheets.replaceChildren(
      h("option", { selected: true, disabled: true }, "Choose…"),
      ...sheets.map(([name, value]) => h("option", { value, selected: name === sheet }, name)),
    );
    this.offers.replaceChildren(
      h("p", {}, "Each of these was tried, and works:"),
      ...offers.map(([flags, gives]) =>
        button([h("b", {}, gives), h("span.faint", {}, flags)], () => this.send({ action: "read", flags })),
      ),
    );
    [this.sheets.parentElement.hidden, this.offers.hidden] = [sheets.length < 2, !offers.length];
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
          button(isSoft ? "Harden" : "Soften", edit("soften"), {
            "aria-label": `${isSoft ? "Harden" : "Soften"} ${text}`,
            title: isSoft ? "Make it hold, whatever the data say" : "Let it give way if the data are against it",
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

  showQuestions({ questions, assurance, items, labels }) {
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
    this.doubt.textContent = `${assurance}.${this.asked.length ? " Which is right?" : ""}`;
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
        d: () => this.date.focus(),
        u: () => this.undo.click(),
        m: () => grid.pickUp(),
      },
      " ": () => grid.toggle(),
      Enter: () => grid.putDown(true),
      Escape: () => (grid.carried === null ? (grid.chosen.clear(), grid.goTo(grid.current)) : grid.release(false)),
    };
  }
}
