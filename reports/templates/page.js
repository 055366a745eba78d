"use strict";
// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#555555"];

const LANGUAGE = JSON.parse(document.getElementById("language").textContent);

// A message in the page's language, with its {fields} filled in. Give it a literal, so that it is found for the catalogue.
function say(message, values = {}) {
  const template = Object.hasOwn(LANGUAGE.said, message) ? LANGUAGE.said[message] : message;
  return template.replace(/\{(\w+)\}/g, (field, name) => values[name] ?? field);
}

function amount(value) {
  if (value === null || value === undefined) return "-";
  if (Math.abs(value) < 100) return value.toLocaleString(LANGUAGE.locale, { maximumSignificantDigits: 6 });
  return value.toLocaleString(LANGUAGE.locale, { minimumFractionDigits: 2, maximumFractionDigits: 2 }).replace(/[.,]00$/, "");
}

function percent(fraction) {
  return fraction === null ? "-" : (100 * fraction).toLocaleString(LANGUAGE.locale, { maximumSignificantDigits: 3 }) + "%";
}

// Plotly reads some tags in its labels, so every text is escaped on its way in.
function asLabels(value) {
  if (typeof value === "string") return value.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/\n/g, "<br>");
  if (Array.isArray(value)) return value.map(asLabels);
  if (value === null || typeof value !== "object") return value;
  const entries = Object.entries(value).map(([key, item]) => [key, key === "hovertemplate" ? item : asLabels(item)]);
  return Object.fromEntries(entries);
}

function draw(element, chart) {
  const { traces, x, y, layout = {} } = asLabels(chart);
  const axis = (title, own) => ({
    title: { text: title, standoff: 8 }, automargin: true, gridcolor: "#e8ebef", zeroline: false,
    separatethousands: true, exponentformat: "B", ...own,
  });
  return Plotly.react(element, traces, {
    colorway: COLOURS, font: { family: "system-ui, Segoe UI, Arial, sans-serif", size: 12 },
    margin: { l: 50, r: 16, t: 10, b: 40 }, hovermode: "closest", dragmode: false, separators: LANGUAGE.separators,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    ...layout, xaxis: axis(x, layout.xaxis), yaxis: axis(y, layout.yaxis),
  }, { responsive: true, displayModeBar: false });
}

function make(tag, text, className) {
  const element = document.createElement(tag);
  if (text !== undefined) element.textContent = text;
  if (className) element.className = className;
  return element;
}

function fitCharts() {
  for (const chart of document.querySelectorAll(".js-plotly-plot")) {
    if (chart.clientWidth) Plotly.relayout(chart, { autosize: true });
  }
}

document.addEventListener("DOMContentLoaded", () => {
  for (const data of document.querySelectorAll(".chart-data")) {
    draw(data.previousElementSibling, JSON.parse(data.textContent));
  }
});
matchMedia("print").addEventListener("change", fitCharts);
