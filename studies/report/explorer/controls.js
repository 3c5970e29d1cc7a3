// The explorer's controls and table. Users' text only ever enters the page as text nodes.
"use strict";

const ROWS_A_PAGE = 12;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function grouped(count) {
  return count.toLocaleString("en");
}

class ExplorerControls {
  constructor(root) {
    this.root = root;
    this.data = JSON.parse(this.find("script").textContent);
    this.selection = new DesignSelection(this.data);
    this.parallel = new ParallelChart(this.selection);
    this.scatter = new ScatterChart(this.selection);
    this.limitFields = [];
    this.axisBoxes = new Map();
    this.firstRow = 0;
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  async start() {
    this.root.hidden = false;
    this.addButtons();
    this.addAxisBoxes();
    this.addScatterMenus();
    this.addTableHead();
    this.select();
    const handlers = { onBrush: () => this.select(), onPick: (row) => this.pickAndTurnTo(row) };
    await this.parallel.show(this.find(".parallel"), handlers);
    await this.scatter.show(this.find(".scatter"), handlers);
    this.root.classList.add("ready");
  }

  addButtons() {
    const { selection } = this;
    const slider = this.find(".size");
    slider.value = this.data.firstStep; // a browser may restore another value on reloading
    slider.oninput = () => {
      selection.step = this.data.steps[slider.value] ?? null;
      this.select();
    };
    this.find(".reset").onclick = () => {
      for (const column of selection.columns) column.limits = [-Infinity, Infinity];
      slider.value = slider.max;
      slider.oninput();
    };
    this.find(".download").onclick = () => {
      const href = URL.createObjectURL(new Blob([selection.csv()], { type: "text/csv" }));
      element("a", { href, download: "selection.csv" }).click();
    };
    this.find(".to-compromise").onclick = () => this.pickAndTurnTo(selection.compromise);
    this.find(".previous").onclick = () => this.showRows(this.firstRow - ROWS_A_PAGE);
    this.find(".next").onclick = () => this.showRows(this.firstRow + ROWS_A_PAGE);
  }

  addAxisBoxes() {
    const others = this.selection.columns.filter((column) => column.kind !== "objective");
    this.find(".more-axes").hidden = !others.length;
    for (const kind of new Set(others.map((column) => column.kind))) {
      const group = element("fieldset", {}, element("legend", {}, `${kind}s`));
      for (const column of others.filter((each) => each.kind === kind)) {
        const box = element("input", { type: "checkbox" });
        box.onchange = () => {
          column.axis = box.checked;
          column.limits = [-Infinity, Infinity];
          this.select();
        };
        this.axisBoxes.set(column, box);
        group.append(element("label", {}, box, " ", column.name));
      }
      this.find(".more-axes").append(group);
    }
  }

  addScatterMenus() {
    const { columns } = this.selection;
    const menus = [this.find(".across"), this.find(".up")];
    const choose = () => this.scatter.setColumns(...menus.map((m) => columns[m.selectedIndex]));
    menus.forEach((menu, place) => {
      menu.append(...columns.map((column) => element("option", {}, column.name)));
      menu.selectedIndex = Math.min(place, columns.length - 1);
      menu.onchange = () => {
        choose();
        this.scatter.draw();
      };
    });
    choose();
  }

  addTableHead() {
    const { selection } = this;
    const head = this.find(".rows thead tr");
    for (const column of [null, ...selection.columns]) {
      const name = column ? column.name : this.data.noun;
      const button = element("button", { title: `Sort by ${name}` }, name);
      const className = column && !column.categories ? "number" : "";
      const cell = element("th", { scope: "col", className }, button);
      button.onclick = () => {
        const bestFirst = column?.maximize ? -1 : 1;
        const sign = selection.sorting.column === column ? -selection.sorting.sign : bestFirst;
        selection.sorting = { column, sign };
        for (const other of head.children) other.removeAttribute("aria-sort");
        cell.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
        this.showRows(0);
      };
      head.append(cell);
    }
  }

  /** Bring everything up to date after a limit, an axis or the size has changed. */
  select() {
    const { selection } = this;
    selection.refresh();
    const counts = `${grouped(selection.rows.length)} of ${grouped(selection.all.length)}`;
    const plural = selection.all.length === 1 ? "" : "s";
    this.find(".count").textContent = `${counts} ${this.data.noun}${plural} selected`;
    this.find(".download").disabled = !selection.rows.length;
    if (selection.all.length > MAX_LINES) {
      this.find(".drawn").textContent =
        `The lines are an even sample of at most ${grouped(MAX_LINES)} of each colour. ` +
        "The count, the scatter plot, the table and the download have the whole selection.";
    }
    this.showLimits();
    this.showStep();
    this.showRows(0);
    this.pick(selection.picked);
  }

  pick(row) {
    this.selection.picked = row;
    this.showDesign();
    for (const line of this.find(".rows tbody").children) {
      line.setAttribute("aria-current", line.row === row);
    }
    this.parallel.draw();
    this.scatter.draw();
  }

  pickAndTurnTo(row) {
    const place = this.selection.sorted().indexOf(row);
    if (place >= 0) this.showRows(place - (place % ROWS_A_PAGE));
    this.pick(row);
  }

  showLimits() {
    const { axes } = this.selection;
    if (this.limitFields.length !== 2 * axes.length) this.addAxisHeads(axes);
    for (const [column, box] of this.axisBoxes) box.checked = column.axis;
    for (const { field, column, side } of this.limitFields) {
      field.value = Number.isFinite(column.limits[side]) ? column.limits[side] : "";
    }
  }

  /** Each axis has its name above it, and at each end a field for the limit at that end. */
  addAxisHeads(axes) {
    this.limitFields = [];
    const heads = axes.map((column) => {
      const name = element("strong", { title: column.name }, column.name);
      const goal = element("small", {}, column.goal);
      return element("div", {}, name, goal, this.limitField(column, column.maximize ? 0 : 1));
    });
    const feet = axes.map((column) =>
      element("div", {}, this.limitField(column, column.maximize ? 1 : 0)),
    );
    this.find(".axes").style.setProperty("--axes", axes.length);
    this.find(".heads").replaceChildren(...heads);
    this.find(".feet").replaceChildren(...feet);
  }

  /** The field for a column's lower limit (side 0) or upper limit (side 1). */
  limitField(column, side) {
    const words = (column.categories ? ["from", "up to"] : ["at least", "at most"])[side];
    let field = element("input", { type: "number", step: "any", placeholder: words });
    if (column.categories) {
      field = element("select", {}, element("option", { value: "" }, words));
      column.categories.forEach((text, value) => field.append(element("option", { value }, text)));
    }
    field.className = "limit";
    field.setAttribute("aria-label", `${column.name} ${words}`);
    field.onchange = () => {
      const none = side ? Infinity : -Infinity;
      column.limits[side] = field.value === "" ? none : Number(field.value);
      this.select();
    };
    this.limitFields.push({ field, column, side });
    return field;
  }

  showStep() {
    const { step, columns } = this.selection;
    let text = "No ε: all are kept. Slide to the left to thin them.";
    if (step) {
      const values = step.epsilon.map((value, j) => `${value} for ${columns[j].name}`);
      text = `An ε of ${values.join(", ")} keeps ${grouped(step.size)}.`;
    }
    this.find(".kept").textContent = text;
    this.find(".size").setAttribute("aria-valuetext", text);
    this.find(".epsilon").hidden = !step?.paste;
    this.find(".remark").textContent = step?.remark ?? "";
    this.find(".paste").textContent = step?.paste ?? "";
  }

  showDesign() {
    const { picked, compromise, columns, rows } = this.selection;
    if (picked === null) return;
    const { noun, labels } = this.data;
    let title = `${noun[0].toUpperCase()}${noun.slice(1)} ${labels[picked]}`;
    if (picked === compromise) title += ", the compromise";
    if (!rows.includes(picked)) title += " (not selected)";
    const entries = columns.flatMap((column) => [
      element("dt", {}, column.name, " ", element("small", {}, column.goal)),
      element("dd", {}, column.text(picked, 17)),
    ]);
    this.find(".design").replaceChildren(element("h3", {}, title), element("dl", {}, ...entries));
  }

  showRows(first) {
    const { selection } = this;
    const rows = selection.sorted();
    if (first < 0 || (first > 0 && first >= rows.length)) return;
    this.firstRow = first;
    const lines = rows.slice(first, first + ROWS_A_PAGE).map((row) => {
      const label = this.data.labels[row] + (row === selection.compromise ? " ◆" : "");
      const cells = selection.columns.map((column) =>
        element("td", { className: column.categories ? "" : "number" }, column.text(row)),
      );
      const button = element("td", {}, element("button", {}, label));
      const line = element("tr", { row, onclick: () => this.pick(row) }, button, ...cells);
      line.setAttribute("aria-current", row === selection.picked);
      return line;
    });
    this.find(".rows tbody").replaceChildren(...lines);
    const span = `${grouped(first + 1)} to ${grouped(first + lines.length)}`;
    this.find(".position").textContent = rows.length ? `Rows ${span} of ${grouped(rows.length)}` : "";
  }
}

for (const root of document.querySelectorAll(".explorer")) {
  root.controls = new ExplorerControls(root);
  root.controls.start();
}
