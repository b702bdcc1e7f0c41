// Conveniences only: the page is complete without them.
"use strict";

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function addSorting(table) {
  const body = table.tBodies[0];
  const headings = [...table.tHead.rows[0].cells];
  const alphabet = new Intl.Collator(undefined, { numeric: true });
  for (const [column, heading] of headings.entries()) {
    const button = make("button", { type: "button", title: "Sort" }, ...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      const numeric = heading.classList.contains("number");
      const rows = [...body.rows].map((row) => {
        const cell = row.cells[column];
        return { row, key: numeric ? parseFloat(cell.dataset.value) : cell.textContent };
      });
      // A missing number goes last, in either direction.
      rows.sort((a, b) =>
        numeric ? isNaN(a.key) - isNaN(b.key) || sign * (a.key - b.key) || 0 : sign * alphabet.compare(a.key, b.key),
      );
      for (const { row } of rows) body.append(row);
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    });
  }
}

function addSearch(frame) {
  const rows = [...frame.querySelector("tbody").rows];
  const texts = rows.map((row) => [...row.querySelectorAll("td:not(.number)")].map((cell) => cell.textContent).join("\n").toLowerCase());
  const input = make("input", { type: "search", placeholder: "Find a name, group or warning", ariaLabel: "Find rows" });
  const count = make("span", { role: "status" });
  const update = () => {
    const wanted = input.value.trim().toLowerCase();
    rows.forEach((row, place) => (row.hidden = !texts[place].includes(wanted)));
    count.textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows. Click a heading to sort.`;
  };
  input.addEventListener("input", update);
  update();
  frame.before(make("div", { className: "tools" }, input, count));
}

function addScrollHint(frame) {
  const hint = make("p", { className: "sideways", hidden: true }, "Scroll sideways for more columns \u2192");
  frame.before(hint);
  new ResizeObserver(() => (hint.hidden = frame.scrollWidth <= frame.clientWidth + 1)).observe(frame);
}

function addCopying(paper) {
  const button = make("button", { type: "button", className: "copy" }, "Copy the text");
  button.addEventListener("click", async () => {
    getSelection().selectAllChildren(paper);
    try {
      await navigator.clipboard.writeText(paper.innerText);
      button.textContent = "Copied";
    } catch {
      button.textContent = "Selected: now copy it";
    }
  });
  paper.after(button);
}

function openSample(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}

const links = [...document.querySelectorAll("section > h2")].map((heading) =>
  make("a", { href: `#${heading.parentElement.id}` }, heading.textContent),
);
document.querySelector("header").append(make("nav", { ariaLabel: "Contents" }, ...links));
document.querySelectorAll("table").forEach(addSorting);
document.querySelectorAll(".scroll.long").forEach(addSearch);
document.querySelectorAll(".scroll").forEach(addScrollHint);
document.querySelectorAll(".paper").forEach(addCopying);
document.querySelectorAll("td a").forEach((link) => link.addEventListener("click", () => openSample(link.hash)));
openSample(location.hash);
// A folded table of hundreds of rows is printed only if the reader has opened it.
addEventListener("beforeprint", () =>
  document.querySelectorAll(".sample, .more").forEach((part) => (part.open ||= !part.querySelector(".long"))),
);
