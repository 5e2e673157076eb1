// Draws the newest scene (see plotly_spec.py). The kernel hears of dragged points and tickets.
const MARGIN = { l: 60, r: 14, t: 9, b: 44 };
const AXIS = {
  type: "linear", fixedrange: true, automargin: false,
  gridcolor: "#85858524", zerolinecolor: "#85858566", linecolor: "#858585", showline: true,
};

function add(parent, tag, className, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function unpack(text) {
  if (!text) return [null]; // plotly would skip an empty trace, and leave its last picture in place
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  return Array.from(new Float32Array(bytes.buffer), (value) => (Number.isNaN(value) ? null : value));
}

// A picture or a table.
class BlockView {
  constructor(parent) {
    this.node = add(parent, "div", "cl-panel");
    this.title = add(this.node, "div", "cl-title");
    this.plot = add(this.node, "div", "cl-block");
    this.caption = add(this.node, "div", "cl-legend");
  }

  draw({ kind, title, caption, src, rows, row, column }) {
    setText(this.title, title);
    if (kind === "picture") {
      setText(this.caption, caption);
      this.image ??= add(this.plot, "img", "");
      if (this.image.src !== src) Object.assign(this.image, { src, alt: title });
      return;
    }
    this.plot.replaceChildren();
    const table = add(this.plot, "table", "cl-table");
    add(table, "caption", "", caption);
    rows.forEach((cells, i) => {
      const line = add(table, "tr", "");
      cells.forEach((text, j) => {
        add(line, i && j ? "td" : "th", ["", "cl-lit", "cl-pivot"][(i === row) + (j === column)], text);
      });
    });
  }

  remove() {
    this.node.remove();
  }
}

class PanelView {
  constructor(Plotly, parent, onPoint) {
    this.Plotly = Plotly;
    this.node = add(parent, "div", "cl-panel");
    this.title = add(this.node, "div", "cl-title");
    this.plot = add(this.node, "div", "cl-plot");
    this.legend = add(this.node, "div", "cl-legend");
    const report = (event) => this.draggable && onPoint(this.toData(event));
    this.plot.onpointerdown = (event) => {
      if (this.draggable) this.plot.setPointerCapture(event.pointerId);
      report(event);
    };
    this.plot.onpointermove = (event) => this.plot.hasPointerCapture(event.pointerId) && report(event);
  }

  // The plotting area in pixels, and the pixels per unit along each axis.
  measure({ x, y, equal }, width, height) {
    const spans = [x.range[1] - x.range[0], y.range[1] - y.range[0]];
    const longest = Math.max(0, ...(y.ticktext ?? []).map((text) => text.length));
    this.unit = parseFloat(getComputedStyle(this.title).fontSize) / 14 || 1; // --cl-px
    const [left, right, top, bottom] = [Math.max(MARGIN.l, 7 * longest + 8), MARGIN.r, MARGIN.t, MARGIN.b].map((m) => m * this.unit);
    const room = [width - left - right, height - top - bottom];
    let scale = room.map((pixels, i) => pixels / spans[i]);
    if (equal) scale = Array(2).fill(Math.min(...scale));
    const [dx, dy] = room.map((pixels, i) => (pixels - scale[i] * spans[i]) / 2);
    this.scale = scale;
    this.margin = { l: left + dx, r: right + dx, t: top + dy, b: bottom + dy };
    this.origin = [x.range[0], y.range[1]];
  }

  toData({ clientX, clientY }) {
    const { left, top } = this.plot.getBoundingClientRect();
    return [
      this.origin[0] + (clientX - left - this.margin.l) / this.scale[0],
      this.origin[1] - (clientY - top - this.margin.t) / this.scale[1],
    ];
  }

  // Lines and dots grow with the type, so that they carry to the back of a hall.
  enlarged(style) {
    const copy = structuredClone(style);
    if (copy.line) copy.line.width *= this.unit;
    if (copy.marker) copy.marker.size *= this.unit;
    return copy;
  }

  // Two more strokes at the end of a segment, of the same size in pixels on any axes.
  withHead({ x, y }) {
    const [sx, sy] = this.scale;
    const [dx, dy] = [(x[1] - x[0]) * sx, (y[1] - y[0]) * sy];
    const [angle, size] = [Math.atan2(dy, dx), Math.min(10 * this.unit, Math.hypot(dx, dy) / 2)];
    const barbX = (turn) => x[1] - (size * Math.cos(angle + turn)) / sx;
    const barbY = (turn) => y[1] - (size * Math.sin(angle + turn)) / sy;
    return { x: [...x, null, barbX(0.4), x[1], barbX(-0.4)], y: [...y, null, barbY(0.4), y[1], barbY(-0.4)] };
  }

  async draw(panel, width, height) {
    setText(this.title, panel.title);
    this.drawLegend(panel.legend);
    const look = JSON.stringify([panel.frame, panel.styles, width, height]);
    const points = panel.points.map(String);
    const moved = [...points.keys()].filter((i) => points[i] !== this.points?.[i]);
    const restyled = look !== this.look;
    [this.look, this.points] = [look, points];
    if (restyled) this.measure(panel.frame, width, height);
    const coordinates = (i) => {
      const [x, y] = panel.points[i].map(unpack);
      return panel.styles[i].arrow && x.length === 2 ? this.withHead({ x, y }) : { x, y };
    };
    if (restyled) {
      const axis = (spec) => ({ ...AXIS, ...spec, title: { ...spec.title, font: { size: 13 * this.unit }, standoff: 8 * this.unit } });
      const layout = {
        width, height, margin: this.margin, xaxis: axis(panel.frame.x), yaxis: axis(panel.frame.y),
        showlegend: false, font: { size: 12 * this.unit }, paper_bgcolor: "#0000", plot_bgcolor: "#0000",
      };
      const traces = panel.styles.map((style, i) => ({ ...this.enlarged(style), ...coordinates(i) }));
      await this.Plotly.react(this.plot, traces, layout, { staticPlot: true, typesetMath: false });
    } else if (moved.length) {
      // Moving the points of existing traces leaves the axes alone, which is much quicker.
      await this.Plotly.animate(
        this.plot,
        { data: moved.map(coordinates), traces: moved },
        { mode: "immediate", frame: { duration: 0, redraw: false }, transition: { duration: 0 } },
      );
    }
  }

  drawLegend(entries) {
    if (String(entries) === this.entries) return;
    this.entries = String(entries);
    this.legend.replaceChildren();
    for (const [label, color, swatch, background] of entries) {
      const entry = add(this.legend, "span", "cl-entry");
      Object.assign(add(entry, "span", `cl-swatch cl-${swatch}`).style, { color, background });
      add(entry, "span", "", label);
    }
  }

  remove() {
    this.Plotly.purge(this.plot);
    this.node.remove();
  }
}

async function start(model, el, Plotly) {
  const channel = await model.widget_manager.get_model(model.get("channel"));
  const verdict = add(el, "div", "cl-verdict");
  const error = add(el, "pre", "cl-error");
  const row = add(el, "div", "cl-panels");
  verdict.setAttribute("role", "status");
  const views = [];
  let size = null, kinds = "", busy = false, stale = false;

  const sendPoint = (panel) => (point) => {
    model.set("pointer", [panel, ...point]);
    model.save_changes();
  };

  async function drawScene() {
    const scene = JSON.parse(channel.get("value"));
    setText(verdict, scene.verdict.text);
    verdict.dataset.tone = scene.verdict.tone;
    setText(error, scene.error);
    if (!scene.panels) return; // an error: the last picture stays
    if (kinds !== (kinds = String(scene.panels.map((panel) => panel.kind)))) {
      while (views.length) views.pop().remove();
      scene.panels.forEach(({ kind }, i) => {
        views.push(kind === "plot" ? new PanelView(Plotly, row, sendPoint(i)) : new BlockView(row));
      });
      size = null;
    }
    if (!views.length || !(size || row.clientWidth)) return; // out of view: drawn when it gets a size
    size ??= [views[0].plot.clientWidth, views[0].plot.clientHeight];
    await Promise.all(views.map((view, i) => {
      view.draggable = model.get("draggable").includes(i);
      view.plot.classList.toggle("cl-draggable", view.draggable);
      return view.draw(scene.panels[i], ...size);
    }));
    if (scene.ticket && !stale) setTimeout(() => model.send(scene.ticket), 30);
  }

  // Scenes that arrive during a draw are dropped, except for the newest.
  async function draw() {
    stale = true;
    if (busy) return;
    busy = true;
    while (stale) {
      stale = false;
      await drawScene().catch((failure) => setText(error, `Drawing failed: ${failure}`));
    }
    busy = false;
  }

  const observer = new ResizeObserver(([{ contentRect }]) => {
    const plot = views[0]?.plot;
    if (!contentRect.width || String(size) === String([plot?.clientWidth, plot?.clientHeight])) return;
    size = null;
    requestAnimationFrame(draw);
  });
  observer.observe(row);
  channel.on("change:value", draw);
  await draw();
  return () => {
    observer.disconnect();
    channel.off("change:value", draw);
    views.forEach((view) => view.remove());
  };
}

export default {
  render({ model, el }) {
    const slot = (globalThis.coursePlotly ??= {});
    slot.ready ??= new Promise((resolve) => (slot.resolve = resolve));
    el.classList.add("cl-view");
    const waiting = add(el, "div", "cl-verdict", "Loading the plots… If this stays, restart the kernel and run the cell again.");
    const started = slot.ready.then((Plotly) => (waiting.remove(), start(model, el, Plotly)));
    return () => started.then((stop) => stop());
  },
};
