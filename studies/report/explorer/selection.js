// The explorer's state: which designs are selected, in which order, and which one is shown.
"use strict";

/** A column of the page's data, with the place of each value along its axis. */
class DesignColumn {
  constructor(data) {
    Object.assign(this, data);
    this.numbers = this.values.map((value) => (value === null ? NaN : Number(value)));
    const finite = this.numbers.filter(Number.isFinite);
    this.least = finite.length ? finite.reduce((a, b) => Math.min(a, b)) : 0;
    this.most = finite.length ? finite.reduce((a, b) => Math.max(a, b)) : 0;
    this.heights = this.numbers.map((value) => this.height(value));
    this.limits = [this.atLeast ?? -Infinity, Infinity];
  }

  /** From 0 to 1 along the axis. An objective's good end is at 0. Halves cannot overflow. */
  height(value) {
    const range = this.most / 2 - this.least / 2;
    const share = range ? (value / 2 - this.least / 2) / range : 0.5 + (value - this.least);
    return this.maximize ? 1 - share : share;
  }

  valueAt(height) {
    const share = this.maximize ? 1 - height : height;
    if (this.least === this.most) return this.least + (share - 0.5);
    return this.least * (1 - share) + this.most * share;
  }

  /** The significant digits that tell a thousandth of the range. */
  get digits() {
    const size = Math.max(Math.abs(this.least), Math.abs(this.most));
    const needed = 4 + Math.floor(Math.log10(size / (this.most - this.least)));
    return Number.isFinite(needed) ? Math.min(Math.max(needed, 4), 17) : 4;
  }

  get isLimited() {
    return this.limits.some(Number.isFinite);
  }

  /** Limit it to what lies between two values. A limit beyond the axis's end is no limit. */
  brush(...ends) {
    const rounded = ends.map((value) => Number(value.toPrecision(this.digits)));
    let [low, high] = rounded.sort((a, b) => a - b);
    if (this.categories) [low, high] = [Math.ceil(low), Math.floor(high)];
    if (this.categories && (low > this.most || high < this.least)) return;
    this.limits = [low <= this.least ? -Infinity : low, high >= this.most ? Infinity : high];
  }

  admits(row) {
    return this.limits[0] <= this.numbers[row] && this.numbers[row] <= this.limits[1];
  }

  spell(value, digits = this.digits) {
    if (this.categories) return this.categories[value];
    if (typeof value === "string" || Number.isSafeInteger(value)) return String(value);
    return String(Number(value.toPrecision(Math.min(digits, 17))));
  }

  text(row, digits = this.digits + 2) {
    return this.values[row] === null ? "–" : this.spell(this.values[row], digits);
  }

  csvCell(row) {
    const value = this.values[row];
    if (value === null) return "";
    return this.categories ? this.cells[value] : String(value);
  }

  get goal() {
    if (this.maximize === undefined) return this.kind;
    if (this.categories) return this.kind;
    if (this.kind !== "objective") return this.maximize ? "more is better" : "less is better";
    return this.maximize ? "maximise" : "minimise";
  }
}

class DesignSelection {
  constructor(data) {
    this.columns = data.columns.map((column) => new DesignColumn(column));
    this.all = data.labels.map((_, row) => row);
    this.compromise = data.compromise ? data.compromise.row : null;
    this.picked = this.compromise;
    this.step = data.steps[data.firstStep] ?? null; // the slider's, or null for all designs
    this.labelCells = data.labelCells;
    this.sorting = { column: null, sign: 1 };
    this.refresh();
  }

  get axes() {
    return this.columns.filter((column) => column.axis);
  }

  /** Find the rows that the ε keeps and that lie within all limits. */
  refresh() {
    const limited = this.columns.filter((column) => column.isLimited);
    const kept = this.step ? this.step.rows : this.all;
    this.rows = kept.filter((row) => limited.every((column) => column.admits(row)));
  }

  /** The selected rows in the table's order. Missing values come last either way. */
  sorted() {
    const { column, sign } = this.sorting;
    const keys = column ? column.numbers : this.all;
    const isMissing = (row) => Number.isNaN(keys[row]);
    const order = (a, b) => isMissing(a) - isMissing(b) || sign * (keys[a] - keys[b]) || a - b;
    return [...this.rows].sort(order);
  }

  /** The selection as a file. Its text was made safe for spreadsheets when the page was written. */
  csv() {
    const header = this.columns.map((column) => column.cell);
    const order = this.sorted();
    const rows = order.map((row) => this.columns.map((column) => column.csvCell(row)));
    if (this.labelCells) {
      const [heading, ...labels] = this.labelCells;
      header.push(heading);
      order.forEach((row, place) => rows[place].push(labels[row]));
    }
    const text = [header, ...rows].map((cells) => cells.join(",") + "\n").join("");
    return /[^\x00-\x7f]/.test(text) ? "\ufeff" + text : text; // the mark that Excel needs
  }
}
