// The page's list of series, and the dialog that shows one. It follows page_charts.js in one script.
const data = JSON.parse(document.getElementById("data").textContent);
const find = selector => document.querySelector(selector);
const ROWS_AT_ONCE = 100;

const aligned = column => ({ class: `${column.numeric ? "number" : column.wraps ? "wraps" : ""}${column.minor ? " minor" : ""}` });
const opener = text => tag("button", { type: "button", class: "opens" }, text);
const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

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
