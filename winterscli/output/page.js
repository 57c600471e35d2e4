"use strict";
// Users' text reaches the page only as text nodes, never as markup.
const data = JSON.parse(document.getElementById("data").textContent);
const find = selector => document.querySelector(selector);
const ROWS_AT_ONCE = 100;
const COLOURS = {
  actual: ["#222222"], model: ["#0072b2"], bars: ["#0072b2"], alarms: ["#d55e00"], shade: ["#e6e6e6"],
  band: ["#d9eaf4", "#b3d5e8", "#8cc0dc"], rival: ["#009e73", "#e69f00", "#cc79a7"],
  marks: ["#e69f00", "#cc79a7", "#56b4e9"], points: ["#0072b2"], namedBars: ["#f0c566", "#80ceb9"],
};

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const tag = (name, attributes, ...children) => filled(document.createElement(name), attributes, children);
const shape = (name, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);
const aligned = column => ({ class: `${column.numeric ? "number" : column.wraps ? "wraps" : ""}${column.minor ? " minor" : ""}` });
const opener = text => tag("button", { type: "button", class: "opens" }, text);
const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

// Charts

const figure = value => value.toLocaleString("en", { maximumSignificantDigits: Math.abs(value) < 1e4 ? 4 : 15 });

const short = value => value.toLocaleString("en", { notation: Math.abs(value) < 1e5 ? "standard" : "compact", maximumSignificantDigits: 6 });
const capital = text => text[0].toUpperCase() + text.slice(1);

function valueTicks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10].map(size => size * power).find(size => (high - low) / size <= most);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step + 0);
}

function path(xs, ys, x, y) {
  const move = at => (at && ys[at - 1] !== null ? "L" : "M");
  return ys.map((value, at) => (value === null ? "" : `${move(at)}${x(xs[at])} ${y(value)}h0`)).join("");
}

function drawTrace(trace, x, y, top, bottom) {
  const { style, colour } = trace, half = (x(1) - x(0)) / 2;
  const each = draw => shape("g", { fill: colour },
    ...trace.x.flatMap((at, index) => (trace.y[index] === null ? [] : [draw(x(at), y(trace.y[index]))])));
  if (style === "shade") return each(left => shape("rect", { x: left - half, y: top, width: 2 * half + 0.5, height: bottom - top }));
  if (style === "bars") {
    const [shift, width] = trace.bar.map(periods => 2 * half * periods);
    return each((middle, end) => shape("path", { d: `M${middle + shift - width / 2} ${y(0)}V${end}h${width}V${y(0)}` }));
  }
  if (["marks", "alarms", "points"].includes(style)) return each((cx, cy) => shape("circle", { cx, cy, r: trace.x.length > 1 ? 3.5 : 5 }));
  if (style === "band") {
    const edge = values => values.map((value, at) => `${x(trace.x[at])} ${y(value)}`);
    const d = `M${[...edge(trace.y), ...edge(trace.top).reverse()].join("L")}Z`;
    return shape("path", { d, fill: colour, stroke: colour, "stroke-width": trace.x.length > 1 ? 0 : 8 });
  }
  return shape("path", {
    d: path(trace.x, trace.y, x, y), fill: "none", stroke: colour, "stroke-linecap": "round",
    "stroke-width": trace.x.length === 1 ? 6 : trace.x.length > 200 ? 1 : 1.8,
    "stroke-dasharray": style === "rival" ? "5 4" : "none",
  });
}

const drawNames = (trace, x, y) => (trace.names ?? []).flatMap((name, at) => [
  shape("circle", { cx: x(trace.x[at]), cy: y(trace.y[at]), r: 2.5, fill: trace.colour }),
  shape("text", { x: x(trace.x[at]) + 5, y: y(trace.y[at]) + 13, "font-size": 11 }, name),
]);

function drawPanel(panel, x, top, bottom, left, right) {
  const margin = (panel.range[1] - panel.range[0]) / 20;
  const low = panel.range[0] - margin, high = panel.range[1] + margin;
  const y = value => bottom - ((value - low) / (high - low)) * (bottom - top);
  const rule = (value, stroke, dashes = "none") =>
    shape("path", { d: `M${left} ${y(value)}H${right}`, stroke, "stroke-dasharray": dashes });
  const seen = {};
  for (const trace of panel.traces) {
    const colours = COLOURS[trace.style === "bars" && trace.label ? "namedBars" : trace.style];
    seen[trace.style] = (seen[trace.style] ?? -1) + 1;
    trace.colour = colours[Math.min(seen[trace.style], colours.length - 1)];
  }
  const drawn = shades => panel.traces.filter(trace => (trace.style === "shade") === shades)
    .map(trace => drawTrace(trace, x, y, top, bottom));
  return [
    shape("text", { x: 0, y: top - 13, fill: "#444" }, capital(panel.title)),
    ...drawn(true),
    ...valueTicks(low, high, (bottom - top) / 35).flatMap(value => [
      rule(value, "#e8e8e8"), shape("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, short(value)),
    ]),
    ...(panel.baseline === null ? [] : [rule(panel.baseline, "#999")]),
    ...panel.limits.map(limit => rule(limit, "#d55e00", "5 4")),
    ...drawn(false),
    ...panel.traces.flatMap(trace => drawNames(trace, x, y)),
  ];
}

// The legend, or with an x the values there.
function readout(chart, at) {
  return chart.panels.flatMap(panel => panel.traces.flatMap(trace => {
    const index = trace.x.indexOf(at), label = trace.label || panel.title;
    const key = tag("i", { style: `background: ${trace.colour}` });
    if (at === null) return trace.label ? [tag("span", {}, key, label)] : [];
    if (index < 0 || trace.y[index] === null) return [];
    const name = trace.names?.[index] ? ` (${trace.names[index]}):` : "";
    const values = [trace.y, trace.top].filter(Boolean).map(own => figure(own[index])).join(" to ");
    return [tag("span", {}, key, ["shade", "marks", "alarms"].includes(trace.style) ? label : `${label}${name} ${values}`)];
  }));
}

// Where the pointer can stop, what each stop is called, and the ticks that fit in so many pixels.
function axisOf(chart, room) {
  const [low, high] = chart.range;
  if (chart.title) {
    const stops = [...new Set(chart.panels.flatMap(panel => panel.traces.flatMap(trace => trace.x)))].sort((a, b) => a - b);
    const ticks = valueTicks(low, high, Math.max(room / 70, 3)).filter(at => Number.isInteger(at) || !stops.every(Number.isInteger));
    return { stops, label: figure, ticks: ticks.map(at => [at, short(at)]) };
  }
  const stops = Array.from({ length: high - low }, (_, at) => at), label = at => data.periods[chart.calendar][chart.first + at];
  const gap = label(0).length * 7 + 25, step = Math.ceil(stops.length / Math.floor(room / gap));
  const fits = at => at % step === 0 && ((high - at) / (high - low)) * room > gap / 2 - 22;
  return { stops, label, ticks: stops.filter(fits).map(at => [at, label(at)]) };
}

function drawChart(chart, room) {
  const width = Math.min(room, 832), left = 58, right = width - 10, [low, high] = chart.range;
  const x = at => left + ((at - low) / (high - low)) * (right - left), axis = axisOf(chart, right - left);
  let bottom = 0;
  const panels = chart.panels.flatMap((panel, number) =>
    drawPanel(panel, x, bottom + 28, (bottom += number ? 130 : 270), left, right));
  const centred = (across, down, text) => shape("text", { x: across, y: bottom + down, "text-anchor": "middle" }, text);
  const ticks = axis.ticks.map(([at, text]) => centred(x(at), 18, text));
  if (chart.title) ticks.push(centred(width / 2, 38, capital(chart.title)));
  const pointer = shape("path", { stroke: "#777" }), caption = tag("figcaption", { "aria-live": "polite" });
  const name = `${chart.panels[0].title}. The arrow keys read out its values.`;
  const drawing = shape("svg", { viewBox: `0 0 ${width} ${bottom + (chart.title ? 44 : 24)}`, tabindex: 0, role: "img", "aria-label": name },
    ...panels, ...ticks, pointer);
  let current = null;
  function point(at) {
    current = at === null ? null : Math.max(0, Math.min(axis.stops.length - 1, at));
    const stop = at === null ? null : axis.stops[current];
    pointer.setAttribute("d", at === null ? "" : `M${x(stop)} 28V${bottom}`);
    const place = at === null ? [] : [tag("span", {}, tag("b", {}, axis.label(stop)))];
    caption.replaceChildren(...place, ...readout(chart, stop));
  }
  drawing.onpointermove = drawing.onpointerdown = event => {
    const box = drawing.getBoundingClientRect(), across = ((event.clientX - box.left) * width) / box.width;
    const distances = axis.stops.map(stop => Math.abs(x(stop) - across));
    point(distances.indexOf(Math.min(...distances)));
  };
  drawing.onmouseleave = drawing.onblur = () => point(null);
  drawing.onkeydown = event => {
    const from = current ?? axis.stops.length;
    const to = { ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: Infinity }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    point(to);
  };
  point(null);
  return tag("figure", {}, drawing, caption);
}

// One series

function drawBlock(block) {
  if (!block.columns) return tag("p", { class: block.tone }, block.text);
  const head = block.columns.map(column => tag("th", { scope: "col", ...aligned(column) }, column.title ?? ""));
  const rows = block.columns[0].cells.map((_, at) =>
    tag("tr", {}, ...block.columns.map(column => tag("td", aligned(column), column.cells[at]))));
  const caption = block.title ? [tag("caption", {}, block.title)] : [];
  return tag("div", { class: "scroll" },
    tag("table", {}, ...caption, tag("thead", {}, tag("tr", {}, ...head)), tag("tbody", {}, ...rows)));
}

const NO_DETAIL = { tone: "hint", text: "This page has no room for its chart. To see it, run the command with --only and its id." };

function openSeries(rows, at) {
  const row = rows[at], heading = row.name ? `${row.id} (${row.name})` : row.id;
  const detail = row.detail ? JSON.parse(row.detail) : { heading, verdicts: [], blocks: [NO_DETAIL] };
  const dialog = find("dialog"), body = find("#detail");
  if (!dialog.open) dialog.showModal();
  find("#name").textContent = detail.heading;
  const chart = (detail.chart ?? []).map(part => drawChart(part, body.clientWidth));
  body.replaceChildren(...detail.verdicts.map(drawBlock), ...chart, ...detail.blocks.map(drawBlock));
  find("#previous").onclick = () => openSeries(rows, (at || rows.length) - 1);
  find("#next").onclick = () => openSeries(rows, (at + 1) % rows.length);
  find("#close").onclick = () => dialog.close();
}

// The catalogue

function trendLine([past = [], ahead = []]) {
  const x = at => 1 + (at * 88) / Math.max(past.length + ahead.length - 1, 1), y = height => 21 - height / 5;
  const line = (heights, start, stroke) =>
    shape("path", { d: path(heights.map((_, at) => start + at), heights, x, y), fill: "none", stroke });
  return shape("svg", { width: 90, height: 22, "aria-hidden": true },
    line(past, 0, "#555"), line([...past.slice(-1), ...ahead], past.length - 1, "#0072b2"));
}

const plain = text => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const collator = new Intl.Collator("en", { numeric: true });

// A menu for each column of groups and for the lifecycle, unless all series are alike in it.
function drawFilters(changed) {
  const filters = [
    ...data.groups.map((title, at) => ({ title: capital(title), of: row => row.groups[at] })),
    { title: "Lifecycle", of: row => row.lifecycle },
    { title: "Notice", of: row => row.notice },
  ];
  return filters.flatMap(filter => {
    const values = [...new Set(data.rows.map(filter.of))].sort(collator.compare);
    const offered = filter.title === "Lifecycle" || filter.title === "Notice" ? values.filter(Boolean) : values;
    if ((filter.title === "Lifecycle" ? offered : values).length < 2) return [];
    const menu = tag("select", { name: filter.title }, ...["all", ...offered].map(value => tag("option", {}, value || "(blank)")));
    menu.onchange = changed;
    find(".controls").append(tag("label", {}, `${filter.title} `, menu));
    return [{ ...filter, menu, chosen: () => offered[menu.selectedIndex - 1] }];
  });
}

// The plan of these items against their past, in money if any has a price.
function sumsOf(rows) {
  const items = rows.map(row => row.sums).filter(Boolean), priced = items.filter(([, , price]) => price !== null);
  if (!items.length) return "";
  const sum = at => (priced.length ? priced : items).reduce((total, own) => total + own[at] * (own[2] ?? 1), 0);
  const amount = value => figure(Math.abs(value) < 1000 ? value : Math.round(value)), plan = sum(0), past = sum(1);
  const percent = { style: "percent", signDisplay: "exceptZero", minimumFractionDigits: 1 };
  const unpriced = priced.length && items.filter(([ahead, before, price]) => price === null && (ahead || before)).length;
  return `Their plan ${priced.length ? "is worth" : "adds up to"} ${amount(plan)}` +
    (data.past ? `, against ${amount(past)} ${data.past}` : "") +
    (past > 0 ? ` (${(plan / past - 1).toLocaleString("en", percent)})` : "") +
    (unpriced ? `, without ${counted(unpriced, "item")} with no price.` : ".");
}

function listSeries() {
  const noticed = data.rows.some(row => row.notice);
  const named = data.rows.some(row => row.name);
  const longIds = data.rows.some(row => row.id.length > 10); // short ones leave their room to the names
  const columns = [
    { title: data.title, wraps: !named || longIds, text: row => row.id, draw: row => opener(row.id) },
    ...(named ? [{ title: "Name", wraps: true, text: row => row.name, draw: row => row.name }] : []),
    { title: "History", minor: true, draw: row => trendLine(row.trend) },
    ...(noticed ? [{ title: "Notice", wraps: true, text: row => row.notice, draw: row => tag("span", { class: "notice" }, row.notice) }] : []),
    ...data.columns.map((column, at) => ({ ...column, text: row => row.cells[at], draw: row => row.cells[at] })),
  ];
  const head = find("#catalogue thead"), body = find("#catalogue tbody");
  const filters = drawFilters(search);
  let sorted = data.rows, matches = [], showsRetired = false;
  for (const row of data.rows) row.words = plain([row.id, row.name, row.notice, ...row.groups].join(" "));

  function showUpTo(count) {
    for (let at = body.rows.length; at < Math.min(count, matches.length); at++) {
      const row = tag("tr", {}, ...columns.map(column => tag("td", aligned(column), column.draw(matches[at]))));
      row.onclick = () => openSeries(matches, at);
      body.append(row);
    }
    find("#more").hidden = body.rows.length === matches.length;
    find("#count").textContent = !matches.length ? "No series on this page matches." :
      `${figure(body.rows.length)} of ${figure(matches.length)} series` +
      (sorted === data.rows && matches[0].notice && !matches.at(-1).notice ? ", exceptions first." : ".");
  }

  // Retired items are one line at the end, unless they are asked for or nothing else matches.
  function search() {
    const typed = find("#search").value.trim(), words = plain(typed).split(/\s+/);
    const set = filters.map(filter => [filter, filter.chosen()]).filter(([, value]) => value !== undefined);
    const found = sorted.filter(row => set.every(([filter, value]) => filter.of(row) === value) && words.every(word => row.words.includes(word)));
    const others = found.filter(row => !row.aside), retired = found.filter(row => row.aside);
    const folded = others.length && !showsRetired && !set.some(([filter]) => filter.title === "Lifecycle");
    matches = folded ? others : sorted === data.rows ? [...others, ...retired] : found;
    find("#retired").hidden = !(folded && retired.length);
    find("#retired span").textContent = `Not shown: ${counted(retired.length, "retired item")}.`;
    const choices = [...set.map(([filter, value]) => `${filter.title}: ${value || "(blank)"}. `), typed && `Search: ${typed}. `].join("");
    find("#chosen").textContent = choices;
    find("#sums").textContent = choices && sumsOf(found) && sumsOf(found) + (folded && retired.length ? " That includes the retired." : "");
    body.replaceChildren();
    showUpTo(ROWS_AT_ONCE);
  }

  // Numbers start with the largest. A third click brings back the first order.
  function sortBy(column, cell) {
    const ways = column.numeric ? ["descending", "ascending"] : ["ascending", "descending"];
    const way = ways[ways.indexOf(cell.getAttribute("aria-sort")) + 1], sign = way === "ascending" ? 1 : -1;
    for (const other of head.querySelectorAll("th")) other.removeAttribute("aria-sort");
    if (way) cell.setAttribute("aria-sort", way);
    const number = text => Number(text.replaceAll(",", ""));
    const compare = (one, other) =>
      !one - !other || sign * (column.numeric ? number(one) - number(other) : collator.compare(one, other));
    sorted = way ? [...data.rows].sort((one, other) => compare(column.text(one), column.text(other))) : data.rows;
    search();
  }

  head.append(tag("tr", {}, ...columns.map(column => {
    const title = column.text ? tag("button", { type: "button" }, column.title) : column.title;
    const cell = tag("th", { scope: "col", ...aligned(column) }, title);
    if (column.text) cell.onclick = () => sortBy(column, cell);
    return cell;
  })));
  find("#search").oninput = search;
  find("#retired button").onclick = () => {
    const first = matches.length;
    showsRetired = true;
    search();
    showUpTo(first + ROWS_AT_ONCE);
    body.rows[first].querySelector("button").focus();
  };
  find("#more").onclick = () => {
    const first = body.rows.length;
    showUpTo(first + 5 * ROWS_AT_ONCE);
    body.rows[first].querySelector("button").focus();
  };
  addEventListener("beforeprint", () => find("dialog").open || showUpTo(Infinity));
  search();
  for (const table of document.querySelectorAll(".static")) table.remove();
  find("#catalogue").hidden = false;
}

// A row of the tables above the list opens its series too.
function linkTables() {
  const byPosition = new Map(data.rows.map(row => [String(row.at), row]));
  for (const body of document.querySelectorAll("tbody")) {
    const lines = [...body.rows].filter(line => byPosition.has(line.dataset.at));
    lines.forEach((line, at) => {
      line.cells[0].replaceChildren(opener(line.cells[0].textContent));
      line.onclick = () => openSeries(lines.map(one => byPosition.get(one.dataset.at)), at);
    });
  }
}

linkTables();
if (find("#catalogue")) listSeries();
find("#drawing")?.replaceChildren(...data.chart.map(part => drawChart(part, find("#drawing").clientWidth)));
