// The design structure matrix: a picture of its marks, with the projects' blocks drawn over it.

const MOST_NAMED_ROWS = 50;
const MOST_NAMED_BLOCKS = 40;

// The rows in view by name where there is room, and otherwise their projects.
function matrixTicks(matrix, range, longest) {
  const [first, last] = [Math.max(0, Math.ceil(Math.min(...range))), Math.floor(Math.max(...range))];
  const blocks = matrix.blocks.filter((block) => block.end > first && block.first <= last);
  const ticks = last - first < MOST_NAMED_ROWS
    ? matrix.titles.slice(first, last + 1).map((title, index) => [first + index, title])
    : blocks.filter((_, index) => index % Math.ceil(blocks.length / MOST_NAMED_BLOCKS) === 0)
        .map((block) => [(Math.max(block.first, first) + Math.min(block.end - 1, last)) / 2, block.title]);
  return { tickvals: ticks.map(([at]) => at), ticktext: ticks.map(([, text]) => asLabel(text, longest)) };
}

function describeRow(matrix, at) {
  const row = Math.min(Math.round(at), matrix.titles.length - 1);
  return `${matrix.titles[row]} (${matrix.blocks.find((block) => row < block.end).title}, band ${matrix.bands[row]})`;
}

async function drawMatrix(matrix) {
  const chart = byId("matrix");
  const [size, step] = [matrix.titles.length, matrix.step];
  const whole = [-0.5, size - 0.5];
  const axis = { showgrid: false, zeroline: false, constrain: "domain", tickfont: { size: 11 }, automargin: true };
  const layout = {
    ...baseLayout(Math.min(860, 200 + 18 * size), { l: 20, r: 120, t: 20, b: 6, pad: 4 }),
    xaxis: { ...axis, ...matrixTicks(matrix, whole, 20), range: [...whole], side: "top", tickangle: -90 },
    yaxis: { ...axis, ...matrixTicks(matrix, whole), range: [...whole].reverse() },
    annotations: (size > MOST_NAMED_ROWS ? [] : matrix.blocks).map(({ title, first, end }) => ({
      text: `<b>${asLabel(title, 14)}</b>`, x: whole[1], y: (first + end - 1) / 2, xanchor: "left", xshift: 6, showarrow: false,
    })),
    shapes: matrix.blocks.map(({ first, end }) => ({
      type: "rect", x0: first - 0.5, x1: end - 0.5, y0: first - 0.5, y1: end - 0.5, line: { color: colours.value, width: 1.5 },
    })),
  };
  const centre = (step - 1) / 2;
  const picture = { type: "image", source: matrix.image, x0: centre, y0: centre, dx: step, dy: step, hoverinfo: "none" };
  await Plotly.newPlot(chart, [picture], layout, { ...CONFIG, doubleClick: "reset" });
  chart.on("plotly_hover", ({ points: [point] }) => {
    byId("cell").textContent = `Row: ${describeRow(matrix, point.y)}. Column: ${describeRow(matrix, point.x)}.`;
  });
  chart.on("plotly_relayout", (change) => {
    if (!Object.keys(change).some((key) => key.includes("range"))) return;
    const [x, y] = [matrixTicks(matrix, chart.layout.xaxis.range, 20), matrixTicks(matrix, chart.layout.yaxis.range)];
    Plotly.relayout(chart, { "xaxis.tickvals": x.tickvals, "xaxis.ticktext": x.ticktext, "yaxis.tickvals": y.tickvals, "yaxis.ticktext": y.ticktext });
  });
}
