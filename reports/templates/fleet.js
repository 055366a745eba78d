"use strict";
document.addEventListener("DOMContentLoaded", () => {
  const PAGE = 25;
  const MARKS = {
    Recommended: [say("Recommended"), "star", COLOURS[1]], Knee: [say("Knee"), "triangle-up", COLOURS[2]],
    "Your plan": [say("Your plan"), "diamond", COLOURS[5]], "Worst first": [say("Worst first"), "x", COLOURS[3]],
    "Benefit-cost ranking": [say("Benefit-cost ranking"), "square", COLOURS[7]],
  };
  const STATE_CLASSES = ["none", "covered", "retired"];
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("fleet-data").textContent);
  const money = (label) => (data.currency ? `${label} (${data.currency})` : label);
  const whole = (value) => amount(Math.abs(value) < 1000 ? Number(value.toPrecision(4)) : Math.round(value));
  const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const colourOf = (work) => COLOURS[work % COLOURS.length];
  const assets = data.assets[0].map((_, row) => data.assets.map((column) => String(column[row])));
  const firstWork = data.labels.length - data.interventions.length;
  const searchable = assets.map((cells) => folded(cells.join(" ")));
  const yearly = { xaxis: { type: "category" }, showlegend: true };
  let plan = data.plans[data.first];
  let page = 0;

  function drawFront() {
    const trace = (plans, style) => ({
      x: plans.map((p) => p.cost), y: plans.map((p) => p.risk), customdata: plans.map((p) => data.plans.indexOf(p)),
      text: plans.map((p) => `${p.name}\n${say("Cost")} ${whole(p.cost)}\n${say("Risk")} ${whole(p.risk)}`),
      hoverinfo: "text", mode: "markers", cliponaxis: false, ...style,
    });
    const front = data.plans.filter((p) => p.on_front);
    const marks = Object.entries(data.marks).map(([mark, index]) => {
      const [name, symbol, color] = MARKS[mark];
      return trace([data.plans[index]], { name, marker: { symbol, color, size: 14, line: { width: 1, color: "#222" } } });
    });
    const traces = [
      { ...data.curve, mode: "lines", hoverinfo: "skip", showlegend: false, line: { color: COLOURS[0] } },
      trace(front, { name: say("Best plans"), marker: { size: 9, color: COLOURS[0] } }),
      ...marks,
      trace([plan], { name: say("Shown below"), showlegend: false, marker: { symbol: "circle-open", size: 22, color: "#111", line: { width: 2 } } }),
    ];
    const layout = { yaxis: { rangemode: "tozero" } };
    return draw(byId("front"), { traces, x: money(data.cost_label), y: money(data.risk_label), layout });
  }

  function drawYears() {
    const bars = (name, y, color) => ({ type: "bar", name, x: data.years, y, marker: { color } });
    const limit = (name, y) => ({
      name, x: data.years, y, mode: "markers", marker: { symbol: "line-ew-open", size: 22, color: "#111", line: { width: 2.5 } },
    });
    const chart = (element, traces, y, layout) => draw(element, { traces, x: say("Year"), y, layout: { ...yearly, ...layout } });
    const years = plan.years;
    const spend = [bars(say("Spend"), years.spend, COLOURS[0]), limit(say("Budget"), years.budget)];
    if (data.carry_over) {
      let saved = 0;
      const available = years.budget.map((budget, t) => (saved += budget - years.spend[t]) + years.spend[t]);
      spend.push({ name: say("With money carried over"), x: data.years, y: available, line: { dash: "dot", color: COLOURS[5] } });
    }
    chart(byId("spend"), spend, money(say("Spend")));
    const idle = (y) => ({ name: say("Doing nothing"), x: data.years, y, mode: "lines+markers", line: { dash: "dot", color: "#111" } });
    chart(byId("risk"), [bars(say("Expected cost of failures"), years.risk, COLOURS[5]), idle(data.idle.risk)], money(say("Risk")));
    chart(byId("failures"), [bars(say("This plan"), years.failures, COLOURS[3]), idle(data.idle.failures)], say("Expected failures"));
    if (data.renews) chart(byId("renewed"), [bars(say("Renewed"), years.size_renewed, COLOURS[2])], data.size_label, { yaxis: { rangemode: "nonnegative" } });
    const stacked = { barmode: "stack" };
    const starts = data.interventions.map((name, n) => bars(name, years[`starts_${name}`], colourOf(n)));
    starts.forEach((bar, n) => (bar.marker.pattern = { shape: ["", "/", "."][Math.floor(n / COLOURS.length) % 3] }));
    chart(byId("mix"), starts, say("Assets"), stacked);
    const shades = ["#1f3a5f", "#9db4cf", COLOURS[1], "#d5d9de"];
    chart(byId("states"), Object.entries(plan.states).map(([name, y], n) => bars(name, y, shades[n])), say("Assets"), stacked);
    document.querySelectorAll(".resource").forEach((element, n) => {
      const name = data.resources[n];
      chart(element, [bars(say("Use"), years[`uses_${name}`], COLOURS[2]), limit(say("Limit"), years[`limit_${name}`])], name);
    });
  }

  function drawAges() {
    const year = data.years.at(-1);
    const end = data.years[0] === "1" ? say("End of year {year}", { year }) : say("End of {year}", { year });
    const traces = [
      { type: "bar", name: say("Now"), y: data.ages.now, marker: { color: "#9db4cf" } },
      { type: "bar", name: end, y: plan.ages, marker: { color: COLOURS[0] } },
      { name: say("{end}, doing nothing", { end }), y: data.ages.idle, mode: "markers", marker: { symbol: "diamond-open", size: 8, color: "#111" } },
    ].map((trace) => ({ ...trace, x: data.ages.bands }));
    draw(byId("ages"), { traces, x: say("Age (years)"), y: data.size_label, layout: yearly });
  }

  function workCell(code) {
    const cell = make("td", data.labels[code], STATE_CLASSES[code] ?? "start");
    if (code >= firstWork) cell.style.background = colourOf(code - firstWork) + "55";
    return cell;
  }

  const assetCells = (row) => assets[row].map((text) => make("td", text));

  // Each view gives its headings, the items that match some words, and the cells of one item.
  function grid(words) {
    const work = plan.schedules.map((cells) => folded(cells.map((cell) => data.labels[cell]).join(" ")));
    const items = assets.map((_, row) => row)
      .filter((row) => words.every((word) => searchable[row].includes(word) || work[plan.schedule_of[row]].includes(word)));
    const cells = (row) => [...assetCells(row), ...plan.schedules[plan.schedule_of[row]].map(workCell)];
    return { headings: [...data.asset_columns, ...data.years].map((text) => make("th", text)), items, cells, noun: say("Assets"), none: say("No asset matches.") };
  }

  function workList(words) {
    let next = 0; // the costs follow the starts, schedule by schedule
    const startsOf = plan.schedules.map((cells) => cells.flatMap((code, t) => (
      code < firstWork ? [] : [{ t, code, cost: plan.costs[plan.cost_of[next++]] }]
    )));
    const year = byId("year").value;
    const names = data.labels.map(folded);
    const items = assets.flatMap((_, row) => startsOf[plan.schedule_of[row]].map((start) => ({ ...start, row })))
      .filter(({ t, code, row }) => (year === "" || t === Number(year))
        && words.every((word) => searchable[row].includes(word) || names[code].includes(word)))
      .sort((a, b) => a.t - b.t || b.cost - a.cost);
    const cells = ({ t, code, cost, row }) => [make("td", data.years[t]), workCell(code), make("td", amount(cost), "number"), ...assetCells(row)];
    const headings = [make("th", say("Year").toLowerCase()), make("th", say("work")), make("th", money(say("cost")), "number"), ...data.asset_columns.map((text) => make("th", text))];
    return { headings, items, cells, noun: say("Jobs"), none: say("No work matches.") };
  }

  function reasons(words) {
    const { headings, numeric, columns } = data.reasons;
    const text = (row, n) => columns[n].values[columns[n].index[row]];
    const said = (row) => folded(columns.map((_, n) => (numeric[n] ? "" : text(row, n))).join(" "));
    const items = assets.map((_, row) => row).filter((row) => words.every((word) => searchable[row].includes(word) || said(row).includes(word)));
    const cells = (row) => [make("td", assets[row][0]), ...columns.map((_, n) => make("td", text(row, n), numeric[n] ? "number" : "words"))];
    const heads = [make("th", say("Asset")), ...headings.map((heading, n) => make("th", heading, numeric[n] ? "number" : ""))];
    return { headings: heads, items, cells, noun: say("Assets"), none: say("No asset matches."), whence: data.reasons.note };
  }

  function drawPlan() {
    const isList = byId("view").value === "list";
    const words = folded(byId("search").value).split(/\s+/).filter(Boolean);
    const { headings, items, cells, noun, none, whence } = { list: workList, grid, reasons }[byId("view").value](words);
    const line = (children) => {
      const element = make("tr");
      element.append(...children);
      return element;
    };
    const shown = items.slice(page * PAGE, (page + 1) * PAGE);
    byId("year-choice").hidden = !isList;
    byId("plan").tHead.replaceChildren(line(headings));
    byId("plan").tBodies[0].replaceChildren(...shown.map((item) => line(cells(item))));
    const span = { noun, first: page * PAGE + 1, last: page * PAGE + shown.length, total: amount(items.length) };
    const range = shown.length ? say("{noun} {first} to {last} of {total}.", span) : none;
    byId("count").textContent = [range, data.left_out, whence ?? say("The whole plan is in {file}.", { file: plan.file })].join(" ");
    byId("previous").disabled = page === 0;
    byId("next").disabled = (page + 1) * PAGE >= items.length;
  }

  function drawPair() {
    const other = data.plans[byId("other").value];
    const row = (tag, [label, ...numbers]) => {
      const line = make("tr");
      line.append(make(tag, label), ...numbers.map((text) => make(tag, text, "number")));
      return line;
    };
    byId("pair").tHead.replaceChildren(row("th", ["", plan.name, other.name, say("Difference")]));
    byId("pair").tBodies[0].replaceChildren(...plan.measures.map(([label, value], n) => {
      const beside = other.measures[n][1];
      return row("td", [label, ...[value, beside, beside - value].map(whole)]);
    }));
    const traces = [plan, other].map((p) => ({ type: "bar", name: p.name, x: data.years, y: p.years.spend }));
    draw(byId("pair-spend"), { traces, x: say("Year"), y: money(say("Spend")), layout: yearly });
  }

  function pick(index) {
    plan = data.plans[index];
    byId("point").value = index;
    byId("chosen").textContent = plan.name;
    byId("tiles").replaceChildren(...Object.entries(plan.tiles).map(([label, value]) => {
      const tile = make("div");
      tile.append(make("dt", label), make("dd", value));
      return tile;
    }));
    byId("broken").hidden = !plan.broken;
    byId("broken").textContent = plan.broken;
    page = 0;
    drawYears();
    if (data.ages) drawAges();
    drawPlan();
    drawPair();
    return drawFront();
  }

  for (const select of [byId("point"), byId("other")]) {
    data.plans.forEach((p, index) => {
      select.add(new Option(say("{plan}: cost {cost}, risk {risk}", { plan: p.name, cost: whole(p.cost), risk: whole(p.risk) }), index));
    });
  }
  byId("other").value = data.second;
  byId("other").addEventListener("change", drawPair);
  data.years.forEach((year, t) => byId("year").add(new Option(year, t)));
  byId("view").value = data.view;
  byId("point").addEventListener("change", (event) => pick(Number(event.target.value)));
  for (const id of ["search", "view", "year"]) byId(id).addEventListener("input", () => { page = 0; drawPlan(); });
  byId("previous").addEventListener("click", () => { page -= 1; drawPlan(); });
  byId("next").addEventListener("click", () => { page += 1; drawPlan(); });
  pick(data.first).then(() => byId("front").on("plotly_click", (event) => pick(event.points[0].customdata)));
});
