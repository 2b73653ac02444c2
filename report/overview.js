// Lets a reader sort every table by any column, and filter the long ones. They are whole without it.
// The page defines WORDS, in its own language.
(() => {
  const FILTERED_FROM = 3; // Rows
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

  // A cell of figures sorts by its first one. "under 1%" comes before 1%, and "over 99%" after 99%.
  function figureIn(text) {
    const plain = text.replace(/(?<=\d)[.,'’\s](?=\d)/g, (mark) => (mark === WORDS.decimal ? "." : ""));
    const figure = plain.replace("−", "-").match(/-?\d+(\.\d+)?/);
    const nudge = text.startsWith(WORDS.under) ? -1e-6 : text.startsWith(WORDS.over) ? 1e-6 : 0;
    return figure ? Number(figure[0]) + nudge : null;
  }

  function sort(table, heading) {
    const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const holdsFigures = getComputedStyle(heading).textAlign.includes("right");
    const key = (row) => {
      const text = row.cells[heading.cellIndex].textContent.trim();
      return holdsFigures ? figureIn(text) : text === "" || text === "–" ? null : text;
    };
    const rows = Array.from(table.tBodies[0].rows).sort((first, second) => {
      const a = key(first), b = key(second);
      if (a === null || b === null) return (a === null) - (b === null); // Blanks stay last.
      return direction * (holdsFigures ? a - b : a.localeCompare(b, undefined, { numeric: true }));
    });
    table.tBodies[0].append(...rows);
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  }

  function addFilter(table) {
    const rows = Array.from(table.tBodies[0].rows);
    const box = document.createElement("label");
    const input = document.createElement("input");
    const count = document.createElement("output");
    box.className = "filter";
    input.type = "search";
    input.placeholder = WORDS.hint;
    input.addEventListener("input", () => {
      const wanted = folded(input.value.trim());
      const cellsOf = (row) => Array.from(row.cells, (cell) => folded(cell.textContent.replace(/\s+/g, " ").trim()));
      // Where the words fill a cell, as "Met" does, they do not also find "Not met".
      const isWhole = rows.some((row) => cellsOf(row).slice(1, -1).includes(wanted));
      const shows = (cell) => (isWhole ? cell === wanted : cell.includes(wanted));
      for (const row of rows) row.hidden = !cellsOf(row).some(shows);
      const shown = rows.filter((row) => !row.hidden).length;
      count.value = wanted ? WORDS.rows.replace("{shown}", shown).replace("{all}", rows.length) : "";
    });
    box.append(WORDS.filter, input, count);
    (table.closest(".table-box, .quarto-float") || table).before(box);
  }

  for (const table of document.querySelectorAll("table:has(thead)")) {
    table.classList.add("sortable");
    for (const heading of table.tHead.rows[0].cells) {
      const button = document.createElement("button");
      button.append(...heading.childNodes);
      button.addEventListener("click", () => sort(table, heading));
      heading.append(button);
    }
    for (const cell of table.querySelectorAll("td:not(:first-child)")) {
      const text = cell.textContent.replace(/\s+/g, " ").trim();
      cell.classList.toggle("short", WORDS.stressed.includes(text));
    }
    if (table.tBodies[0].rows.length >= FILTERED_FROM) addFilter(table);
  }
})();
