"use strict";
// A sheet's cells: moving between them, pasting from Excel, sending only what was edited, and marking problems.
{
  const form = document.getElementById("cells");
  const cells = form ? [...form.querySelectorAll(".sheet input")] : [];
  const isEdited = (cell) => cell.classList.contains("edited");
  let isSaving = false;

  function beside(cell, down, right) {
    const row = cell.closest("tbody").rows[cell.closest("tr").sectionRowIndex + down];
    return row?.cells[cell.parentElement.cellIndex + right]?.querySelector("input");
  }

  function move(event) {
    const down = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 1 }[event.key];
    if (event.key === "Escape") document.getElementById("save").focus();
    if (!down) return;
    event.preventDefault();
    beside(event.target, down, 0)?.select();
  }

  function paste(event) {
    const text = event.clipboardData.getData("text").replace(/\r/g, "").replace(/\n$/, "");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    const pasted = text.split("\n").flatMap((line, down) => line.split("\t").map((value, right) => [beside(event.target, down, right), value]));
    if (pasted.some(([cell]) => !cell)) return sayThat(form, say("Nothing was pasted, since it does not fit the cells shown. Upload the file instead."));
    for (const [cell, value] of pasted) {
      cell.value = value;
      cell.classList.add("edited");
    }
  }

  // If the server has gone, the browser's own error page would take the edits with it.
  async function save(event) {
    if (isSaving) return;
    event.preventDefault();
    const answer = await fetch(form.dataset.ping).catch(() => null);
    if (!answer?.ok) return sayThat(form, say("Nothing was saved: maintopt no longer answers for this scenario. Note down your edits before you leave."));
    if (isSaving) return;
    isSaving = true;
    form.requestSubmit(event.submitter);
  }

  function markProblems() {
    for (const problem of document.querySelectorAll("#check li[data-row]")) {
      const { file, sheet, row, column } = problem.dataset;
      if (file !== form.dataset.file || sheet !== form.dataset.sheet) continue;
      for (const cell of cells.filter((each) => (column ? each.name === `${row}-${column}` : each.name.startsWith(`${row}-`)))) {
        cell.setAttribute("aria-invalid", "true");
        cell.title = `${cell.title}\n${problem.textContent.trim()}`.trim();
      }
    }
  }

  for (const cell of cells) {
    cell.addEventListener("input", () => cell.classList.add("edited"));
    cell.addEventListener("keydown", move);
    cell.addEventListener("paste", paste);
  }
  if (form) {
    form.addEventListener("formdata", (event) => cells.filter((cell) => !isEdited(cell)).forEach((cell) => event.formData.delete(cell.name)));
    form.addEventListener("submit", save);
    addEventListener("beforeunload", (event) => { if (!isSaving && cells.some(isEdited)) event.preventDefault(); });
    document.addEventListener("checked", markProblems);
  }
}
