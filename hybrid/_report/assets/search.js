// How the search went, and how a method did on the sub-instances of a validation.

const LEGEND_ABOVE = { showlegend: true, legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" } };

const titled = (text, more) => ({ title: { text, font: { size: 12 } }, gridcolor: colours.grid, zeroline: false, ...more });

function drawSearch(search) {
  const known = (values) => values.some((value) => value !== null);
  const line = (name, y, style, more) => ({ name, x: search.seconds, y, mode: "lines", line: { shape: "hv", ...style }, ...more });
  const traces = [
    line("mean of the population", search.mean, { color: colours.load, width: 1.5 }),
    line("best schedule", search.best, { color: colours.value, width: 2.5 }),
    line("proved lower bound", search.bound, { color: colours.bound, width: 2.5 }),
    line("size of the network", search.cells, { color: colours.muted, width: 1.5 }, { yaxis: "y2" }),
  ].filter((trace) => known(trace.y));
  const withCells = known(search.cells);
  const mostCells = Math.max(1, ...search.cells);
  const layout = {
    ...baseLayout(withCells ? 420 : 320, { l: 70, r: 16, t: 34, b: 56 }),
    ...LEGEND_ABOVE,
    hovermode: "x",
    xaxis: titled("seconds", {
      anchor: withCells ? "y2" : "y",
      ...(search.logarithmic && { type: "log", dtick: "D2", minorloglabels: "complete" }),
    }),
    yaxis: titled(search.title, { domain: [withCells ? 0.3 : 0, 1] }),
    yaxis2: titled("cells", { domain: [0, 0.22], range: [0, 1.15 * mostCells], tickvals: [0, mostCells] }),
  };
  return Plotly.newPlot("search", traces, layout, CONFIG);
}

function drawGaps(gaps) {
  const place = (size) => gaps.sizes.indexOf(size);
  const traces = [
    {
      name: "a sub-instance", mode: "markers", marker: { color: colours.load, size: 9, line: { color: "white", width: 1 } },
      x: gaps.points.map(([size], index) => place(size) - 0.08 - 0.03 * (index % 6)),
      y: gaps.points.map(([, gap]) => gap),
      hovertext: gaps.points.map(([, gap, name]) => `${asLabel(name, 100)}: ${gap.toFixed(1)}%`), hoverinfo: "text",
    },
    {
      name: "mean, with its 95% interval", mode: "markers", marker: { color: colours.value, size: 10 },
      x: gaps.sizes.map(place), y: gaps.means, hoverinfo: "y",
      error_y: { array: gaps.above, arrayminus: gaps.below, color: colours.value },
    },
  ];
  const top = Math.max(1, ...gaps.points.map(([, gap]) => gap), ...gaps.means.map((mean, index) => mean + gaps.above[index]));
  const layout = {
    ...baseLayout(320, { l: 70, r: 16, t: 34, b: 56 }),
    ...LEGEND_ABOVE,
    xaxis: titled("activities", {
      range: [-0.6, gaps.sizes.length - 0.4], showgrid: false,
      tickvals: gaps.sizes.map(place), ticktext: gaps.sizes.map((size) => `up to ${size}`),
    }),
    yaxis: titled("gap to the optimum", { range: [-0.06 * top, 1.08 * top], ticksuffix: "%" }),
  };
  return Plotly.newPlot("gaps", traces, layout, CONFIG);
}
