"use strict";
document.addEventListener("DOMContentLoaded", () => {
  const PAGE = 25;
  const MARKS = {
    Recommended: ["star", COLOURS[1]], Knee: ["triangle-up", COLOURS[2]],
    "Your plan": ["diamond", COLOURS[5]], "Spreadsheet method": ["square", COLOURS[7]],
  };
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("fleet-data").textContent);
  const money = (label) => (data.currency ? `${label} (${data.currency})` : label);
  const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const colourOf = (work) => COLOURS[work % COLOURS.length];
  const searchable = data.assets.map((cells) => folded(cells.join(" ")));
  const yearly = { xaxis: { type: "category" }, showlegend: true };
  let plan = data.plans[data.first];
  let page = 0;

  function drawFront() {
    const trace = (plans, style) => ({
      x: plans.map((p) => p.cost), y: plans.map((p) => p.risk), customdata: plans.map((p) => data.plans.indexOf(p)),
      text: plans.map((p) => `${p.name}\nCost ${amount(p.cost)}\nRisk ${amount(p.risk)}`),
      hoverinfo: "text", mode: "markers", cliponaxis: false, ...style,
    });
    const front = data.plans.filter((p) => p.on_front);
    const marks = Object.entries(data.marks).map(([name, index]) => trace([data.plans[index]], {
      name, marker: { symbol: MARKS[name][0], color: MARKS[name][1], size: 14, line: { width: 1, color: "#222" } },
    }));
    const traces = [
      trace(front, { name: "Best plans", mode: "lines+markers", marker: { size: 9, color: COLOURS[0] } }),
      ...marks,
      trace([plan], { name: "Shown below", marker: { symbol: "circle-open", size: 22, color: "#111", line: { width: 2 } } }),
    ];
    const layout = { yaxis: { rangemode: "tozero" } };
    return draw(byId("front"), { traces, x: money(data.cost_label), y: money(data.risk_label), layout });
  }

  function drawYears() {
    const bars = (name, y, color) => ({ type: "bar", name, x: data.years, y, marker: { color } });
    const limit = (name, y) => ({
      name, x: data.years, y, mode: "markers", marker: { symbol: "line-ew-open", size: 22, color: "#111", line: { width: 2.5 } },
    });
    const chart = (element, traces, y, layout) => draw(element, { traces, x: "Year", y, layout: { ...yearly, ...layout } });
    const years = plan.years;
    const spend = [bars("Spend", years.spend, COLOURS[0]), limit("Budget", years.budget)];
    if (data.carry_over) {
      let saved = 0;
      const available = years.budget.map((budget, t) => (saved += budget - years.spend[t]) + years.spend[t]);
      spend.push({ name: "With money carried over", x: data.years, y: available, line: { dash: "dot", color: COLOURS[5] } });
    }
    chart(byId("spend"), spend, money("Spend"));
    chart(byId("risk"), [bars("Expected cost of failures", years.risk, COLOURS[5])], money("Risk"));
    const stacked = { barmode: "stack" };
    const starts = data.interventions.map((name, n) => bars(name, years[`starts_${name}`], colourOf(n)));
    starts.forEach((bar, n) => (bar.marker.pattern = { shape: ["", "/", "."][Math.floor(n / COLOURS.length) % 3] }));
    chart(byId("mix"), starts, "Assets", stacked);
    const shades = ["#1f3a5f", "#9db4cf", COLOURS[1], "#d5d9de"];
    chart(byId("states"), Object.entries(plan.states).map(([name, y], n) => bars(name, y, shades[n])), "Assets", stacked);
    document.querySelectorAll(".resource").forEach((element, n) => {
      const name = data.resources[n];
      chart(element, [bars("Use", years[`uses_${name}`], COLOURS[2]), limit("Limit", years[`limit_${name}`])], name);
    });
  }

  function drawPlan() {
    const words = folded(byId("search").value).split(/\s+/).filter(Boolean);
    const work = plan.schedules.map((cells) => folded(cells.map((cell) => data.labels[cell]).join(" ")));
    const matches = data.assets.map((_, row) => row)
      .filter((row) => words.every((word) => searchable[row].includes(word) || work[plan.schedule_of[row]].includes(word)));
    const shown = matches.slice(page * PAGE, (page + 1) * PAGE);
    byId("plan").tBodies[0].replaceChildren(...shown.map((row) => {
      const line = make("tr");
      line.append(...data.assets[row].map((text) => make("td", text)));
      for (const code of plan.schedules[plan.schedule_of[row]]) {
        const work = code - (data.labels.length - data.interventions.length);
        const cell = line.appendChild(make("td", data.labels[code], work < 0 ? data.labels[code] : "start"));
        if (work >= 0) cell.style.background = colourOf(work) + "55";
      }
      return line;
    }));
    const range = shown.length ? `Assets ${page * PAGE + 1} to ${page * PAGE + shown.length} of ${amount(matches.length)}.` : "No asset matches.";
    byId("count").textContent = `${range} ${data.left_out} The whole plan is in ${plan.file}.`;
    byId("previous").disabled = page === 0;
    byId("next").disabled = (page + 1) * PAGE >= matches.length;
  }

  function drawPair() {
    const other = data.plans[byId("other").value];
    const row = (tag, [label, ...numbers]) => {
      const line = make("tr");
      line.append(make(tag, label), ...numbers.map((text) => make(tag, text, "number")));
      return line;
    };
    byId("pair").tHead.replaceChildren(row("th", ["", plan.name, other.name, "Difference"]));
    byId("pair").tBodies[0].replaceChildren(...plan.measures.map(([label, value], n) => {
      const beside = other.measures[n][1];
      return row("td", [label, ...[value, beside, beside - value].map(amount)]);
    }));
    const traces = [plan, other].map((p) => ({ type: "bar", name: p.name, x: data.years, y: p.years.spend }));
    draw(byId("pair-spend"), { traces, x: "Year", y: money("Spend"), layout: yearly });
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
    drawPlan();
    drawPair();
    return drawFront();
  }

  for (const select of [byId("point"), byId("other")]) {
    data.plans.forEach((p, index) => select.add(new Option(`${p.name}: cost ${amount(p.cost)}, risk ${amount(p.risk)}`, index)));
  }
  byId("other").value = data.second;
  byId("other").addEventListener("change", drawPair);
  byId("plan").tHead.insertRow().append(...[...data.asset_columns, ...data.years].map((text) => make("th", text)));
  byId("point").addEventListener("change", (event) => pick(Number(event.target.value)));
  byId("search").addEventListener("input", () => { page = 0; drawPlan(); });
  byId("previous").addEventListener("click", () => { page -= 1; drawPlan(); });
  byId("next").addEventListener("click", () => { page += 1; drawPlan(); });
  pick(data.first).then(() => byId("front").on("plotly_click", (event) => pick(event.points[0].customdata)));
});
