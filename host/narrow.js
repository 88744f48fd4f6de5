// On a narrow screen a figure is shown as its panels, one under another. Each has the whole width,
// its heading above it as text that wraps, and its own legend below.
function fitNarrowScreens(plot) {
  const PANEL_PX = 210, ROW_PX = 22, MOST_LEGEND_ENTRIES = 16, LABEL_CHARACTERS = 16;
  let layout; // a copy, since Plotly writes into what it is given
  const column = document.createElement("div");
  column.id = "panels";
  plot.after(column);

  const axisKey = (id) => `${id[0]}axis${id.slice(1)}`;
  const axisOf = (id) => layout[axisKey(id)] ?? {};
  const baseOf = (id) => axisOf(id).overlaying ?? id;
  const domainOf = (id) => axisOf(baseOf(id)).domain ?? [0, 1];
  const axesOf = (trace) => [trace.xaxis ?? "x", trace.yaxis ?? "y"];
  const leaderOf = (id) => axisOf(id).matches ?? id;

  function wrapped(text, characters) {
    const line = new RegExp(`(?=.{${characters + 1}})(.{1,${characters}}) `, "g");
    return String(text).replace(line, "$1<br>");
  }

  function plainText(label) {
    const untagged = label.replaceAll("<br>", "\n").replace(/<[^>]*>/g, "");
    return new DOMParser().parseFromString(untagged, "text/html").body.textContent;
  }

  function addText(tag, label) {
    if (!label) return;
    const element = column.appendChild(document.createElement(tag));
    element.textContent = plainText(label);
    element.style.whiteSpace = "pre-line";
  }

  // A menu acts on the whole figure, from which the panels are then drawn again.
  function addMenu(menu, index) {
    const select = column.appendChild(document.createElement("select"));
    select.style.cssText = "font: inherit; width: 100%; padding: 4px";
    select.append(...menu.buttons.map((button) => new Option(plainText(button.label))));
    select.selectedIndex = menu.active ?? 0;
    select.addEventListener("change", async () => {
      const { method, args } = menu.buttons[select.selectedIndex];
      plot.layout.updatemenus[index].active = select.selectedIndex;
      await Plotly[method](plot, ...args);
      await drawColumn();
    });
  }

  function findPanels() {
    const found = new Map();
    for (const trace of plot.data) {
      const [x, y] = axesOf(trace).map(baseOf);
      if (!found.has(x + y)) found.set(x + y, { x, y, traces: [] });
      found.get(x + y).traces.push(trace);
    }
    const byPlace = (a, b) =>
      domainOf(b.y)[1] - domainOf(a.y)[1] || domainOf(a.x)[0] - domainOf(b.x)[0];
    return [...found.values()].sort(byPlace);
  }

  function headingOf({ x, y }) {
    const [left, right] = domainOf(x);
    const isAbove = (note) =>
      note.xref == "paper" && note.x >= left && note.x <= right &&
      note.yref == "paper" && Math.abs(note.y - domainOf(y)[1]) < 1e-6;
    return layout.annotations?.find(isAbove)?.text;
  }

  // A shared axis was labelled on one panel only; now each needs the labels.
  function standingAlone(id, panel) {
    const { matches, ...axis } = axisOf(id);
    if (axis.overlaying) return axis.overlaying[0] == "x" ? { ...axis, matches, visible: false } : axis;
    const sharing = plot.data.flatMap(axesOf).filter((other) => leaderOf(other) == leaderOf(id));
    const title = axis.title?.text ?? sharing.map((other) => axisOf(other).title?.text).find(Boolean);
    const alone = { ...axis, domain: [0, 1], anchor: id == panel.x ? panel.y : panel.x };
    Object.assign(alone, { showticklabels: true, automargin: true });
    alone.title = { text: title && wrapped(title, id == panel.x ? 40 : 30), standoff: 6 };
    if (id == panel.x && axis.type != "category") alone.nticks = 5;
    if (axis.type == "category" && id == panel.y) {
      const names = categoriesOf(panel);
      alone.labelalias = Object.fromEntries(names.map((n) => [n, wrapped(n, LABEL_CHARACTERS)]));
    }
    return alone;
  }

  function categoriesOf(panel) {
    const values = panel.traces.flatMap((trace) => (Array.isArray(trace.y) ? trace.y : []));
    return [...new Set(values.filter((value) => typeof value == "string"))];
  }

  // A name that the whole figure's legend gave once is given in each panel that draws it.
  function withLegend(traces) {
    const named = plot.data.filter((trace) => trace.name && trace.showlegend !== false);
    const missing = new Set(named.length > 1 ? named.map((trace) => trace.name) : []);
    return traces.map((trace) => {
      const isHidden = trace.showlegend === false && traces.some((other) =>
        other.name == trace.name && other.showlegend !== false);
      const isShown = !isHidden && missing.delete(trace.name);
      const room = named.filter((other) => traces.includes(other)).indexOf(trace) < MOST_LEGEND_ENTRIES;
      return { ...trace, legend: "legend", showlegend: isShown && room };
    });
  }

  async function draw(panel) {
    addText("h3", headingOf(panel));
    const ids = [...new Set([panel.x, panel.y, ...panel.traces.flatMap(axesOf)])];
    const owns = (reference) => ids.includes(reference?.split(" ")[0]);
    const isHere = (item) => [item.xref, item.yref].some(owns) &&
      [item.xref, item.yref].every((reference) => owns(reference) || reference == "paper");
    const rows = categoriesOf(panel).length;
    const bars = panel.traces.filter((trace) => trace.type == "bar").length;
    const isSettingOfAll = ([key]) => !/^([xy]axis|legend)\d*$|^(title|width|updatemenus)$/.test(key);
    const own = {
      ...Object.fromEntries(Object.entries(layout).filter(isSettingOfAll)),
      ...Object.fromEntries(ids.map((id) => [axisKey(id), standingAlone(id, panel)])),
      annotations: layout.annotations?.filter(isHere),
      shapes: layout.shapes?.filter(isHere),
      height: 50 + Math.max(PANEL_PX, rows * Math.max(ROW_PX, 16 * bars)),
      margin: { l: 48, r: 20, t: 8, b: 42 },
      showlegend: true,
      legend: { orientation: "h", xref: "container", x: 0, yref: "container", y: 0,
        yanchor: "bottom", maxheight: 2000, tracegroupgap: 0, traceorder: "normal",
        title: { text: layout.legend?.title?.text, side: "top" } },
      dragmode: false, // a swipe scrolls the page
    };
    if (layout.coloraxis) {
      const { cmin, cmax } = plot._fullLayout.coloraxis ?? {}; // one scale serves every panel
      own.coloraxis = { ...layout.coloraxis, cmin, cmax, colorbar: { thickness: 10 } };
    }
    const place = column.appendChild(document.createElement("div"));
    await Plotly.newPlot(place, withLegend(panel.traces), own, { displayModeBar: false, responsive: true });
    const legendPx = place.querySelector(".legend")?.getBoundingClientRect().height ?? 0;
    place.style.height = `${own.height + legendPx}px`;
    await Plotly.relayout(place, { height: own.height + legendPx });
  }

  async function drawColumn() {
    layout = JSON.parse(JSON.stringify(plot.layout));
    column.querySelectorAll(":scope > div").forEach(Plotly.purge);
    column.replaceChildren();
    addText("h2", layout.title?.text);
    addText("p", layout.title?.subtitle?.text);
    layout.updatemenus?.forEach(addMenu);
    for (const panel of findPanels()) await draw(panel);
  }

  const narrow = matchMedia("(max-width: 740px)");
  async function show() {
    plot.hidden = narrow.matches;
    column.hidden = !narrow.matches;
    await (narrow.matches ? drawColumn() : Plotly.Plots.resize(plot));
  }
  narrow.addEventListener("change", show);
  return show();
}
