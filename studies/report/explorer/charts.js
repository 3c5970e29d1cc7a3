// The explorer's two charts, drawn by BokehJS on a plain canvas, so that they need no WebGL.
"use strict";

const COLOURS = { selected: "#0072b2", rest: "#c8c8c8", compromise: "#d55e00", picked: "#000000" };
const MAX_LINES = 1000; // of each colour; more would only slow the brush down
const CLICK_PIXELS = 12;
const MAX_CATEGORY_TICKS = 12;

function evenSample(items, count) {
  if (items.length <= count) return items;
  const stride = (items.length - 1) / (count - 1);
  return Array.from({ length: count }, (_, i) => items[Math.round(i * stride)]);
}

function shortened(text, length) {
  const letters = [...text.replace(/\s/g, " ")];
  return letters.length > length ? letters.slice(0, length - 1).join("") + "…" : letters.join("");
}

function categoryTicks(column) {
  return evenSample([...column.categories.keys()], MAX_CATEGORY_TICKS);
}

/** What the charts share: layers of data, and drags and clicks in the data's coordinates. */
class LinkedChart {
  constructor(selection, options) {
    this.selection = selection;
    this.sources = {};
    this.visible = {}; // the rows that each layer has drawn
    this.plot = Bokeh.Plotting.figure({
      tools: [],
      toolbar_location: null,
      sizing_mode: "stretch_both",
      ...options,
    });
  }

  /** Add a glyph whose `fields` come from the layer `name`. */
  layer(name, glyph, fields, style) {
    const data = Object.fromEntries(fields.map((field) => [field, []]));
    const source = (this.sources[name] = new Bokeh.ColumnDataSource({ data }));
    const specs = Object.fromEntries(fields.map((field) => [field, { field }]));
    return this.plot[glyph]({ ...specs, ...style, source });
  }

  async show(element, { onBrush, onPick }) {
    let start = null;
    this.plot.on_event("panstart", (event) => (start = event));
    for (const name of ["pan", "panend"]) {
      this.plot.on_event(name, (event) => {
        this.brush(start, event);
        onBrush();
      });
    }
    this.plot.on_event("tap", (event) => {
      const row = this.nearest(this.visible.selected, event) ?? this.nearest(this.visible.rest, event);
      if (row !== null) onPick(row);
    });
    this.view = await Bokeh.Plotting.show(this.plot, element);
  }

  /** The row that is drawn closest to a click, or null if none is within reach. */
  nearest(rows, click) {
    let best = null;
    let least = CLICK_PIXELS;
    for (const row of rows) {
      const distance = this.pixelsFrom(row, click);
      if (distance < least) [best, least] = [row, distance];
    }
    return best;
  }

  drawn(rows) {
    return rows;
  }

  drawSelection() {
    const { rows, all, compromise, picked } = this.selection;
    const selected = new Set(rows);
    const layers = {
      rest: all.filter((row) => !selected.has(row)),
      selected: rows,
      compromise: compromise === null ? [] : [compromise],
      picked: picked === null ? [] : [picked],
    };
    for (const [name, members] of Object.entries(layers)) {
      this.visible[name] = this.drawn(members);
      this.sources[name].data = this.shapes(this.visible[name]);
    }
  }
}

/** Axis number i stands at x = i, and runs from y = 0 to 1. */
class ParallelChart extends LinkedChart {
  constructor(selection) {
    super(selection, {
      x_range: [-0.5, 0.5],
      y_range: [-0.05, 1.05],
      x_axis_type: null,
      y_axis_type: null,
      min_border: 0,
      outline_line_color: null,
    });
    const lines = (name, style) =>
      this.layer(name, "multi_line", ["xs", "ys"], { line_color: COLOURS[name], ...style });
    lines("rest", { line_alpha: 0.5 });
    this.selectedLines = lines("selected", {});
    lines("picked", { line_width: 4 });
    lines("compromise", { line_width: 2 });
    this.layer("axes", "segment", ["x0", "x1"], { y0: 0, y1: 1, line_color: "#333333" });
    this.layer("brushes", "vbar", ["x", "bottom", "top"], {
      width: { value: 0.08 },
      fill_color: "#e69f00",
      fill_alpha: 0.4,
      line_color: "#333333",
    });
    this.layer("ticks", "text", ["x", "y", "text"], {
      x_offset: 2,
      text_baseline: "middle",
      text_font_size: "11px",
      text_color: "#1a1a1a",
      background_fill_color: "#ffffff",
      background_fill_alpha: 0.85,
      padding: 2,
    });
  }

  drawn(rows) {
    return evenSample(rows, MAX_LINES);
  }

  shapes(rows) {
    const axes = this.selection.axes;
    // With one axis there is nothing to join, so a design is a short dash across it.
    const columns = axes.length > 1 ? axes : [axes[0], axes[0]];
    const places = axes.length > 1 ? [...axes.keys()] : [-0.1, 0.1];
    return {
      xs: rows.map(() => places),
      ys: rows.map((row) => columns.map((column) => column.heights[row])),
    };
  }

  draw() {
    const { axes, rows } = this.selection;
    const ticks = { x: [], y: [], text: [] };
    const brushes = { x: [], bottom: [], top: [] };
    axes.forEach((column, place) => {
      for (const value of this.ticks(column)) {
        ticks.x.push(place);
        ticks.y.push(column.height(value));
        ticks.text.push(shortened(column.spell(value), column.categories ? 12 : 24));
      }
      if (column.isLimited) {
        const heights = column.limits.map((value) => column.height(value));
        const [bottom, top] = heights.map((height) => Math.min(Math.max(height, -0.02), 1.02));
        brushes.x.push(place);
        brushes.bottom.push(bottom);
        brushes.top.push(top);
      }
    });
    this.plot.x_range.end = axes.length - 0.5;
    this.sources.axes.data = { x0: [...axes.keys()], x1: [...axes.keys()] };
    this.sources.ticks.data = ticks;
    this.sources.brushes.data = brushes;
    this.selectedLines.glyph.line_alpha = Math.min(Math.max(6 / Math.sqrt(rows.length), 0.2), 0.9);
    this.drawSelection();
  }

  ticks(column) {
    if (column.categories) return categoryTicks(column);
    if (column.heights.every(Number.isNaN)) return [];
    if (column.least === column.most) return [column.least];
    return [0, 0.25, 0.5, 0.75, 1].map((height) => column.valueAt(height));
  }

  brush(start, end) {
    const column = this.selection.axes[Math.round(start.x)];
    column?.brush(column.valueAt(start.y), column.valueAt(end.y));
  }

  pixelsFrom(row, click) {
    const axes = this.selection.axes;
    const x = Math.min(Math.max(click.x, 0), axes.length - 1);
    const [left, right] = [Math.floor(x), Math.ceil(x)].map((place) => axes[place].heights[row]);
    return Math.abs(this.view.frame.y_scale.compute(left + (right - left) * (x % 1)) - click.sy);
  }
}

class ScatterChart extends LinkedChart {
  constructor(selection) {
    super(selection, { x_range: [0, 1], y_range: [0, 1], min_border_right: 20 });
    const points = (name, style) =>
      this.layer(name, "scatter", ["x", "y"], { fill_color: COLOURS[name], ...style });
    // Among thousands, small squares are as clear as circles, and quicker to draw.
    const shape = selection.all.length > 2000 ? { size: 3, marker: "square" } : { size: 7 };
    this.layer("brush", "quad", ["left", "right", "bottom", "top"], {
      fill_color: "#e69f00",
      fill_alpha: 0.12,
      line_color: "#e69f00",
    });
    points("rest", { ...shape, line_color: null });
    points("selected", { ...shape, line_color: null, fill_alpha: 0.8 });
    points("compromise", { size: 16, marker: "diamond", line_color: "#ffffff" });
    points("picked", { size: 20, fill_color: null, line_color: COLOURS.picked, line_width: 2 });
  }

  /** Put one column across and one up, with an objective's good end at the origin. */
  setColumns(across, up) {
    this.pair = [across, up];
    this.frame(across, this.plot.x_range, this.plot.below[0]);
    this.frame(up, this.plot.y_range, this.plot.left[0]);
  }

  frame(column, range, axis) {
    // Bokeh would read a plain string between dollar signs as TeX.
    const plain = (text) => new Bokeh.Models.PlainText({ text });
    const ticks = column.categories ? categoryTicks(column) : [];
    const label = (tick) => [tick, plain(shortened(column.categories[tick], 12))];
    range.setv({ start: column.valueAt(-0.05), end: column.valueAt(1.05) });
    axis.setv({
      axis_label: plain(`${shortened(column.name, 30)} (${column.goal})`),
      axis_label_text_font_style: "normal",
      ticker: column.categories ? new Bokeh.FixedTicker({ ticks }) : new Bokeh.BasicTicker(),
      formatter: new Bokeh.BasicTickFormatter({ power_limit_high: 7, power_limit_low: -5 }),
      major_label_overrides: new Map(ticks.map(label)),
    });
  }

  shapes(rows) {
    const [x, y] = this.pair.map((column) => rows.map((row) => column.numbers[row]));
    return { x, y };
  }

  draw() {
    const box = { left: [], right: [], bottom: [], top: [] };
    if (this.pair.some((column) => column.isLimited)) {
      const ends = this.pair.flatMap((column) => {
        const heights = column.limits.map((value) => column.height(value));
        return heights.map((height) => column.valueAt(Math.min(Math.max(height, -0.05), 1.05)));
      });
      Object.values(box).forEach((side, i) => side.push(ends[i]));
    }
    this.sources.brush.data = box;
    this.drawSelection();
  }

  /** A limited column becomes an axis, so that no limit is out of sight. */
  brush(start, end) {
    this.pair[0].brush(start.x, end.x);
    this.pair[1].brush(start.y, end.y);
    for (const column of this.pair) column.axis ||= column.isLimited;
  }

  pixelsFrom(row, click) {
    const { x_scale, y_scale } = this.view.frame;
    const [x, y] = this.pair.map((column) => column.numbers[row]);
    return Math.hypot(x_scale.compute(x) - click.sx, y_scale.compute(y) - click.sy);
  }
}
