"use strict";
// What any page may have: a check to fetch, a job to follow, a front to pick from, and files to drop. page.js comes first.
const byId = (id) => document.getElementById(id);

function sayThat(parent, text) {
  parent.querySelector(":scope > .problems")?.remove();
  const list = make("ul", undefined, "problems");
  list.role = "alert";
  list.append(make("li", text));
  parent.append(list);
}

async function showCheck(place) {
  const answer = await fetch(place.dataset.check).catch(() => null);
  if (!answer?.ok) return place.replaceChildren(make("p", say("The case could not be checked. Load the page again."), "warning"));
  place.innerHTML = (await answer.text()).trim(); // our own template, in which every text is escaped
  place.dataset.checked = "";
  document.dispatchEvent(new Event("checked"));
}

function frontTrace(name, pairs, style) {
  const sorted = [...pairs].sort((a, b) => a[0] - b[0]);
  const text = sorted.map(([cost, risk]) => `${say("Cost")} ${amount(Math.round(cost))}\n${say("Risk")} ${amount(Math.round(risk))}`);
  return { name, text, x: sorted.map((pair) => pair[0]), y: sorted.map((pair) => pair[1]), hoverinfo: "text", cliponaxis: false, ...style };
}

const frontBefore = (pairs) => frontTrace(say("The front before"), pairs, { mode: "lines", hoverinfo: "skip", line: { color: "#7a838d", dash: "dot" } });

function drawFront(element, traces, currency) {
  const [x, y] = [say("Cost"), say("Risk")].map((label) => (currency ? `${label} (${currency})` : label));
  return draw(element, { traces, x, y, layout: { showlegend: true, xaxis: { rangemode: "tozero" }, yaxis: { rangemode: "tozero" } } });
}

async function follow(place) {
  byId("stop").addEventListener("click", () => fetch(place.dataset.stop, { method: "POST" }));
  let drawn = -1;
  for (;;) {
    const job = await fetch(place.dataset.job).then((answer) => answer.json()).catch(() => null);
    if (!job) return sayThat(place, say("maintopt no longer answers. Start it again: all that was saved is still there."));
    if (job.state !== "running") return location.reload();
    const [done, total] = job.solves;
    if (total) Object.assign(place.querySelector("progress"), { value: done, max: total });
    const status = job.is_stopping ? say("Stopping, with what has been found...") : total ? say("Solved: {done} of {total}", { done, total }) : say("Working...");
    if (byId("progress").textContent !== status) byId("progress").textContent = status;
    if (job.is_stopping) byId("stop").textContent = say("Stop at once, and keep nothing");
    if (byId("live") && drawn < job.found.length) {
      drawn = job.found.length;
      await drawFront(byId("live"), [
        frontBefore(job.earlier),
        frontTrace(say("Found so far, and not yet checked"), job.found, { mode: "markers", marker: { size: 9, color: COLOURS[0] } }),
      ]);
      byId("live").dataset.found = drawn;
    }
    await new Promise((resume) => setTimeout(resume, 250));
  }
}

async function drawPicker(element) {
  const { points, chosen, recommended, earlier, currency } = JSON.parse(byId("points").textContent);
  const trace = (name, some, style) => ({ ...frontTrace(name, some.map((p) => [p.cost, p.risk]), style), customdata: some.map((p) => p.point) });
  const marked = (number) => points.filter((p) => p.point === number);
  await drawFront(element, [
    frontBefore(earlier),
    trace(say("Best plans"), points, { mode: "lines+markers", marker: { size: 8 }, line: { color: COLOURS[0] } }),
    trace(say("Recommended"), marked(recommended), { mode: "markers", marker: { symbol: "star", size: 14, color: COLOURS[1], line: { width: 1, color: "#222" } } }),
    trace(say("Shown below"), marked(chosen), { mode: "markers", marker: { symbol: "circle-open", size: 20, color: "#111", line: { width: 2 } } }),
  ], currency);
  element.on("plotly_click", (event) => {
    const query = new URLSearchParams(location.search);
    query.set("point", event.points[0].customdata);
    location.assign(`${element.dataset.assets}?${query}`);
  });
}

function takeDrops(zone) {
  zone.addEventListener("dragover", (event) => { event.preventDefault(); zone.classList.add("over"); });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    zone.querySelector("input").files = event.dataTransfer.files;
  });
}

// The server refuses it too, but only after taking it in.
function refuseTooMuch(event) {
  const most = Number(document.body.dataset.mostUploaded);
  const files = [...event.target.querySelectorAll("input[type=file]")].flatMap((input) => [...input.files]);
  if (files.reduce((sum, file) => sum + file.size, 0) <= most) return;
  event.preventDefault();
  sayThat(event.target, say("The files are larger than the limit of {most} MB.", { most: most / 1e6 }));
}

document.addEventListener("submit", refuseTooMuch);
document.querySelectorAll(".drop").forEach(takeDrops);
byId("back")?.addEventListener("click", () => history.back());
if (byId("check")) showCheck(byId("check"));
if (byId("job")) follow(byId("job"));
if (byId("picker")) drawPicker(byId("picker"));
