// The page: the choice of a result and a step, and the tables of data. The
// report's text reaches the page only as text nodes, never as markup.

const report = JSON.parse(document.getElementById("report").textContent);
const byId = (id) => document.getElementById(id);
const viewport = report.processes && new Viewport(byId("viewport"), report.processes);
const resultButtons = [...byId("results").children];
const resultSections = [...document.querySelectorAll(".result")];

// What is shown: a result, and the index of a frame of its run.
const shown = { result: null, frame: 0 };

function element(name, className, ...children) {
  const made = document.createElement(name);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

// choose marks one button of a list, which is then the list's only tab stop.
function choose(buttons, index) {
  const focused = buttons.includes(document.activeElement);
  buttons.forEach((button, i) => {
    button.ariaCurrent = i === index ? "true" : null;
    button.tabIndex = i === index ? 0 : -1;
  });
  if (focused) buttons[index].focus({ preventScroll: true });
  scrollWithin(buttons[index].parentElement, buttons[index]);
}

// scrollWithin brings an item into view. Unlike scrollIntoView, it moves
// neither the page nor the place from which Tab goes on.
function scrollWithin(list, item) {
  const box = item.getBoundingClientRect();
  const view = list.getBoundingClientRect();
  list.scrollTop += Math.min(box.top - view.top, Math.max(box.bottom - view.bottom, 0));
}

function showResult(index, frame = 0) {
  const result = report.results[index];
  if (!result) return;
  shown.result = result;
  choose(resultButtons, index);
  resultSections.forEach((section, i) => (section.hidden = i !== index));
  byId("run").hidden = !result.run;
  byId("steps").replaceChildren(...(result.run?.frames.map(stepButton) ?? []));
  showFrame(frame);
}

function stepButton(frame, index, frames) {
  const isStep = index > 0 && index < frames.length - 1;
  const button = element("button", "",
    element("span", "count", isStep ? index : ""),
    element("span", "", element("span", "title", frame.title), " ", element("span", "values", frame.values ?? "")));
  const spec = "node" in frame && report.processes[shown.result.process].nodes[frame.node].spec;
  if (spec) button.append(element("span", "spec", spec));
  button.onclick = () => showFrame(index);
  return button;
}

function lastFrame() {
  return (shown.result?.run?.frames.length ?? 1) - 1;
}

function showFrame(wanted) {
  const { name, run, process } = shown.result;
  const index = Math.max(0, Math.min(wanted, lastFrame()));
  const forward = index === shown.frame + 1;
  shown.frame = index;
  if (run) showStep(run, index);
  if (viewport) {
    const picture = showProcess(process);
    if (forward) picture.travel(run.frames[index].passed);
  }
  try {
    history.replaceState(null, "", `#${encodeURIComponent(name)}/${index}`);
  } catch {
    // Some browsers refuse this in a sandboxed frame, or when a key is held down.
  }
}

function showStep(run, index) {
  const steps = lastFrame() - 1;
  const length = `${steps} ${steps === 1 ? "step" : "steps"}`;
  byId("position").textContent = index === 0 ? `Start of ${length}` : index > steps ? `After ${length}` : `Step ${index} of ${steps}`;
  byId("first").ariaDisabled = byId("back").ariaDisabled = index === 0;
  byId("next").ariaDisabled = byId("last").ariaDisabled = index > steps;
  showData(run, run.frames[index]);
  choose([...byId("steps").children], index);
}

function showData(run, frame) {
  const variables = frame.vars.map((cell, i) => element("tr", "", element("th", "", run.vars[i]), tableCell(cell)));
  showTables("variables", "Variables", variables.length > 0 ? [element("table", "", ...variables)] : []);
  showTables("repository", "Repository", frame.repository.map((relation) => table(viewport ? relation : indexed(relation), (row) => row.change)));
  showTables("catalog", "Catalog", run.catalog.map((relation, t) =>
    table(relation, (_, r) => frame.picked?.some((at) => at.table === t && at.row === r) && "picked")));
  byId("stage").classList.toggle("no-data", byId("data").querySelector("table") === null);
  const change = byId("data").querySelector(".changed, .added, .removed");
  if (change) scrollWithin(byId("data"), change);
}

function showTables(id, heading, tables) {
  byId(id).replaceChildren(...(tables.length > 0 ? [element("h3", "", heading), ...tables] : []));
}

// indexed numbers the rows of an MCMT file's arrays, as its steps do.
function indexed({ name, columns, rows }) {
  return { name, columns: ["#", ...columns], rows: rows.map(({ cells }, i) => ({ cells: [{ text: i + 1 }, ...cells] })) };
}

// table shows a relation, with the note that noteOf gives beside each row.
function table(relation, noteOf) {
  const rows = relation.rows.map((row, index) => {
    const note = noteOf(row, index);
    return element("tr", note, ...row.cells.map(tableCell), ...(note ? [element("td", "note", note)] : []));
  });
  if (rows.length === 0) {
    rows.push(element("tr", "", element("td", "none", "no rows")));
    rows[0].firstChild.colSpan = relation.columns.length;
  }
  return element("table", "",
    element("caption", "", relation.name),
    element("thead", "", element("tr", "", ...relation.columns.map((name) => element("th", "", name)))),
    element("tbody", "", ...rows));
}

function tableCell(cell) {
  const value = (name, { text, undef }) => element(name, undef && "undef", text);
  return cell.was ? element("td", "changed", value("del", cell.was), " → ", value("ins", cell)) : value("td", cell);
}

// showProcess draws what the result has to say of one process, and scrolls to
// the step or the fault.
function showProcess(index) {
  const { run, process, findings = [] } = shown.result ?? {};
  const picture = viewport.show(index);
  const frame = index === process && run?.frames[shown.frame];
  const atEnd = shown.frame === lastFrame();
  if (byId("process")) byId("process").selectedIndex = index;
  byId("legend").hidden = !frame;

  if (frame) picture.showRun(run.frames.slice(0, shown.frame + 1));
  const own = findings.filter((finding) => finding.process === index);
  for (const finding of own) picture.showFinding(finding, atEnd);
  const fault = atEnd && own.length > 0 ? picture.shapesOf(own[0])[0] : null;
  viewport.reveal(fault ?? picture.svg.querySelector(".fired, .token") ?? picture.svg.querySelector(".node"));
  return picture;
}

function showFinding(finding) {
  showFrame(lastFrame());
  if (viewport) viewport.reveal(showProcess(finding.process).shapesOf(finding)[0]);
}

// showAddress opens the result and frame of an address such as #deadlock/3, or
// else the first result that failed.
function showAddress() {
  const [name, frame] = location.hash.slice(1).split("/");
  const named = report.results.findIndex((result) => encodeURIComponent(result.name) === name);
  const failed = resultButtons.findIndex((button) => button.classList.contains("failed"));
  if (named >= 0) showResult(named, parseInt(frame) || 0);
  else showResult(Math.max(failed, 0));
}

const actions = {
  first: () => showFrame(0),
  back: () => showFrame(shown.frame - 1),
  next: () => showFrame(shown.frame + 1),
  last: () => showFrame(lastFrame()),
  "zoom-in": () => viewport.zoom(1.25),
  "zoom-out": () => viewport.zoom(0.8),
  "zoom-fit": () => viewport.fit(),
};
const buttonOfKey = {
  Home: "first", ArrowLeft: "back", ArrowRight: "next", End: "last",
  "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "zoom-fit",
};
const directions = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// handleKey reports whether it has used the key.
function handleKey({ key, shiftKey, target }) {
  const [dx, dy] = directions[key] ?? [0, 0];
  const button = byId(buttonOfKey[key]);
  if (shiftKey && viewport && key in directions) viewport.element.scrollBy(80 * dx, 80 * dy);
  else if (button?.offsetParent) button.click();
  else if (dy && target.closest("#steps")) showFrame(shown.frame + dy);
  else if (dy && !target.closest("#viewport, #data, .findings, footer")) showResult(report.results.indexOf(shown.result) + dy);
  else return false;
  return true;
}

report.results ??= [];
for (const [id, action] of Object.entries(actions)) byId(id)?.addEventListener("click", action);
byId("process")?.addEventListener("change", (event) => showProcess(event.target.selectedIndex));
report.results.forEach((result, index) => {
  resultButtons[index].onclick = () => showResult(index);
  resultSections[index].querySelectorAll(".findings button").forEach((button, i) => {
    button.onclick = () => showFinding(result.findings[i]);
  });
});
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
  if (handleKey(event)) event.preventDefault();
});
addEventListener("hashchange", showAddress);
if (viewport) showProcess(0);
showAddress();
