// Numbers, form controls and tables. Names enter the page only as text nodes.

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function number(value, signed = false) {
  if (value === null || value === undefined) return "n/a";
  const digits = Math.abs(value) < 10 ? 3 : 1;
  // Exact halves, such as 0.0625, go to the even digit, as in the tables that Python wrote.
  const isHalf = Math.abs(value * 2 ** (digits + 1)) % 2 === 1;
  const rounded = isHalf ? (2 * Math.round((value * 10 ** digits) / 2)) / 10 ** digits : value;
  return (signed && value >= 0 ? "+" : "") + rounded.toFixed(digits);
}

const interval = (bounds) => (bounds ? `${number(bounds[0])} to ${number(bounds[1])}` : "n/a");
const pValue = (p) => (p !== null && p < 0.001 ? "< 0.001" : p > 0.99 ? "> 0.99" : number(p));
const pClause = (p) => `p ${/^[<>]/.test(pValue(p)) ? "" : "= "}${pValue(p)}`;

function fillSelect(id, labels, chosen = 0) {
  byId(id).replaceChildren(...labels.map((label) => element("option", {}, label)));
  byId(id).selectedIndex = chosen;
}

function fillChecklist(id, heading, labels, onChange, colours = []) {
  const boxes = labels.map(() => element("input", { type: "checkbox", checked: true, onchange: onChange }));
  boxes.forEach((box, index) => (box.style.accentColor = colours[index] ?? "#555"));
  const setAll = (checked) => () => {
    boxes.forEach((box) => (box.checked = checked));
    onChange();
  };
  const buttons = [["all", true], ["none", false]].map(([text, state]) =>
    element("button", { type: "button", onclick: setAll(state) }, text));
  byId(id).replaceChildren(
    element("legend", {}, heading, ...buttons),
    ...labels.map((label, index) => element("label", {}, boxes[index], " ", label)),
  );
}

function checked(id, items) {
  const boxes = byId(id).querySelectorAll("input");
  return items.filter((_, index) => boxes[index].checked);
}

// A cell is a string, or {text, className}. The first `names` columns sort as text, the others by their first number.
function fillTable(id, header, rows, names = 1) {
  const cell = (value) => (typeof value === "string" ? element("td", {}, value)
    : element("td", { className: value.className }, value.text));
  const body = element("tbody");
  for (const row of rows) body.append(element("tr", {}, ...row.map(cell)));
  const collator = new Intl.Collator("en", { numeric: true });
  const heads = header.map((text, column) => element("th", { scope: "col" },
    element("button", { type: "button", onclick: () => sortBy(column) }, text)));

  function sortBy(column) {
    const sign = heads[column].ariaSort === "ascending" ? -1 : 1;
    heads.forEach((head) => head.removeAttribute("aria-sort"));
    heads[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const keyed = [...body.rows].map((row) => {
      const text = row.cells[column].textContent;
      const value = column < names ? NaN : text.startsWith("<") ? 0 : text.startsWith(">") ? 1 : parseFloat(text);
      return { row, text, value, isText: Number.isNaN(value) };
    });
    keyed.sort((a, b) => a.isText - b.isText || sign * (a.isText ? collator.compare(a.text, b.text) : a.value - b.value));
    for (const { row } of keyed) body.append(row);
  }
  byId(id).replaceChildren(element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body));
}

function confusionTable({ dataset, classes, counts }) {
  const rows = counts.map((row, index) => {
    const total = row.reduce((sum, count) => sum + count, 0) || 1;
    const cells = row.map((count) => {
      const cell = element("td", { title: `${((100 * count) / total).toFixed(1)}% of the row` }, String(count));
      cell.style.background = `rgba(33, 102, 172, ${(0.65 * count) / total})`;
      return cell;
    });
    return element("tr", {}, element("th", { scope: "row" }, String(classes[index])), ...cells);
  });
  const head = element("tr", {}, element("td"), ...classes.map((name) => element("th", { scope: "col" }, String(name))));
  return element("table", {}, element("caption", {}, dataset), element("tbody", {}, head, ...rows));
}
