// Plotly charts in a common style. Plotly is loaded when the first chart needs it.
import { pause } from "./api.js";
import { h } from "./dom.js";

export const [BLUE, ORANGE, GREY, BLACK] = ["#1f5c8b", "#c8501e", "#77828b", "#1d252c"];
export const PALETTE = [ORANGE, BLUE, "#2e8b57", "#8856a7", "#b8860b", "#17a2cf", "#d6508b"];

export const COMPASS = {
  polar: {
    angularaxis: { direction: "clockwise", tickvals: [0, 90, 180, 270], ticktext: [..."NESW"] },
    radialaxis: { angle: 45, tickangle: 45, ticksuffix: "%", nticks: 4, showline: false },
  },
  dragmode: false,
  margin: { l: 30, r: 30, t: 24, b: 24 },
};

/** @type {Promise<Window["Plotly"]> | null} */
let loading = null;

/** @returns {Promise<boolean>} */
function loadScript() {
  return new Promise((done) => {
    const listeners = { onload: () => done(true), onerror: () => done(false) };
    document.head.append(h("script", { src: "page/plotly.js", ...listeners }));
  });
}

// A busy service may refuse the first attempts.
async function loadPlotly() {
  for (const seconds of [0.5, 1, 2, 4, 8]) {
    if (await loadScript()) return window.Plotly;
    await pause(seconds);
  }
  loading = null;
  throw new Error("Cannot load the charts. Try again.");
}

export const plotly = () => (loading ??= loadPlotly());

/**
 * Escape a text, because Plotly interprets tags and placeholders in its labels.
 * @param {string} text
 */
export const asText = (text) => text.replace(/[&<>%]/g, (char) => `&#${char.charCodeAt(0)};`);

/**
 * @param {string} text
 * @param {Layout} more
 */
export const axis = (text, more = {}) => ({
  title: { text, standoff: 6 },
  gridcolor: "#e6e9ec",
  zeroline: false,
  automargin: true,
  fixedrange: true,
  ...more,
});

/**
 * Create an axis of month names. A date axis would label a single month in microseconds.
 * @param {string[]} months As 2016-03.
 */
export function monthAxis(months) {
  const named = new Intl.DateTimeFormat("en", { month: "short", year: "numeric", timeZone: "UTC" });
  const x = months.map((month) => named.format(new Date(`${month}-01T00:00Z`)));
  // A few months get the same bar width as six would.
  const margin = Math.max(0.5, (6 - months.length) / 2);
  const range = [-margin, months.length - 1 + margin];
  return { x, xaxis: axis("", { type: "category", nticks: 8, range }) };
}

/**
 * @param {HTMLElement} node
 * @param {Trace[]} traces
 * @param {Layout} layout
 */
export async function draw(node, traces, layout) {
  const style = {
    font: { family: "system-ui, sans-serif", size: 12, color: BLACK },
    margin: { l: 50, r: 14, t: 10, b: 30 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    height: 290,
  };
  const config = { displayModeBar: false, responsive: true, showTips: false, doubleClick: false };
  node.style.height = `${layout.height ?? style.height}px`; // otherwise a resize would collapse it
  await (await plotly()).react(node, traces, { ...style, ...layout }, config);
}

/**
 * Add a titled chart to a parent that is already on the page.
 * @param {Element} parent
 * @param {string} title
 * @param {Trace[]} traces
 * @param {Layout} layout
 */
export async function chart(parent, title, traces, layout) {
  const node = h("div", { role: "img", ariaLabel: title });
  parent.append(h("section", {}, h("h2", {}, title), node));
  await draw(node, traces, layout);
}
