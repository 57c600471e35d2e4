"use strict";
// The page's charts. Here and in page.js, users' text becomes text nodes, never markup.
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
