// The plots. Plotly reads a few HTML tags in its labels, so every name goes through `safe`.

const safe = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;")
  .replaceAll("%{", "%&#123;");
const label = (text) => safe(text.length > 40 ? `${text.slice(0, 20)}…${text.slice(-19)}` : text);
const INK = "#222";
const GREY = { color: "#888", width: 1 };

function draw(id, traces, layout, group) {
  const base = { font: { family: "system-ui, sans-serif", size: 12, color: INK }, hovermode: "closest", showlegend: false };
  const margin = { l: 50, r: 15, t: 30, b: 45, ...layout.margin };
  const config = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] };
  if (group?.simulated) { // a plot can be saved as a picture, away from the page's banner
    base.title = { text: "SIMULATED DATA", font: { size: 10, color: "#8a5a00" }, x: 0, y: 1, yanchor: "top", pad: { t: 4 } };
  }
  byId(id).style.height = `${layout.height + 8}px`;
  return Plotly.react(id, traces, { ...base, ...layout, margin }, config);
}

function drawMessage(id, text) {
  const annotations = [{ text, showarrow: false, xref: "paper", yref: "paper", x: 0, y: 0.5, xanchor: "left" }];
  const hidden = { visible: false };
  return draw(id, [], { height: 50, xaxis: hidden, yaxis: { ...hidden }, annotations, margin: { l: 0, t: 0, b: 0 } });
}

const axis = (title, more = {}) => ({ title: { text: title, standoff: 10 }, automargin: true, zeroline: false, gridcolor: "#e8e8e8", ...more });
const namedAxis = (names, more = {}) => axis("", {
  tickvals: names.map((_, index) => index), ticktext: names.map(label), range: [names.length - 0.5, -0.5], ...more,
});
const points = (rows, more) => ({
  type: "scatter", mode: "markers", hoverinfo: "text",
  x: rows.map((row) => row.x), y: rows.map((row) => row.y), hovertext: rows.map((row) => row.text), ...more,
});
const errorBars = (rows, key, colour) => ({
  type: "data", symmetric: false, color: colour, thickness: 1.2, width: 0,
  array: rows.map((row) => (row.ci ? row.ci[1] - row[key] : 0)),
  arrayminus: rows.map((row) => (row.ci ? row[key] - row.ci[0] : 0)),
});

function span(values) {
  const low = values.reduce((a, b) => Math.min(a, b), Infinity);
  const high = values.reduce((a, b) => Math.max(a, b), -Infinity);
  const margin = 0.05 * (high - low) || 0.05;
  return values.length ? [low - margin, high + margin] : [0, 1];
}

const own = (mapping, key) => (mapping && Object.hasOwn(mapping, key) ? mapping[key] : undefined);

function drawScores(group, datasets, levels) {
  const perRow = Math.max(1, Math.min(4, Math.floor(byId("score-plot").clientWidth / 270)));
  const rows = Math.ceil(datasets.length / perRow);
  const columns = Math.ceil(datasets.length / rows);
  const panel = levels.length * (levels.length > 12 ? 16 : 30) + 10;
  const total = rows * (panel + 70) - 70;
  const layout = { height: total + 80, annotations: [], shapes: [], margin: { b: 50 } };
  const range = span(datasets.flatMap((dataset) => [...dataset.scores.flat(), dataset.threshold]).filter((x) => x !== null));
  const traces = datasets.flatMap((dataset, index) => {
    const [row, column, suffix] = [Math.floor(index / columns), index % columns, index ? index + 1 : ""];
    const [xaxis, yaxis, top] = [`x${suffix}`, `y${suffix}`, 1 - (row * (panel + 70)) / total];
    const domain = [column / columns, (column + 0.94) / columns];
    const title = index + columns >= datasets.length ? safe(group.metric) : "";
    layout[`xaxis${suffix}`] = axis(title, { domain, range: [...range], anchor: yaxis, showline: true, tickangle: 0, nticks: 6 });
    layout[`yaxis${suffix}`] = namedAxis(levels, { domain: [Math.max(0, top - panel / total), top], anchor: xaxis, showticklabels: !column });
    layout.annotations.push({ text: `${label(dataset.name)} (n = ${dataset.subjects.length})`, showarrow: false,
      xref: "paper", yref: "paper", x: (domain[0] + domain[1]) / 2, y: top, xanchor: "center", yanchor: "bottom" });
    if (dataset.threshold !== null) {
      layout.shapes.push({ type: "line", xref: xaxis, yref: yaxis, x0: dataset.threshold, x1: dataset.threshold,
        y0: -0.5, y1: levels.length - 0.5, line: { ...GREY, dash: "dash" } });
    }
    const dots = levels.flatMap((level, y) => dataset.subjects.map((subject, k) => {
      const x = dataset.scores[k][group.levels.indexOf(level)];
      return { x, y: y + 0.6 * ((k + 1) / (dataset.subjects.length + 1) - 0.5), colour: group.looks[level][0],
        text: `${safe(dataset.name)}, subject ${safe(subject)}<br>${safe(level)}: ${number(x)}` };
    })).filter((dot) => dot.x !== null);
    const means = levels.flatMap((level, y) => {
      const found = own(group.summary[level].datasets, dataset.name);
      return found?.n_subjects > 1 ? [{ x: found.mean, y, ci: found.ci, text: `${safe(level)}: mean ${number(found.mean)} (${interval(found.ci)})` }] : [];
    });
    const marker = { color: dots.map((dot) => dot.colour), size: dataset.subjects.length > 20 ? 4 : 7, opacity: 0.75 };
    return [
      points(dots, { xaxis, yaxis, marker }),
      points(means, { xaxis, yaxis, marker: { symbol: "line-ns-open", size: 9, color: INK, line: { width: 2 } }, error_x: errorBars(means, "x", INK) }),
    ];
  });
  return draw("score-plot", traces, layout, group);
}

// `testOf(a, b)` gives the test of a against b, and `valueOf(level)` the position of the level's dot.
function drawRanking(group, levels, testOf, valueOf, valueTitle) {
  const dots = levels.map((level, y) => ({ x: valueOf(level), y, text: `${safe(level)}: ${number(valueOf(level))}` }));
  const marker = { size: 11, color: levels.map((x) => group.looks[x][0]), symbol: levels.map((x) => group.looks[x][2]) };
  const grid = (pick) => levels.map((a) => levels.map((b) => pick(a === b ? null : testOf(a, b), a, b)));
  const tested = (test) => test.p_verdict !== null;
  const roomy = levels.length <= 12 && byId("ranking-plot").clientWidth > 700;
  const matrix = {
    type: "heatmap", xaxis: "x2", zmin: -1, zmax: 1, showscale: false, xgap: 2, ygap: 2, hoverongaps: false, hoverinfo: "text",
    colorscale: [[0, "#f4c7a8"], [0.5, "#f0f0f0"], [0.75, "#b8e0c8"], [1, "#2166ac"]], texttemplate: "%{text}", textfont: { size: 11 },
    z: grid((test, a) => test && (test.verdict === "equivalent" ? 0.5 : test.better === null ? 0 : test.better === a ? 1 : -1)),
    text: grid((test, a) => {
      if (!test) return "";
      if (!tested(test)) return "?";
      if (test.verdict === "equivalent") return "=";
      return roomy ? number(test.difference, true) : test.better === null ? "" : test.better === a ? "+" : "−";
    }),
    hovertext: grid((test, a, b) => (test ? `${safe(a)} against ${safe(b)}<br>${safe(verdictSentence(test))}` : "")),
  };
  const alone = levels.length < 2;
  return draw("ranking-plot", [points(dots, { marker }), ...(alone ? [] : [matrix])], {
    height: levels.length * (levels.length > 12 ? 20 : 32) + (alone ? 90 : 150),
    xaxis: axis(safe(valueTitle), { domain: [0, 0.28], showline: true, ...(alone && { range: span([dots[0].x ?? 0]) }) }),
    xaxis2: namedAxis(levels, { domain: [0.32, Math.min(1, 0.32 + 0.1 * levels.length)], range: [-0.5, levels.length - 0.5], showgrid: false, tickangle: -40, ticks: "" }),
    yaxis: namedAxis(levels, { showgrid: false, ticks: "" }),
  }, group);
}

function drawPaired(group, datasets, a, b) {
  const [first, second] = [a, b].map((level) => group.levels.indexOf(level));
  const traces = datasets.map((dataset) => {
    const shared = dataset.sessions.filter(({ scores }) => scores[first] !== null && scores[second] !== null);
    const dots = [...new Set(shared.map((row) => row.subject))].map((subject) => {
      const rows = shared.filter((row) => row.subject === subject);
      const [y, x] = [first, second].map((column) => rows.reduce((sum, row) => sum + row.scores[column], 0) / rows.length);
      return { x, y, text: `${safe(dataset.name)}, subject ${safe(subject)}<br>${safe(a)}: ${number(y)}<br>${safe(b)}: ${number(x)}` };
    });
    const marker = { color: dataset.look[0], symbol: `${dataset.look[2]}-open`, size: dots.length > 20 ? 5 : 8 };
    return points(dots, { name: label(dataset.name), marker });
  });
  const range = span(traces.flatMap((trace) => [...trace.x, ...trace.y]));
  return draw("paired-plot", traces, {
    height: 430, showlegend: true,
    xaxis: axis(`B: ${label(b)}`, { range, constrain: "domain", showline: true }),
    yaxis: axis(`A: ${label(a)}`, { range: [...range], scaleanchor: "x", constrain: "domain", showline: true }),
    shapes: [{ type: "line", x0: range[0], y0: range[0], x1: range[1], y1: range[1], line: GREY, layer: "below" }],
  }, group);
}

// `tests` is a list of [name, test], the meta-analysis last if `combined`.
function drawForest(group, tests, combined) {
  const dots = tests.map(([name, test], y) => ({ x: test.smd, y, ci: test.smd_ci,
    text: `${safe(name)}: ${number(test.smd, true)} (${interval(test.smd_ci)}), corrected ${safe(pClause(test.p_verdict))}` }));
  if (!dots.some((dot) => dot.x !== null)) return drawMessage("forest-plot", "There is no standardised difference to show.");
  const last = (y) => combined && y === tests.length - 1;
  const marker = { color: INK, size: dots.map(({ y }) => (last(y) ? 13 : 8)), symbol: dots.map(({ y }) => (last(y) ? "diamond" : "square")) };
  return draw("forest-plot", [points(dots, { marker, error_x: errorBars(dots, "x", INK) })], {
    height: Math.max(430 * (tests.length > 6), 90 + 32 * tests.length),
    xaxis: axis("Standardised difference, A − B", { zeroline: true, zerolinecolor: "#888", rangemode: "tozero", showline: true }),
    yaxis: namedAxis(tests.map(([name]) => name)),
  }, group);
}

function drawTimes(group, datasets, levels) {
  const traces = levels.map((level) => points(
    datasets.flatMap((dataset) => dataset.times.filter((row) => row[0] === level).map(([, who, x, y]) => (
      { x, y, text: `${safe(dataset.name)}, ${safe(who)}<br>${safe(level)}: ${y.toPrecision(3)} s` }))),
    { name: label(level), marker: { color: group.looks[level][0], symbol: group.looks[level][2], size: 6, opacity: 0.7 } },
  ));
  if (!traces.some((trace) => trace.x.length)) return drawMessage("time-plot", "These scores come without fit times and data sizes.");
  const logarithmic = (title, key) => {
    const [low, high] = span(traces.flatMap((trace) => trace[key].filter((x) => x > 0).map(Math.log10)));
    return axis(title, { type: "log", showline: true, exponentformat: "none", range: [low, high], ...(high - low > 0.7 && { dtick: "D2", minorloglabels: "complete" }) });
  };
  const layout = { height: 440, showlegend: true, xaxis: logarithmic(group.sizeLabel, "x"), yaxis: logarithmic("Fit time (s)", "y") };
  const sizes = traces.flatMap((trace) => trace.x);
  if (Math.max(...sizes) < 1.15 * Math.min(...sizes)) { // one size would be one vertical line, so each pipeline gets a row
    traces.forEach((trace, row) => Object.assign(trace, { x: trace.y, y: trace.y.map((_, k) => row + 0.6 * ((k + 1) / (trace.y.length + 1) - 0.5)) }));
    const title = `Fit time (s), at about ${Math.round(sizes[0])} ${group.sizeLabel.toLowerCase()}`;
    Object.assign(layout, { height: 90 + 28 * levels.length, showlegend: false, xaxis: logarithmic(title, "x"), yaxis: namedAxis(levels) });
  }
  return draw("time-plot", traces, layout, group);
}

function drawCurve({ levels, byTrials, label: name }, groups, dataset) {
  const numeric = byTrials || levels.every((level) => Number.isFinite(Number(level)));
  const traces = groups.flatMap((group, index) => {
    const [colour, , symbol] = group.looks[group.levels[0]];
    const dots = levels.flatMap((level, place) => {
      const found = own(own(group.summary, level)?.datasets, dataset);
      const x = numeric ? found?.n_train ?? Number(level) : place + 0.5 * ((index + 0.5) / groups.length - 0.5);
      return found ? [{ x, y: found.mean, ci: found.ci,
        text: `${safe(group.pipeline)} at ${safe(level)}: ${number(found.mean)} (${interval(found.ci)}), n = ${found.n_subjects}` }] : [];
    }).sort((a, b) => a.x - b.x);
    const line = points(dots, { name: label(group.pipeline), legendgroup: `${index}`, marker: { color: colour, symbol } });
    if (!numeric) return [{ ...line, error_y: errorBars(dots, "y", colour) }];
    const known = dots.filter((dot) => dot.ci);
    const outline = [...known.map(({ x, ci }) => ({ x, y: ci[1] })), ...known.reverse().map(({ x, ci }) => ({ x, y: ci[0] }))];
    const band = { mode: "none", fill: "toself", fillcolor: `${colour}26`, hoverinfo: "skip", showlegend: false, legendgroup: `${index}` };
    return [points(outline, band), { ...line, mode: dots.length > 30 ? "lines" : "lines+markers", line: { color: colour } }];
  });
  const title = { text: safe(name) };
  const places = traces.flatMap((trace) => trace.x);
  const wide = !groups[0].course && Math.min(...places) > 0 && Math.max(...places) / Math.min(...places) > 50;
  const shapes = [...new Set(groups.map((group) => own(group.course?.chance, dataset) ?? null))].filter((y) => y !== null)
    .map((y) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { ...GREY, dash: "dash" } }));
  return draw("curve-plot", traces, {
    shapes,
    height: 460, showlegend: true, legend: { tracegroupgap: 0 }, yaxis: axis(safe(groups[0].metric)),
    xaxis: numeric ? axis(title.text, { type: wide ? "log" : "linear" }) : namedAxis(levels, { title, range: [-0.5, levels.length - 0.5] }),
  }, groups[0]);
}
