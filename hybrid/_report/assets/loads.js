// Each resource's load against its capacity, on the Gantt chart's time axis.

const LOAD_HEIGHT = 84;
const LOAD_SPACING = 18;
const LONGEST_LOAD_LABEL = 24;

// What these activities alone take of a resource, at each of its steps.
function shareOf(resource, activities) {
  const steps = new Map();
  for (const activity of activities) {
    const amount = activity.uses[resource.id] ?? 0;
    steps.set(activity.start, (steps.get(activity.start) ?? 0) + amount);
    steps.set(activity.finish, (steps.get(activity.finish) ?? 0) - amount);
  }
  let level = 0;
  return resource.times.map((time) => (level += steps.get(time) ?? 0));
}

function loadTraces(resource, yaxis, filtered) {
  const steps = { x: resource.times, yaxis, mode: "lines", hoverinfo: "skip" };
  const area = (name, y, fillcolor) => ({ ...steps, name, y, fill: "tozeroy", fillcolor, line: { shape: "hv", width: 0 } });
  const amount = (value) => value.toLocaleString("en", { maximumFractionDigits: 3 });
  return [
    {
      ...area("used", resource.used, colours.load),
      hoverinfo: "text",
      hovertext: resource.used.map((used, step) => `${amount(used)} of ${amount(resource.capacity[step])} in use`),
    },
    ...(filtered ? [area("share", shareOf(resource, filtered), colours.value)] : []),
    { ...steps, name: "capacity", y: resource.capacity, line: { shape: "hv", width: 1.5, color: colours.critical } },
  ];
}

function drawLoads(schedule, resources, filtered, range) {
  const height = resources.length * LOAD_HEIGHT;
  const bottom = schedule.axis.title ? 42 : 26;
  const axisName = (index) => (index ? `y${index + 1}` : "y");
  const layout = {
    ...baseLayout(height + bottom, { l: schedule.margin, r: 16, t: 0, b: bottom, pad: 4 }),
    hovermode: "x",
    xaxis: { ...timeAxis(schedule, range), anchor: axisName(resources.length - 1) },
    annotations: [],
  };
  resources.forEach((resource, index) => {
    const domain = [(resources.length - index - 1) * LOAD_HEIGHT, (resources.length - index) * LOAD_HEIGHT - LOAD_SPACING];
    const most = resource.capacity.reduce((a, b) => Math.max(a, b));
    layout[axisName(index).replace("y", "yaxis")] = {
      domain: domain.map((pixels) => pixels / height), range: [0, most * 1.08], tickvals: [0, most],
      fixedrange: true, showgrid: false, zerolinecolor: colours.grid, tickfont: { size: 11, color: colours.muted },
    };
    layout.annotations.push({
      text: `<b>${asLabel(resource.name, LONGEST_LOAD_LABEL)}</b><br>${resource.booked}`, showarrow: false, align: "right",
      xref: "paper", x: 0, xanchor: "right", xshift: -40, yref: "paper", y: (domain[0] + domain[1]) / 2 / height, yanchor: "middle",
    });
  });
  const traces = resources.flatMap((resource, index) => loadTraces(resource, axisName(index), filtered));
  byId("share").hidden = !filtered;
  byId("loads").style.height = `${layout.height}px`;
  return Plotly.react("loads", traces, layout, TIME_CONFIG);
}
