// The filters and the zoom, which the Gantt chart, the loads and the table follow together.

const MOST_ROWS = 80; // past this, the automatic layout is the compact one
const MOST_LOADS = 6;
const MOST_TABLE_ROWS = 3000;

function filterActivities(schedule) {
  const [project, resource] = [byId("project").value, byId("resource").value];
  const words = byId("find").value.trim().toLowerCase();
  const criticalOnly = byId("critical").checked;
  return schedule.activities.filter(
    (activity) =>
      (project === "" || activity.project === Number(project)) &&
      (resource === "" || resource in activity.uses) &&
      (!criticalOnly || activity.hold) &&
      activity.title.toLowerCase().includes(words),
  );
}

function chooseLoads(schedule, activities, showAll) {
  const chosen = byId("resource").value;
  const used = new Set(chosen ? [chosen] : activities.flatMap((activity) => Object.keys(activity.uses)));
  const wanted = schedule.resources.filter((resource) => !used.size || used.has(String(resource.id)));
  byId("all-loads").hidden = wanted.length <= MOST_LOADS;
  byId("all-loads").textContent = showAll ? `Show the first ${MOST_LOADS}` : `Show all ${wanted.length} resources`;
  return showAll ? wanted : wanted.slice(0, MOST_LOADS);
}

function tableColumns(schedule) {
  return [
    { name: "Project", text: (a) => schedule.projects[a.project].title, order: (a) => a.project },
    { name: "Activity", text: (a) => a.title, order: (a) => a.id },
    { name: "Mode", text: (a) => a.mode, short: true },
    { name: "Start", text: (a) => a.startText, order: (a) => a.start, short: true },
    { name: "Finish", text: (a) => a.finishText, order: (a) => a.finish, short: true },
    { name: "Duration", text: (a) => a.length, order: (a) => a.finish - a.start, short: true },
    { name: "Deadline", text: (a) => a.deadlineText, order: (a) => a.deadline ?? Number.MAX_VALUE, short: true },
    { name: "Resources", text: (a) => a.usesText },
    { name: "Critical chain", text: (a) => a.hold },
  ].filter((column) => schedule.activities.some(column.text));
}

function fillTable(columns, activities, { column, sign }) {
  const compare = (a, b) => (column.order ? column.order(a) - column.order(b) : column.text(a).localeCompare(column.text(b)));
  const rows = [...activities].sort((a, b) => sign * compare(a, b)).slice(0, MOST_TABLE_ROWS).map((activity) => {
    const row = Object.assign(document.createElement("tr"), { className: activity.hold ? "critical" : "" });
    row.append(...columns.map(({ text, short }) => Object.assign(element("td", text(activity)), short && { className: "short" })));
    return row;
  });
  byId("activities").tBodies[0].replaceChildren(...rows);
  byId("listed").textContent = rows.length < activities.length
    ? `The first ${rows.length.toLocaleString("en")} are listed: filter the schedule above to see the others.`
    : "The schedule's filters apply here too. Click a heading to sort.";
}

// Gives the function that lists a set of activities.
function startTable(schedule) {
  const columns = tableColumns(schedule);
  let [listed, sorting] = [[], { column: columns[0], sign: 1 }];
  const headings = columns.map((column) => {
    const heading = Object.assign(document.createElement("th"), { scope: "col" });
    heading.appendChild(element("button", column.name)).onclick = () => {
      sorting = { column, sign: heading.ariaSort === "ascending" ? -1 : 1 };
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sorting.sign > 0 ? "ascending" : "descending";
      fillTable(columns, listed, sorting);
    };
    return heading;
  });
  byId("activities").tHead.rows[0].append(...headings);
  return (activities) => fillTable(columns, (listed = activities), sorting);
}

// One margin for both charts, so that their time axes line up whatever is filtered.
function labelMargin({ activities, projects, resources }) {
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = `bold 12px ${getComputedStyle(document.body).fontFamily}`;
  const width = (name) => pen.measureText(name.slice(0, LONGEST_LABEL)).width;
  const widths = [...activities, ...projects].map(({ title }) => width(title) + 12);
  widths.push(...resources.map(({ name }) => width(name.slice(0, LONGEST_LOAD_LABEL)) + 50));
  return Math.ceil(widths.reduce((a, b) => Math.max(a, b), 125));
}

async function startSchedule(schedule) {
  schedule.margin = labelMargin(schedule);
  const whole = [-0.012 * schedule.axis.end, 1.06 * schedule.axis.end];
  const list = startTable(schedule);
  let [range, activities, allLoads] = [whole, [], false];

  async function drawCharts() {
    const layout = byId("layout").value || (activities.length <= MOST_ROWS ? "rows" : "lanes");
    const filtered = activities.length < schedule.activities.length ? activities : null;
    await drawGantt(schedule, activities, layout === "rows", range);
    if (byId("loads")) await drawLoads(schedule, chooseLoads(schedule, activities, allLoads), filtered, range);
  }

  function applyFilters() {
    activities = filterActivities(schedule);
    const [shown, all] = [activities, schedule.activities].map((items) => items.length.toLocaleString("en"));
    byId("shown").textContent = `${shown} of ${all} activities` + (activities.length > MOST_BARS ? ": filter to see their bars" : "");
    list(activities);
    return drawCharts();
  }

  function zoom(wanted) {
    const [start, end] = [Math.max(whole[0], wanted[0]), Math.min(whole[1], wanted[1])];
    range = start < end ? [start, end] : whole;
    return drawn(drawCharts);
  }

  function scale(factor) {
    const [middle, half] = [(range[0] + range[1]) / 2, ((range[1] - range[0]) / 2) * factor];
    return zoom([middle - half, middle + half]);
  }

  schedule.projects.forEach((project, number) => byId("project").add(new Option(project.title, number)));
  for (const resource of schedule.resources) byId("resource").add(new Option(resource.name, resource.id));
  await applyFilters();

  byId("controls").oninput = () => drawn(applyFilters);
  byId("zoom-in").onclick = () => scale(0.5);
  byId("zoom-out").onclick = () => scale(2);
  byId("zoom-all").onclick = () => zoom(whole);
  byId("all-loads")?.addEventListener("click", () => {
    allLoads = !allLoads;
    drawn(drawCharts);
  });
  for (const chart of [byId("gantt"), byId("loads")].filter(Boolean)) {
    chart.on("plotly_relayout", (change) => {
      if ("xaxis.range[0]" in change || "xaxis.range[1]" in change) zoom(chart.layout.xaxis.range);
    });
    chart.on("plotly_doubleclick", () => zoom(whole));
  }
  byId("gantt").on("plotly_click", ({ points: [point] }) => {
    if (point.data.name !== "projects") return;
    byId("project").value = byId("project").value === "" ? point.customdata : "";
    drawn(applyFilters).then(() => byId("schedule").scrollIntoView());
  });
}
