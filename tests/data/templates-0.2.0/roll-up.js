// Sorts and filters the table of workbooks. Without it the page is complete, but still.
const form = document.querySelector("#workbooks form");
const table = document.querySelector("#workbooks table");
const rows = [...table.tBodies[0].rows];
const headings = [...table.tHead.rows[0].cells];
const alphabet = new Intl.Collator("en", { numeric: true, sensitivity: "base" });
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function filter() {
  const words = plain(form.elements.search.value).split(/\s+/);
  const chosen = [...form.querySelectorAll("select")].filter((select) => select.value);
  for (const row of rows) {
    const text = plain([...row.cells].map((cell) => cell.textContent).join(" "));
    const has = ({ name, value }) => plain(row.dataset[name]).split("\n").includes(plain(value));
    row.hidden = !(words.every((word) => text.includes(word)) && chosen.every(has));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  form.querySelector("output").value = `${shown} of ${rows.length} shown`;
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const compare = heading.classList.contains("text") ? alphabet.compare : (a, b) => a - b;
  const key = (row) => row.cells[heading.cellIndex].dataset.sort;
  // Blanks go last either way.
  rows.sort((a, b) => !key(a) - !key(b) || sign * compare(key(a), key(b)));
  table.tBodies[0].append(...rows);
  headings.forEach((each) => each.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

for (const heading of headings) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => sortBy(heading));
}
form.hidden = false;
for (const event of ["input", "change"]) form.addEventListener(event, filter);
form.addEventListener("submit", (event) => event.preventDefault());
// Going back to the page restores the choices, but not their effect.
addEventListener("pageshow", filter);
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((d) => (d.open = true)));
