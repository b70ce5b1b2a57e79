// The panel's lists, which sort and filter in the page.

const ORDER = new Intl.Collator("en", { numeric: true });

function sort(heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.children) {
    other.ariaSort = null;
  }
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const body = heading.closest("table").tBodies[0];
  const compare = (one, other) =>
    one.dataset.value
      ? one.dataset.value - other.dataset.value
      : ORDER.compare(one.textContent, other.textContent);
  const cell = (row) => row.cells[heading.cellIndex];
  body.append(...[...body.rows].sort((one, other) => sign * compare(cell(one), cell(other))));
}

function filter(field) {
  const words = field.value.toLowerCase().split(" ");
  for (const row of field.parentNode.querySelector("tbody").rows) {
    const text = [...row.cells].map((cell) => cell.textContent.toLowerCase()).join(" ");
    row.hidden = !words.every((word) => text.includes(word));
  }
}

export function setUpLists() {
  addEventListener("click", ({ target }) => {
    if (target.matches(".list th button")) {
      sort(target.parentNode);
    }
  });
  addEventListener("input", ({ target }) => {
    if (target.matches(".list > input")) {
      filter(target);
    }
  });
}
