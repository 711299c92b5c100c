// Every channel over time, zoomable, with a stretch to be marked by dragging.
import { asText, axis, BLACK, draw, PALETTE } from "./charts.js";
import { button, h, nowrap } from "./dom.js";
import { secondsOf, stampOf, thinned } from "./record-file.js";

const PANELS = { speed: ["Speed, m/s", 3], direction: ["Direction, °", 1.6], temperature: ["°C", 1], pressure: ["hPa", 1], flags: ["", 1.3] };
const FLAGS = { excluded: "#444444", range: "#d62728", icing: "#17a2cf", stuck: "#9467bd", frozen: "#1f3b9b", spike: "#e377c2", availability: "#b8860b" };
const swatch = (background) => h("span", { className: "swatch", style: `background:${background}` });
const keyOf = (channel) => `${channel.reference ? "reference" : "own"} ${channel.name}`;

export class Timeline {
  range = null;
  shaded = [];
  hidden = new Set();
  mode = "zoom";

  constructor(onMark) {
    this.onMark = onMark;
    this.plot = h("div", { id: "timeline", role: "img", ariaLabel: "The channels over time" });
    this.legend = h("fieldset", { className: "row" });
    this.flagKey = h("p", { className: "quiet" });
    const mode = (value, words) => {
      const onchange = () => this.show({ mode: value });
      return h("label", {}, h("input", { type: "radio", name: "mode", checked: value === "zoom", onchange }), words);
    };
    const move = (words, from, to) =>
      button(words, () => {
        const [start, end] = this.range;
        return this.zoom(start + from * (end - start), start + to * (end - start));
      });
    const moves = [move("Earlier", -0.5, 0.5), move("Later", 0.5, 1.5), move("Zoom in", 0.375, 0.625), move("Zoom out", -1.5, 2.5)];
    const tools = h(
      "div",
      { className: "row" },
      h("fieldset", { className: "row", ariaLabel: "What dragging does" }, mode("zoom", "Drag to zoom"), mode("select", "Drag to exclude")),
      h("div", { className: "row tight" }, moves, button("Show all", () => this.zoom(0, this.record.span))),
    );
    this.node = h("div", {}, tools, this.legend, this.plot, this.flagKey);
  }

  zoom(from, to) {
    const { span, step } = this.record;
    const width = Math.min(Math.max(to - from, 6 * step), span);
    from = Math.min(Math.max((from + to - width) / 2, 0), span - width);
    return this.show({ range: [from, from + width] });
  }

  async load(record, inUse) {
    const isFirst = !this.record;
    const count = {};
    const own = record.channels.filter((each) => !each.reference);
    for (const channel of own.toSorted((a, b) => inUse.includes(b.name) - inUse.includes(a.name))) {
      count[channel.kind] = (count[channel.kind] ?? -1) + 1;
      channel.colour = PALETTE[count[channel.kind] % PALETTE.length];
      if (isFirst && count[channel.kind] >= 4) this.hidden.add(keyOf(channel));
    }
    const names = [...new Set(record.channels.filter((each) => each.reference).map((each) => each.name))];
    for (const channel of record.channels.filter((each) => each.reference)) {
      channel.colour = [BLACK, "#77828b"][names.indexOf(channel.name) % 2];
    }
    const entry = ([key, channel]) => {
      const onchange = () => {
        if (!this.hidden.delete(key)) this.hidden.add(key);
        this.show();
      };
      const box = h("input", { type: "checkbox", checked: !this.hidden.has(key), onchange });
      return h("label", {}, box, swatch(channel.colour), channel.name, channel.reference && " (reference)");
    };
    this.legend.ariaLabel = "The channels to show";
    this.legend.replaceChildren(...[...new Map(record.channels.map((each) => [keyOf(each), each]))].map(entry));
    const found = new Set(own.flatMap((each) => [...new Set(each.flags)]).map((code) => record.flags[code]));
    const keys = Object.keys(FLAGS).filter((flag) => found.has(flag));
    this.hasFlags = keys.length > 0;
    this.flagKey.replaceChildren("Times are UTC. ", ...(keys.length ? ["Flagged records are left out, and drawn as dots: "] : []), ...keys.flatMap((flag) => [nowrap([swatch(FLAGS[flag]), flag]), " "]));
    await this.show({ record, range: this.record?.start === record.start ? this.range : [0, record.span] });
    if (isFirst) this.listen();
  }

  listen() {
    new ResizeObserver(() => this.plot.isConnected && this.show()).observe(this.plot);
    const seconds = (stamps) => stamps.map((stamp) => secondsOf(this.record, stamp)).sort((a, b) => a - b);
    this.plot.on("plotly_relayout", (change) => {
      if (change["xaxis.range[0]"]) this.zoom(...seconds([change["xaxis.range[0]"], change["xaxis.range[1]"]]));
    });
    this.plot.on("plotly_doubleclick", () => this.zoom(0, this.record.span));
    this.plot.on("plotly_selected", (event) => {
      if (!event?.range?.x) return;
      const [from, to] = seconds(event.range.x).map((each) => Math.round(each / this.record.step) * this.record.step);
      this.onMark(stampOf(this.record, from), stampOf(this.record, Math.max(to, from + this.record.step)));
    });
  }

  traces(channel, axes) {
    const { valid, flagged } = thinned(this.record, channel, this.range, Math.max(200, this.plot.clientWidth / 2));
    const [name, color] = [asText(channel.name), channel.colour];
    const isClose = (this.range[1] - this.range[0]) / channel.step < 150;
    const mode = channel.kind === "direction" ? "markers" : isClose ? "lines+markers" : "lines";
    const still = { selected: { marker: { opacity: 1 } }, unselected: { marker: { opacity: 1 } } };
    const shared = { name, yaxis: axes[channel.kind], ...still };
    const line = { ...valid, ...shared, mode, line: { color, width: 1 }, marker: { color, size: isClose ? 5 : 2.5 }, opacity: 0.8 };
    if (!flagged.x.length) return [line];
    const marker = { color: flagged.flag.map((flag) => FLAGS[flag]), size: 4 };
    const dots = { ...shared, x: flagged.x, y: flagged.y, text: flagged.flag, mode: "markers", marker };
    const row = name.length > 14 ? `${asText(channel.name.slice(0, 13))}…` : name;
    const strip = { ...dots, y: flagged.x.map(() => row), yaxis: axes.flags, marker: { ...marker, symbol: "square", size: 7 }, hoverinfo: "x+text+name" };
    return [line, dots, strip];
  }

  async show(changes = {}) {
    Object.assign(this, changes);
    const shown = this.record.channels.filter((each) => !this.hidden.has(keyOf(each)));
    const kinds = Object.keys(PANELS).filter((kind) => kind === "speed" || (kind === "flags" ? this.hasFlags : shown.some((each) => each.kind === kind)));
    const total = kinds.reduce((sum, kind) => sum + PANELS[kind][1], 0);
    const [axes, layout] = [{}, {}];
    let top = total;
    kinds.forEach((kind, index) => {
      const [unit, size] = PANELS[kind];
      const more = { speed: { rangemode: "tozero" }, direction: { range: [0, 360], dtick: 90 }, flags: { type: "category", dtick: 1, tickfont: { size: 10 } } }[kind];
      axes[kind] = `y${index ? index + 1 : ""}`;
      layout[axes[kind].replace("y", "yaxis")] = axis(unit, { domain: [(top - size + 0.22) / total, top / total], ...more });
      top -= size;
    });
    const shade = ({ start, stop }) => ({ type: "rect", x0: start.replace("Z", ""), x1: stop.replace("Z", ""), yref: "paper", y0: 0, y1: 1, fillcolor: "#44444426", line: { width: 0 }, layer: "below" });
    const range = this.range.map((seconds) => stampOf(this.record, seconds));
    // Plotly lets a stretch be marked only where some trace has markers.
    const anchors = kinds.map((kind) => ({ x: [range[0]], y: [null], yaxis: axes[kind], mode: "markers", hoverinfo: "skip" }));
    const mainOnTop = shown.toSorted((a, b) => Boolean(b.reference) - Boolean(a.reference) || (a.colour === PALETTE[0]) - (b.colour === PALETTE[0]));
    await draw(this.plot, [...anchors, ...mainOnTop.flatMap((each) => this.traces(each, axes))], {
      ...layout,
      xaxis: axis("", { type: "date", range, fixedrange: false, anchor: axes[kinds.at(-1)] }),
      shapes: this.shaded.map(shade),
      selections: [],
      height: 50 + 72 * total,
      showlegend: false,
      dragmode: this.mode,
      selectdirection: "h",
    });
  }
}
