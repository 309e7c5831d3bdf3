"use strict";
// What all the charts share.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const colours = data.colours;
const CONFIG = { responsive: true, displayModeBar: false, showTips: false, showAxisRangeEntryBoxes: false };
const TIME_CONFIG = { ...CONFIG, doubleClick: false };
const LONGEST_LABEL = 34;

// Plotly reads a little HTML in every text, so each name must pass through here.
const asText = (name) => name.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function asLabel(name, longest = LONGEST_LABEL) {
  const letters = [...name];
  return asText(letters.length > longest ? letters.slice(0, longest - 1).join("") + "…" : name);
}

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function baseLayout(height, margin) {
  return {
    height,
    margin,
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: colours.ink },
    hoverlabel: { bgcolor: "white", bordercolor: colours.muted, font: { color: colours.ink }, align: "left" },
    hovermode: "closest",
    showlegend: false,
  };
}

// The page is marked busy until what it draws is on the screen.
async function drawn(draw) {
  document.body.ariaBusy = "true";
  await draw();
  document.body.ariaBusy = "false";
}

// The time axis over a range: with a calendar, the finest dates that have room.
function timeAxis({ axis, margin }, range) {
  const common = { range: [...range], gridcolor: colours.grid, zeroline: false, tickfont: { color: colours.muted } };
  if (!axis.levels.length) return { ...common, title: { text: axis.title, standoff: 4, font: { size: 12 } } };
  const room = Math.max(2, Math.floor((byId("gantt").clientWidth - margin) / 100));
  const inView = axis.levels.map((level) => level.filter(([time]) => time >= range[0] && time <= range[1]));
  const level = inView.find((ticks) => ticks.length <= 2 * room) ?? inView.at(-1);
  const ticks = level.filter((_, index) => index % Math.ceil(level.length / room) === 0);
  const ticktext = ticks.map(([, text, year], index) => (year === ticks[index - 1]?.[2] ? text : `${text} ${year}`));
  return { ...common, tickangle: 0, tickvals: ticks.map(([time]) => time), ticktext };
}
