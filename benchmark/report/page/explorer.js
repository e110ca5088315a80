// Ties the controls to the plots and tables.

const data = JSON.parse(byId("data").textContent);
const currentGroup = () => data.groups[byId("group").selectedIndex];
const chosenDatasets = () => checked("datasets", currentGroup().datasets);
const NO_TEST = { verdict: "not enough data", better: null, difference: null, difference_ci: null, smd: null, p_verdict: null };

function verdictSentence(test) {
  if (test.better !== null) return `${test.better} is better (corrected ${pClause(test.p_verdict)}).`;
  if (test.verdict === "equivalent") return `Equivalent within ${currentGroup().margin} (corrected ${pClause(test.p_equivalence)}).`;
  if (test.verdict === "undecided") return `Undecided (corrected ${pClause(test.p_verdict)}).`;
  return test.verdict === "not testable" ? "Not testable: the differences in rank do not vary." : "Not enough data.";
}

const findPair = (group, a, b) => group.pairs.find((pair) => (pair.a === a && pair.b === b) || (pair.a === b && pair.b === a));

// A stored test is of pair.a minus pair.b; this turns it to read `first` minus the other.
function turned(test, pair, first) {
  if (!test) return NO_TEST;
  if (pair.a === first) return test;
  const minus = (value) => (typeof value === "number" ? -value : null);
  const flip = (bounds) => bounds && [-bounds[1], -bounds[0]];
  return { ...test, difference: minus(test.difference), difference_ci: flip(test.difference_ci),
    smd: minus(test.smd), smd_ci: flip(test.smd_ci), wins: test.wins && [test.wins[1], test.wins[0]] };
}

function showGroup() {
  const group = currentGroup();
  fillChecklist("datasets", "Datasets", group.datasets.map((dataset) => dataset.name), showSelection);
  const colours = group.ranking.map((level) => group.looks[level][0]);
  fillChecklist("levels", group.pipeline === null ? "Pipelines" : group.factor, group.ranking, showSelection, colours);
  fillSelect("pair-a", group.ranking, 0);
  fillSelect("pair-b", group.ranking, 1);
  fillSelect("confusion-pipeline", confusedPipelines(group));
  byId("dataset-rule").textContent = group.datasetRule;
  byId("pair-section").hidden = !group.pairs.length;
  byId("confusion-section").hidden = !group.confusions.length;
  showSelection();
}

function showSelection() {
  const [group, datasets] = [currentGroup(), chosenDatasets()];
  const levels = checked("levels", group.ranking);
  if (datasets.length && levels.length) {
    drawScores(group, datasets, levels);
    showRanking(group, datasets, levels);
    drawTimes(group, datasets, levels);
  } else {
    for (const id of ["score-plot", "ranking-plot", "time-plot"]) drawMessage(id, "Tick at least one box in each list above.");
  }
  fillTable("ranking-table", group.rankingTable.header, group.rankingTable.rows.filter((row) => levels.includes(row[0])));
  byId("dataset-verdicts").replaceChildren(...datasets.map(({ name, verdicts: [first, ...rest] }) => {
    const heading = [element("b", {}, name), `: ${first ?? ""}`];
    if (!rest.length) return element("p", {}, ...heading);
    const more = element("ul", {}, ...rest.map((sentence) => element("li", {}, sentence)));
    return element("details", { open: rest.length < 4 }, element("summary", {}, ...heading), more);
  }));
  showScoreTable(group, datasets, levels);
  showPair();
  showConfusions();
}

function showRanking(group, datasets, levels) {
  const only = datasets.length === 1 && group.datasets.length > 1 ? datasets[0].name : null;
  const byEffect = only === null && group.levels.length > 1 && Object.keys(group.relative_effects).length > 0;
  const valueOf = (level) => {
    if (byEffect) return group.relative_effects[level];
    return (only === null ? group.summary[level] : own(group.summary[level].datasets, only))?.mean ?? null;
  };
  const testOf = (a, b) => {
    const pair = findPair(group, a, b);
    return turned(only === null ? pair : own(pair.datasets, only), pair, a);
  };
  const partial = datasets.length < group.datasets.length ? ", also the unticked ones; tick a single one for its own tests" : "";
  byId("ranking-scope").textContent = only === null ? `${group.rule}, on all datasets${partial}.` : `Within ${only}: ${group.datasetRule}`;
  const ordered = byEffect ? levels : [...levels].sort((a, b) => (valueOf(b) ?? -1e300) - (valueOf(a) ?? -1e300));
  drawRanking(group, ordered, testOf, valueOf, byEffect ? "Relative effect" : `Mean ${group.metric}`).then((plot) => {
    plot.removeAllListeners("plotly_click");
    plot.on("plotly_click", ({ points: [cell] }) => {
      if (cell.data.type !== "heatmap") return;
      byId("pair-a").selectedIndex = group.ranking.indexOf(ordered[cell.y]);
      byId("pair-b").selectedIndex = group.ranking.indexOf(ordered[cell.x]);
      showPair();
      byId("pair-section").scrollIntoView({ behavior: "smooth" });
    });
  });
}

function showPair() {
  const [group, datasets] = [currentGroup(), chosenDatasets()];
  if (!group.pairs.length) return;
  const [a, b] = ["pair-a", "pair-b"].map((id) => group.ranking[byId(id).selectedIndex]);
  const pair = findPair(group, a, b);
  const scope = group.datasets.length > 1 ? "Over all datasets: " : "";
  byId("pair-verdict").textContent = pair ? scope + verdictSentence(pair) : "Choose two that differ.";
  byId("pair-details").textContent = pair ? pairDetails(group, turned(pair, pair, a)) : "";
  const tests = pair ? datasets.map(({ name }) => [name, turned(own(pair.datasets, name), pair, a)]) : [];
  const combined = Boolean(pair) && Object.keys(pair.datasets).length > 1;
  drawPaired(group, datasets, a, b);
  drawForest(group, combined ? [...tests, ["All datasets", turned({ ...pair.meta_analysis, p_verdict: pair.p_verdict }, pair, a)]] : tests, combined);
  const header = ["Dataset", "Subjects", "A − B", group.confidence, "Standardised", "Corrected p", "Verdict"];
  fillTable("pair-table", header, tests.map(([name, test]) => [
    name, String(test.n_subjects ?? "n/a"), number(test.difference, true), interval(test.difference_ci), number(test.smd, true),
    pValue(test.p_verdict),
    test.better === null ? test.verdict : `${test.better === a ? "A" : "B"} is better`,
  ]));
}

function pairDetails(group, test) {
  if (test.difference === null) return "";
  const parts = [
    `Mean difference A − B: ${number(test.difference, true)} (${group.confidence} ${interval(test.difference_ci)}, uncorrected).`,
    `A scored higher for ${test.wins[0]} of ${test.n_subjects} subjects, B for ${test.wins[1]}.`,
  ];
  if (test.missing.some(Boolean)) parts.push(`This rests on the ${test.n_sessions} sessions that both have; ${test.missing[0] + test.missing[1]} more have only one score.`);
  if (test.subjects_needed) parts.push(`About ${test.subjects_needed} subjects in all would show a true difference of ${group.margin} four times in five.`);
  return parts.join(" ");
}

function showScoreTable(group, datasets, levels) {
  const columns = levels.map((level) => group.levels.indexOf(level));
  const rows = datasets.flatMap((dataset) => dataset.sessions.map((row) => [
    dataset.name, row.subject, row.session, number(row.threshold),
    ...columns.map((column) => ({ text: number(row.scores[column]), className: row.above.includes(column) ? "above" : "" })),
  ]));
  fillTable("score-table", ["Dataset", "Subject", "Session", "Chance threshold", ...levels], rows, 3);
}

function confusedPipelines(group) {
  const names = new Set(group.confusions.map((confusion) => confusion.pipeline));
  return [...new Set([...group.ranking.filter((level) => names.has(level)), ...names])];
}

function showConfusions() {
  const [group, names] = [currentGroup(), chosenDatasets().map((dataset) => dataset.name)];
  const pipeline = confusedPipelines(group)[byId("confusion-pipeline").selectedIndex];
  const shown = group.confusions.filter((confusion) => confusion.pipeline === pipeline && names.includes(confusion.dataset));
  byId("confusions").replaceChildren(...shown.map(confusionTable));
}

function showCurve(changed) {
  const curve = data.curves[byId("curve").selectedIndex];
  const groups = curve.groups.map((index) => data.groups[index]);
  const names = [...new Set(groups.flatMap((group) => group.datasets.map((dataset) => dataset.name)))];
  if (changed) fillSelect("curve-dataset", names);
  drawCurve(curve, groups, names[byId("curve-dataset").selectedIndex]);
}

if (byId("explore")) {
  // The courses over time come last, and have a curve alone.
  fillSelect("group", data.groups.filter((group) => !group.course).map((group) => group.title), data.first);
  byId("group").onchange = showGroup;
  byId("pair-a").onchange = byId("pair-b").onchange = showPair;
  byId("confusion-pipeline").onchange = showConfusions;
  showGroup();
}
if (data.curves.length) {
  fillSelect("curve", data.curves.map(({ groups: [first] }) => `${data.groups[first].factor}: ${data.groups[first].family}`));
  byId("curve").onchange = () => showCurve(true);
  byId("curve-dataset").onchange = () => showCurve(false);
  showCurve(true);
}
