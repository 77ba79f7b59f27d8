"use strict";
// The page is whole without this script, which adds sorting, filtering and paging.
const PRINTED_SHEETS = 20, PRINTED_ROWS = 1000;
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const count = (number) => number.toLocaleString("en-US");

function make(name, properties, ...children) {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...children);
  return element;
}

function searchBox(prompt) {
  return make("input", { type: "search", placeholder: prompt, ariaLabel: prompt });
}

function sortKey(cell, numeric) {
  if (!numeric) return cell.textContent;
  const value = Number(cell.dataset.v ?? cell.textContent.replaceAll(",", ""));
  return cell.textContent === "" || Number.isNaN(value) ? null : value;
}

function sorted(rows, column, numeric, direction) {
  const collator = new Intl.Collator("en", { numeric: true });
  const compare = numeric ? (a, b) => (a > b) - (a < b) : collator.compare;
  return rows
    .map((row) => [sortKey(row.cells[column], numeric), row])
    .sort(([a], [b]) => (a === null) - (b === null) || direction * compare(a, b))
    .map(([, row]) => row);
}

// A text that is the whole name of an event finds that event alone: e1 must not find e10.
function filtered(rows, text) {
  const names = (row) => (row.names ??= all(".name", row).map((each) => each.textContent));
  const words = (row) => (row.words ??= all(".name,.label,.badge", row)
    .map((each) => each.textContent.toLowerCase()).join("\n"));
  const holding = (terms) => terms.reduce((kept, term) => {
    const isName = rows.some((row) => names(row).includes(term));
    return kept.filter((row) => isName ? names(row).includes(term) : words(row).includes(term.toLowerCase()));
  }, rows);
  if (!text) return rows;
  return holding(rows.some((row) => names(row).includes(text)) ? [text] : text.split(/\s+/));
}

function enhanceTable(table) {
  const body = table.tBodies[0];
  const original = [...body.rows];
  let rows = original, kept = rows, first = 0;
  const filter = searchBox(table.dataset.filter);
  const status = make("output");
  const size = make("select", { ariaLabel: "Rows on a page" },
    ...[25, 100, 1000].map((each) => new Option(`${count(each)} rows`, each)), new Option("All rows", 1e9));
  // A list of results is read whole; of a ranking or a curve, the first rows mostly do.
  size.value = table.closest(".beside,.ranking") || !table.dataset.filter ? 25 : 100;
  const turn = (text, step) => make("button", { onclick: () => show(first + step * size.value) }, text);
  const [back, forth] = [turn("Previous", -1), turn("Next", 1)];

  function show(from) {
    first = Math.max(from, 0);
    const page = kept.slice(first, first + Number(size.value));
    const fragment = document.createDocumentFragment();
    page.forEach((row) => fragment.append(row));
    body.replaceChildren(fragment);
    back.disabled = first === 0;
    forth.disabled = first + page.length >= kept.length;
    const range = page.length ? `Rows ${count(first + 1)} to ${count(first + page.length)} of ` : "";
    const text = filter.value.trim();
    status.value = range + count(kept.length) +
      (text ? ` that match “${text}”, among the ${count(rows.length)} in this table` : "");
  }
  function refresh() {
    kept = filtered(rows, filter.value.trim());
    show(0);
  }
  filter.oninput = size.onchange = refresh;
  // Paper has no button for the next rows.
  let onScreen = null;
  addEventListener("beforeprint", () => {
    onScreen ??= [size.value, first];
    if (Number(size.value) < PRINTED_ROWS) size.value = PRINTED_ROWS;
    show(0);
  });
  addEventListener("afterprint", () => {
    if (!onScreen) return;
    size.value = onScreen[0];
    show(onScreen[1]);
    onScreen = null;
  });
  all("th", table).forEach((head, column) => {
    const numeric = head.classList.contains("n");
    const onclick = () => {
      const descending = head.ariaSort ? head.ariaSort === "ascending" : numeric;
      all("th", table).forEach((each) => each.removeAttribute("aria-sort"));
      head.ariaSort = descending ? "descending" : "ascending";
      rows = sorted(original, column, numeric, descending ? -1 : 1);
      refresh();
    };
    head.append(make("button", { onclick, title: "Sort" }, ...head.childNodes));
  });
  const paging = original.length > size.value ? [size, back, forth] : [];
  table.parentNode.before(make("div", { className: "pager" }, ...(table.dataset.filter ? [filter] : []), status, ...paging));
  show(0);
}

// What the page put off with <noscript> is text here. It was escaped like the rest of the page.
function unfold(holder) {
  const folded = holder.querySelector(":scope>noscript");
  if (!folded) return;
  folded.outerHTML = folded.textContent;
  all("table[data-filter]", holder).forEach(enhanceTable);
}

function enhanceSheets(sheets) {
  let current = 0;
  const choice = make("select", { ariaLabel: "Sheet" },
    ...sheets.map((sheet, index) => new Option(`${index + 1}: ${sheet.dataset.head}`, index)));
  const turn = (text, step) => make("button", { onclick: () => show(current + step) }, text);
  const [back, forth] = [turn("Previous", -1), turn("Next", 1)];
  const finder = searchBox("Find a gate by name");
  const status = make("output");

  function show(index) {
    sheets[current].classList.remove("current");
    sheets[(current = choice.value = index)].classList.add("current");
    unfold(sheets[index]);
    back.disabled = index === 0;
    forth.disabled = index === sheets.length - 1;
  }
  choice.onchange = () => show(Number(choice.value));
  finder.oninput = () => {
    const text = finder.value.trim().toLowerCase();
    const gates = sheets.flatMap((sheet, index) => JSON.parse(sheet.dataset.gates).map((name) => [name, index]));
    const [name, index] = gates.find(([each]) => each.toLowerCase() === text) ??
      gates.find(([each]) => text && each.toLowerCase().includes(text)) ?? [];
    all(".found").forEach((each) => each.classList.remove("found"));
    status.value = text && !name ? "No gate of that name is drawn" : "";
    if (!name) return;
    show(index);
    all("[data-gate]", sheets[index]).find((each) => each.dataset.gate === name).classList.add("found");
  };
  const printAll = make("input", { type: "checkbox" });
  const leftOut = make("p", { className: "print note" });
  printAll.onchange = () => {
    const most = printAll.checked ? sheets.length : PRINTED_SHEETS;
    sheets.forEach((sheet, index) => sheet.classList.toggle("printed", index < most));
    leftOut.textContent = most < sheets.length
      ? `The first ${most} of ${count(sheets.length)} sheets are printed. The HTML file holds them all.` : "";
  };
  printAll.onchange();
  addEventListener("beforeprint", () => all(".printed").forEach(unfold));
  const option = sheets.length > PRINTED_SHEETS ? [make("label", {}, printAll, " Print all sheets")] : [];
  if (sheets.length > 1) {
    sheets[0].before(make("div", { className: "pager screen" }, finder, status, ...option, choice, back, forth), leftOut);
  }
  show(0);
  return (sheet) => show(sheets.indexOf(sheet));
}

document.documentElement.classList.add("js");
addEventListener("DOMContentLoaded", () => {
  all("table[data-filter]").forEach(enhanceTable);
  all("details").forEach((each) => each.addEventListener("toggle", () => each.open && unfold(each)));
  const sheets = all(".sheet");
  const showSheet = sheets.length ? enhanceSheets(sheets) : null;

  function reveal() {
    const target = document.getElementById(location.hash.slice(1));
    if (target?.matches(".sheet")) showSheet(target);
    if (target?.matches("details")) {
      unfold(target);
      target.open = true;
    }
    target?.scrollIntoView();
  }
  addEventListener("hashchange", reveal);
  // A link to the place that the address already names changes no hash.
  addEventListener("click", (event) => {
    if (event.target.closest("a")?.getAttribute("href") === location.hash) reveal();
  });
  if (location.hash) reveal();
});
