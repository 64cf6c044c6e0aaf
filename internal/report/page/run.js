// A run: its list of steps and its tables of data. The report's text reaches the
// page only as text nodes, never as markup.

const byId = (id) => document.getElementById(id);

function element(name, className, ...children) {
  const made = document.createElement(name);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

// scrollWithin brings an item into view. Unlike scrollIntoView, it moves
// neither the page nor the place from which Tab goes on.
function scrollWithin(list, item) {
  const box = item.getBoundingClientRect();
  const view = list.getBoundingClientRect();
  list.scrollTop += Math.min(box.top - view.top, Math.max(box.bottom - view.bottom, 0));
}

function caseSign(index) {
  const sign = svgElement("svg", { class: "case", viewBox: "-11 -11 22 22", role: "img", "aria-label": `case ${index + 1}` });
  sign.append(caseMark(index));
  return sign;
}

// stepButton tells one frame of a run. Writes that other cases read are marked at
// both ends.
function stepButton(run, index) {
  const frame = run.frames[index];
  const isStep = index > 0 && index < run.frames.length - 1;
  const readers = run.frames.flatMap(({ reads = [] }, i) => (reads.some((read) => read.frame === index) ? [i] : []));
  const line = element("span", "", ...(frame.case ? [caseSign(frame.case - 1)] : []),
    element("span", "title", frame.title), " ", element("span", "values", frame.values ?? ""));
  if (run.obligation === index) line.append(" ", element("span", "tag obligation", "the obligation arises here"));
  if (readers.length > 0) {
    const names = readers.map((i) => (i < run.frames.length - 1 ? `in step ${i}` : "at the end"));
    line.append(" ", element("span", `tag written ${caseClass(frame.case - 1)}`, `read ${names.join(", ")}`));
  }
  return element("button", "", element("span", "count", isStep ? index : ""), line,
    ...(frame.reads ?? []).map((read) => element("span", `read ${caseClass(read.case - 1)}`, read.text)),
    ...(frame.spec ? [element("span", "spec", frame.spec)] : []));
}

// showData fills the tables. In the last frame, those that decide the property come first.
function showData(run, frame, numbered) {
  const last = frame === run.frames.at(-1);
  const decisive = (row) => last && row.decisive && "decisive";
  const tables = (relations, noteOf) => {
    const made = relations.flatMap((relation, t) => (relation.rows.length > 0 ? [table(relation, last, (row, r) => decisive(row) || noteOf(row, t, r))] : []));
    const empty = relations.filter(({ rows }) => rows.length === 0).map(({ name }) => name);
    const none = empty.length > 0 ? [element("p", "none", `no rows in ${empty.join(", ")}`)] : [];
    return [...new Set([...made.filter((table) => table.querySelector(".decisive")), ...made]), ...none];
  };
  showTables("variables", "Variables", run.vars.length > 0 ? [variableTable(run.vars, frame.cases)] : []);
  showTables("repository", "Repository", tables(numbered ? frame.repository.map(indexed) : frame.repository, (row) => row.change));
  showTables("catalog", "Catalog", tables(run.catalog, (_, t, r) => frame.picked?.some((at) => at.table === t && at.row === r) && "picked"));
  const data = byId("data");
  byId("stage").classList.toggle("no-data", data.querySelector("h3") === null);
  data.scrollTop = 0;
  const news = data.querySelector(".decisive, .changed, .added, .removed");
  if (news) scrollWithin(data, news);
}

function showTables(id, heading, tables) {
  byId(id).replaceChildren(...(tables.length > 0 ? [element("h3", "", heading), ...tables] : []));
}

// variableTable has a column for each case.
function variableTable(names, cases) {
  const rows = names.map((name, i) => element("tr", "", element("th", "", name), ...cases.map(({ vars }) => tableCell(vars[i], true))));
  const decided = rows.filter((row) => row.querySelector(".decisive"));
  const head = cases.length > 1 ? [element("tr", "", element("th", ""), ...cases.map((_, who) => element("th", "", caseSign(who))))] : [];
  return element("table", "", ...head, ...new Set([...decided, ...rows]));
}

// indexed numbers the rows of an MCMT file's arrays, as its steps do.
function indexed({ name, columns, rows }) {
  return { name, columns: ["#", ...columns], rows: rows.map(({ cells }, i) => ({ cells: [{ text: i + 1 }, ...cells] })) };
}

// table shows a relation, with the note that noteOf gives beside each row.
function table(relation, last, noteOf) {
  const rows = relation.rows.map((row, index) => {
    const note = noteOf(row, index);
    return element("tr", note, ...row.cells.map((cell) => tableCell(cell, last)), ...(note && note !== "decisive" ? [element("td", "remark", note)] : []));
  });
  return element("table", "",
    element("caption", "", relation.name),
    element("thead", "", element("tr", "", ...relation.columns.map((name) => element("th", "", name)))),
    element("tbody", "", ...rows));
}

function tableCell(cell, last) {
  const value = (name, { text, undef }) => element(name, undef && "undef", text);
  const made = cell.was ? element("td", "changed", value("del", cell.was), " → ", value("ins", cell)) : value("td", cell);
  if (last && cell.decisive) {
    made.classList.add("decisive");
    made.title = "The property depends on this value.";
  }
  return made;
}
