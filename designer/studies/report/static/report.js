"use strict";

const TESTS = {
  contains: (cell, wanted) => wanted.toLowerCase().split(/\s+/).every((word) => cell.toLowerCase().includes(word)),
  equal: (cell, wanted) => cell === wanted,
  least: (cell, wanted) => Number(cell) >= Number(wanted),
  most: (cell, wanted) => Number(cell) <= Number(wanted),
};

function enliven(table, form) {
  const headings = [...table.tHead.rows[0].cells];
  const rows = [...table.tBodies[0].rows];
  const cell = (row, column) =>
    column ? row.cells[headings.findIndex((h) => h.dataset.column === column)].textContent : row.dataset.words;

  function filter() {
    const fields = [...form.elements].filter((field) => field.dataset.test && field.value !== "");
    for (const row of rows) {
      row.hidden = !fields.every((field) => TESTS[field.dataset.test](cell(row, field.dataset.column), field.value));
    }
    document.getElementById("count").value = rows.filter((row) => !row.hidden).length;
  }

  function sort(heading) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const keys = new Map(rows.map((row) => [row, row.cells[heading.cellIndex].textContent]));
    const numeric = [...keys.values()].every((key) => key === "-" || Number.isFinite(Number(key)));
    const value = (key) => (key === "-" ? -Number.MAX_VALUE : key);
    const order = numeric ? (a, b) => value(a) - value(b) : new Intl.Collator("en", { numeric: true }).compare;
    table.tBodies[0].append(...rows.sort((a, b) => sign * order(keys.get(a), keys.get(b))));
  }

  headings.forEach((heading) => heading.addEventListener("click", () => sort(heading)));
  form.addEventListener("input", filter);
  form.addEventListener("submit", (event) => event.preventDefault());
  // The fields are emptied after the one event, and refilled by the Back button before the other.
  form.addEventListener("reset", () => setTimeout(filter));
  window.addEventListener("pageshow", () => setTimeout(filter));
}

async function copy(button) {
  const taps = button.previousElementSibling;
  window.getSelection().selectAllChildren(taps);
  try {
    await navigator.clipboard.writeText(taps.textContent);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Selected";
  }
  setTimeout(() => (button.textContent = "Copy"), 1500);
}

const table = document.getElementById("banks");
if (table) enliven(table, document.getElementById("filters"));
document.querySelectorAll("button.copy").forEach((button) => button.addEventListener("click", () => copy(button)));
