// The page: the choice of a file, a result, a finding and a step, which the address keeps.

const report = JSON.parse(byId("report").textContent);
const all = (selector) => [...document.querySelectorAll(selector)];
const viewport = new Viewport(byId("viewport"), report.processes);
const [resultButtons, resultSections, fileLists] = ["#results button", ".result", ".file"].map(all);

// What is shown: the index of a file; a result and a finding, if there are any; and the
// indexes of one of their runs and of its frame.
const shown = { file: 0, result: null, finding: null, run: 0, frame: 0 };

const shownRuns = () => (shown.finding?.runs.length > 0 ? shown.finding.runs : shown.result?.runs ?? []);
const shownRun = () => shownRuns()[shown.run];
const lastFrame = () => (shownRun()?.frames.length ?? 1) - 1;

// choose marks one button of a list, which is then the list's only tab stop.
function choose(buttons, index, list) {
  const focused = buttons.includes(document.activeElement);
  buttons.forEach((button, i) => {
    button.ariaCurrent = i === index ? "true" : null;
    button.tabIndex = i === index ? 0 : -1;
  });
  if (index < 0) return;
  if (focused) buttons[index].focus({ preventScroll: true });
  scrollWithin(list, buttons[index]);
}

// gravest returns the result of a file that calls for most attention, if it has any.
function gravest(file) {
  return report.results.reduce((best, result) => (result.file === file && !(best?.gravity >= result.gravity) ? result : best), null);
}

function showResult(file, result, { finding, run = 0, frame } = {}) {
  Object.assign(shown, { file, result });
  const index = report.results.indexOf(result);
  for (const selector of [".model", ".about"]) all(selector).forEach((part, i) => (part.hidden = i !== file));
  fileLists.forEach((list, i) => (list.open = i === file));
  if (fileLists[file]) scrollWithin(byId("results"), fileLists[file].firstChild);
  choose(resultButtons, index, byId("results"));
  resultSections.forEach((section, i) => (section.hidden = i !== index));
  document.body.classList.toggle("wanted", resultButtons[index]?.matches(".passed") ?? false);

  const processes = report.files[file]?.processes ?? [];
  byId("picture").hidden = processes.length === 0;
  byId("chooser").hidden = !(byId("title").hidden = processes.length > 1);
  byId("process").replaceChildren(...processes.map((process) => {
    const faults = result?.findings.filter((finding) => finding.process === process).length;
    return new Option(report.processes[process].title + (faults ? ` (${faults})` : ""), process);
  }));
  showFinding(result?.findings.find(({ id }) => id && id === finding) ?? result?.findings[0], run, frame);
}

function showFinding(finding, run = 0, frame) {
  shown.finding = finding;
  const list = resultSections[report.results.indexOf(shown.result)]?.querySelector(".findings");
  [...(list?.children ?? [])].forEach((button, i) => (button.ariaCurrent = i + 1 === finding.number ? "true" : null));
  if (list) scrollWithin(list, list.children[finding.number - 1]);
  showRun(run < shownRuns().length ? run : 0, frame);
}

// showRun opens a run at its end, where the failure is, unless a frame is given.
function showRun(index, frame = Infinity) {
  shown.run = index;
  const [runs, run] = [shownRuns(), shownRun()];
  const button = (made, action) => Object.assign(made, { type: "button", onclick: () => act(action) });
  byId("run").hidden = !run;
  byId("calls").replaceChildren(...(runs.length > 1 ? runs : []).map(({ title }, i) =>
    Object.assign(button(element("button", "", title), () => showRun(i)), { ariaCurrent: i === index ? "true" : null })));
  byId("steps").replaceChildren(...(run?.frames ?? []).map((_, i) => button(stepButton(run, i), () => showFrame(i))));
  const cases = run?.frames[0].cases ?? [];
  byId("key-tokens").replaceChildren(...(cases.length > 1 ? [...cases.map((_, who) => caseSign(who)), "cases"] : [element("span", "key key-token", "token")]));
  shown.frame = NaN;
  showFrame(frame);
}

function showFrame(wanted) {
  const run = shownRun();
  const index = Math.max(0, Math.min(wanted, lastFrame()));
  const forward = index === shown.frame + 1;
  shown.frame = index;
  if (run) showStep(run, index);
  const own = shown.run === 0 && index === lastFrame() ? shown.finding?.process : undefined;
  const process = own ?? run?.process ?? shown.result?.process ?? report.files[shown.file]?.processes[0];
  if (process === undefined) return;
  const picture = showProcess(process);
  if (forward && process === run.process) run.frames[index].cases.forEach(({ passed }, who) => picture.travel(passed, who));
}

function showStep(run, index) {
  const steps = lastFrame() - 1;
  const length = `${steps} ${steps === 1 ? "step" : "steps"}`;
  byId("position").textContent = index === 0 ? `Start of ${length}` : index > steps ? `After ${length}` : `Step ${index} of ${steps}`;
  byId("first").ariaDisabled = byId("back").ariaDisabled = index === 0;
  byId("next").ariaDisabled = byId("last").ariaDisabled = index > steps;
  showData(run, run.frames[index], run.process === undefined);
  choose([...byId("steps").children], index, byId("steps"));
}

// showProcess draws what the result has to say of one process, and scrolls to
// the step or the fault.
function showProcess(index) {
  const [run, picture] = [shownRun(), viewport.show(index)];
  const [running, atEnd] = [run?.process === index, shown.frame === lastFrame()];
  byId("process").value = index;
  byId("title").textContent = picture.graph.title;
  byId("legend").hidden = !running;

  if (running) picture.showRun(run.frames.slice(0, shown.frame + 1));
  if (running && run.obligation <= shown.frame) picture.showObligation(run.frames[run.obligation].node);
  if (running && atEnd) picture.mark(run.faulty.flatMap((node) => picture.nodes[node]), "faulty", "reached", shown.finding?.severity ?? "error");
  const own = shown.result?.findings.filter((finding) => finding.process === index) ?? [];
  for (const finding of own) picture.showFinding(finding, atEnd && (finding.runs.length === 0 || finding === shown.finding));
  const fault = atEnd && own.length > 0 && picture.shapesOf(own.includes(shown.finding) ? shown.finding : own[0])[0];
  const latest = running && picture.nodes[run.frames.slice(0, shown.frame + 1).findLast((frame) => "node" in frame)?.node]?.[0];
  viewport.reveal(fault || picture.svg.querySelector(".decisive") || latest || picture.svg.querySelector(".token"));
  return picture;
}

// An address such as #deadlock/3 names a result and a frame, or "end". In a project
// the file and a colon come first, and a finding and the number of a run may follow.
// It goes by names, so that it outlasts a change to the model.
function showAddress() {
  const [path, frame, finding, run] = location.hash.slice(1).split("/");
  const [name, fileName] = path.split(":").reverse();
  const file = Math.max(0, report.files.findIndex(({ name }) => encodeURIComponent(name) === fileName));
  const result = report.results.find((result) => result.file === file && encodeURIComponent(result.name) === name);
  const id = result?.findings.find(({ id }) => encodeURIComponent(id) === finding)?.id;
  if (result) showResult(file, result, { finding: id, run: parseInt(run) || 0, frame: /^\d+$/.test(frame) ? +frame : undefined });
  else showResult(file, gravest(file));
}

// act does what the reader asks, and keeps it in the address. Until they have chosen
// anything, the page opens on whatever fails then.
function act(action) {
  action();
  const file = report.files.length > 1 ? `${encodeURIComponent(report.files[shown.file].name)}:` : "";
  const parts = [shown.result?.name ?? "", shown.frame < lastFrame() ? shown.frame : "end", shown.finding?.id ?? "", shown.run || ""];
  try {
    history.replaceState(null, "", `#${file}${parts.map(encodeURIComponent).join("/").replace(/\/+$/, "")}`);
  } catch {
    // Some browsers refuse this in a sandboxed frame, or when a key is held down.
  }
}

// watch loads the page again for each new revision, with the diagram zoomed and
// scrolled as it was.
function watch() {
  const view = viewport.element;
  const { zoom, left, top } = JSON.parse(sessionStorage.getItem("view")) ?? {};
  sessionStorage.removeItem("view");
  if (zoom && viewport.picture) {
    viewport.chosen = zoom;
    viewport.rescale();
    view.scrollTo(left, top);
  }
  const events = new EventSource("events");
  events.onerror = () => (byId("offline").hidden = false);
  events.onmessage = ({ data }) => {
    byId("offline").hidden = true;
    if (data === report.revision) return;
    events.close();
    sessionStorage.setItem("view", JSON.stringify({ zoom: viewport.chosen, left: view.scrollLeft, top: view.scrollTop }));
    location.reload();
  };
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

function showNeighbour(by) {
  const result = report.results[report.results.indexOf(shown.result) + by];
  if (result) showResult(result.file, result);
}

// handleKey reports whether it has used the key.
function handleKey({ key, shiftKey, target }) {
  const [dx, dy] = directions[key] ?? [0, 0];
  const button = byId(buttonOfKey[key]);
  if (shiftKey && key in directions) viewport.element.scrollBy(80 * dx, 80 * dy);
  else if (button?.offsetParent) button.click();
  else if (dy && target.closest("#steps")) act(() => showFrame(shown.frame + dy));
  else if (dy && !target.closest("#viewport, #data, .findings, footer")) act(() => showNeighbour(dy));
  else return false;
  return true;
}

for (const [id, action] of Object.entries(actions)) byId(id).onclick = () => (id.startsWith("zoom") ? action() : act(action));
byId("process").onchange = (event) => showProcess(+event.target.value);
report.results.forEach((result, index) => {
  resultButtons[index].onclick = () => act(() => showResult(result.file, result));
  resultSections[index].querySelectorAll(".findings button").forEach((button, i) => {
    button.onclick = () => act(() => showFinding(result.findings[i]));
  });
});
fileLists.forEach((list, file) => {
  list.firstChild.onclick = (event) => {
    if (file === shown.file) return;
    event.preventDefault();
    act(() => showResult(file, gravest(file)));
  };
});
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
  if (handleKey(event)) event.preventDefault();
});
addEventListener("hashchange", showAddress);
showAddress();
if (report.revision) watch();
