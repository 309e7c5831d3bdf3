// The Gantt chart. Its vertical axis counts pixels from the top.

const ROW_HEIGHT = 20;
const COMPACT_HEIGHT = 900; // what the lanes together aim for
const MOST_BARS = 6000; // past this, only the projects are drawn

// Where each project's block and each activity's bar stand.
function arrange(projects, activities, inRows) {
  const groups = new Map();
  for (const activity of activities) {
    if (!groups.has(activity.project)) groups.set(activity.project, []);
    if (activities.length <= MOST_BARS) groups.get(activity.project).push(activity);
  }
  const blocks = [...groups].map(([number, members]) => {
    const lanes = [...new Set(members.map((activity) => activity.lane))].sort((a, b) => a - b);
    const slots = members.map((activity, index) => (inRows ? index : lanes.indexOf(activity.lane)));
    return { ...projects[number], number, members, slots, count: inRows ? members.length : lanes.length };
  });
  const slotCount = blocks.reduce((sum, block) => sum + block.count, 0);
  const pitch = inRows ? ROW_HEIGHT : Math.max(3, Math.min(14, Math.floor(COMPACT_HEIGHT / slotCount)));
  const heading = inRows ? ROW_HEIGHT + 4 : 11;
  const bars = [];
  let height = 0;
  for (const block of blocks) {
    block.top = height;
    block.y = height + heading / 2 + 1;
    block.members.forEach((activity, index) => {
      bars.push({ ...activity, y: height + heading + (block.slots[index] + 0.5) * pitch, block });
    });
    height = block.bottom = height + Math.max(ROW_HEIGHT, heading + block.count * pitch + 4);
  }
  return { blocks, bars, pitch, height: Math.max(height, ROW_HEIGHT) };
}

function activityHover(bar) {
  const lines = [
    [bar.block.title, bar.mode].filter(Boolean).join(", "),
    `${bar.startText} to ${bar.finishText} (${bar.length})`,
    bar.usesText,
    bar.deadlineText && `Deadline: ${bar.deadlineText}`,
    bar.hold && `Critical: ${bar.hold}`,
  ];
  return [`<b>${asLabel(bar.title, 100)}</b>`, ...lines.filter(Boolean).map((line) => asLabel(line, 100))].join("<br>");
}

const barColour = (bar) => (bar.hold ? colours.critical : bar.block.colour);

function barTrace(name, items, more) {
  return {
    name,
    type: "bar",
    orientation: "h",
    base: items.map((item) => item.start),
    x: items.map((item) => item.finish - item.start),
    y: items.map((item) => item.y),
    hoverinfo: "text",
    ...more,
  };
}

function markerTrace(name, items, field, marker, hover) {
  const [x, y] = [items.map((item) => item[field]), items.map((item) => item.y)];
  return { name, mode: "markers", x, y, marker, hovertext: items.map(hover), hoverinfo: "text" };
}

// A line from each critical activity back to the one that it waits for.
function chainTrace(bars) {
  const byNumber = new Map(bars.map((bar) => [bar.id, bar]));
  const steps = bars.filter((bar) => byNumber.has(bar.after)).map((bar) => [byNumber.get(bar.after), bar]);
  return {
    name: "chain",
    mode: "lines",
    x: steps.flatMap(([from, to]) => [Math.min(from.finish, Math.max(from.start, to.start)), to.start, null]),
    y: steps.flatMap(([from, to]) => [from.y, to.y, null]),
    line: { color: colours.critical, width: 1, dash: "dot", shape: "vh" },
    hoverinfo: "skip",
  };
}

function ganttTraces({ blocks, bars, pitch }, inRows) {
  const work = bars.filter((bar) => bar.finish > bar.start);
  const milestones = bars.filter((bar) => bar.finish === bar.start);
  const limits = [...blocks, ...bars].filter((item) => item.deadline !== null);
  return [
    barTrace("projects", blocks, {
      width: inRows ? 6 : 4,
      marker: { color: colours.ink },
      customdata: blocks.map((block) => block.number),
      hovertext: blocks.map((block) => `<b>${asLabel(block.title, 100)}</b><br>${block.dates}`),
    }),
    barTrace("activities", work, {
      width: inRows ? 13 : pitch,
      marker: { color: work.map(barColour), line: { color: "white", width: pitch > 4 ? 0.8 : 0.4 } },
      hovertext: work.map(activityHover),
      ...(inRows && { text: work.map((bar) => asLabel(bar.mode, 20)), textposition: "outside", constraintext: "none" }),
      outsidetextfont: { size: 11, color: colours.muted },
    }),
    chainTrace(inRows ? bars : []),
    markerTrace("milestones", milestones, "start",
      { symbol: "diamond", size: Math.min(9, pitch), color: milestones.map(barColour) }, activityHover),
    markerTrace("deadlines", limits, "deadline",
      { symbol: "triangle-down", size: inRows ? 12 : 9, color: colours.deadline, line: { color: colours.ink, width: 1 } },
      (item) => `${asLabel(item.title, 100)}: due by ${item.deadlineText}`),
  ];
}

function drawGantt(schedule, activities, inRows, range) {
  const plan = arrange(schedule.projects, activities, inRows);
  const labels = plan.blocks.map((block) => [
    inRows ? block.y : (block.top + block.bottom) / 2,
    `<b>${asLabel(block.title, LONGEST_LABEL - 4)}</b>`,
  ]);
  if (inRows) labels.push(...plan.bars.map((bar) => [bar.y, asLabel(bar.title)]));
  const top = schedule.axis.title ? 42 : 24;
  const layout = {
    ...baseLayout(plan.height + top + 4, { l: schedule.margin, r: 16, t: top, b: 4, pad: 4 }),
    barmode: "overlay",
    xaxis: { ...timeAxis(schedule, range), side: "top", showgrid: true },
    yaxis: {
      range: [plan.height, 0], fixedrange: true, showgrid: false, zeroline: false,
      tickvals: labels.map(([y]) => y), ticktext: labels.map(([, text]) => text),
    },
    shapes: plan.blocks.filter((_, index) => index % 2 === 0).map((block) => ({
      type: "rect", xref: "paper", x0: 0, x1: 1, y0: block.top, y1: block.bottom,
      fillcolor: "rgba(110, 135, 175, 0.07)", line: { width: 0 }, layer: "below",
    })),
  };
  byId("gantt").style.height = `${layout.height}px`;
  return Plotly.react("gantt", ganttTraces(plan, inRows), layout, TIME_CONFIG);
}
