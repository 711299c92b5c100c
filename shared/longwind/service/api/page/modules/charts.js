// Plotly, loaded when the first chart needs it, in the house style.
import { h } from "./dom.js";

export const [BLUE, ORANGE, GREY, BLACK] = ["#1f5c8b", "#c8501e", "#77828b", "#1d252c"];
export const PALETTE = [ORANGE, BLUE, "#2e8b57", "#8856a7", "#b8860b", "#17a2cf", "#d6508b", "#6b4226"];

let loading;

function loadScript() {
  return new Promise((done) => {
    document.head.append(h("script", { src: "page/plotly.js", onload: () => done(true), onerror: () => done(false) }));
  });
}

// A busy service may refuse the first tries.
async function loadPlotly() {
  for (const seconds of [0.5, 1, 2, 4, 8]) {
    if (await loadScript()) return window.Plotly;
    await new Promise((done) => setTimeout(done, 1000 * seconds));
  }
  loading = null;
  throw new Error("Cannot load the charts. Try again.");
}

export const plotly = () => (loading ??= loadPlotly());

// Plotly reads tags and placeholders in its labels.
export const asText = (words) => words.replace(/[&<>%]/g, (char) => `&#${char.charCodeAt(0)};`);

export const axis = (text, more = {}) =>
  ({ title: { text, standoff: 6 }, gridcolor: "#e6e9ec", zeroline: false, automargin: true, fixedrange: true, ...more });

export async function draw(node, traces, layout) {
  const look = {
    font: { family: "system-ui, sans-serif", size: 12, color: BLACK },
    margin: { l: 50, r: 14, t: 10, b: 30 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    height: 290,
  };
  const config = { displayModeBar: false, responsive: true, showTips: false, doubleClick: false };
  node.style.height = `${layout.height ?? look.height}px`; // or a resize would fold it up
  await (await plotly()).react(node, traces, { ...look, ...layout }, config);
}

// Adds a titled chart to a parent that is already on the page.
export async function chart(parent, title, traces, layout) {
  const node = h("div", { role: "img", ariaLabel: title });
  parent.append(h("section", {}, h("h2", {}, title), node));
  await plotly();
  await draw(node, traces, layout);
}
