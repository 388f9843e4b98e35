// Adds sorting, the choice of rows and details to a page that is complete without them.
// Users' text is only ever set as textContent, so it cannot become markup.
"use strict";

const BOX_UNITS = 10000; // a hotspot's box is in these parts of its picture
const REACH_PIXELS = 14;
const MOST_AT_ONCE = 3;
const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Details

const tip = document.getElementById("tip");
const highlight = element("div", { className: "highlight" });
let details = [];
let tipAnchor = null;

async function unpackDetails() {
  const bytes = Uint8Array.from(atob(tip.dataset.packed), (letter) => letter.charCodeAt(0));
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"));
  details = await new Response(stream).json();
  tip.removeAttribute("data-packed");
}

function showTip(numbers, anchor) {
  if (!details.length) return;
  const blocks = numbers.slice(0, MOST_AT_ONCE).map((number) => details[number]);
  const others = numbers.slice(MOST_AT_ONCE).map((number) => details[number][0]);
  if (others.length) blocks.push([`${others.length} more at this point`, ...others.slice(0, 10)]);
  const paragraphs = (lines) => lines.map((line) => element("p", { textContent: line }));
  tip.replaceChildren(...blocks.map((lines) => element("div", {}, ...paragraphs(lines))));
  tip.hidden = false;
  tipAnchor = anchor;
  placeTip();
}

// Below the anchor, or above it, or else beside it; always within the window.
function placeTip() {
  if (tip.hidden) return;
  const box = tipAnchor.getBoundingClientRect();
  const { clientWidth, clientHeight } = document.documentElement;
  if (box.bottom < 0 || box.top > clientHeight) return hideTip();
  const { offsetWidth: width, offsetHeight: height } = tip;
  let [left, top] = [box.left, box.bottom + 6];
  if (top + height > clientHeight) top = box.top - height - 6;
  if (top < 0) {
    top = 6;
    left = box.right + width + 12 < clientWidth ? box.right + 6 : box.left - width - 6;
  }
  tip.style.left = `${Math.max(6, Math.min(left, clientWidth - width - 6))}px`;
  tip.style.top = `${top}px`;
}

function hideTip() {
  tip.hidden = true;
  highlight.remove();
}

// Tables

const ENDINGS_LAST = ["wrong", "failed", "absent"];
const collator = new Intl.Collator("en", { numeric: true });

// Entries are ordered by rank, which never reverses, and then by number or by text.
function sortKey(cell) {
  const text = cell.textContent.trim();
  const number = parseFloat(cell.dataset.value ?? text);
  const ending = ENDINGS_LAST.findIndex((name) => cell.classList.contains(name));
  if (ending >= 0) return { rank: 2 + ending, number, text };
  if (["", "–", "no data"].includes(text)) return { rank: 2 + ENDINGS_LAST.length, number, text };
  return { rank: Number.isNaN(number) && cell.tagName === "TD" ? 1 : 0, number, text };
}

function compareKeys(a, b) {
  return Number.isNaN(a.number) - Number.isNaN(b.number)
    || a.number - b.number
    || collator.compare(a.text, b.text);
}

// Any headings of groups stand in a row above these.
const columnHeadings = (table) => [...table.tHead.lastElementChild.cells];

// A heading sorts upwards, then downwards, and then restores the first order.
function makeSortable(table, rows) {
  const headings = columnHeadings(table);
  headings.forEach((heading, column) => {
    const button = element("button", { type: "button" }, ...heading.childNodes);
    if (!button.textContent) button.setAttribute("aria-label", "Row");
    heading.append(button);
    heading.addEventListener("click", () => {
      const order = { null: "ascending", ascending: "descending" }[heading.getAttribute("aria-sort")];
      for (const other of headings) other.removeAttribute("aria-sort");
      const keyed = rows.map((row) => ({ row, ...sortKey(row.cells[column]) }));
      if (order) {
        heading.setAttribute("aria-sort", order);
        const sign = order === "ascending" ? 1 : -1;
        keyed.sort((a, b) => a.rank - b.rank || sign * compareKeys(a, b));
      }
      table.tBodies[0].append(...keyed.map(({ row }) => row));
    });
  });
}

const folded = (text) => text.toLowerCase().replace(/\s+/g, " ").trim();

// The rows that a phrase stands for. A whole name is exact, so "NR" is not also "NR (capped)".
// Failing that, it is a part of a name, or else of an entry. Commas separate several names.
function rowsCalled(typed, rows) {
  const phrase = folded(typed);
  if (!phrase) return [];
  const tests = [
    (row) => folded(row.dataset.name) === phrase,
    (row) => folded(row.dataset.name).split(/, (?![^(]*\))/).includes(phrase),
    (row) => folded(row.dataset.name).includes(phrase),
    (row) => !phrase.includes(",") && [...row.cells].some((c) => folded(c.textContent).includes(phrase)),
  ];
  const test = tests.find((each) => rows.some(each));
  if (test) return rows.filter(test);
  const several = phrase.split(/,(?![^(]*\))/);
  return several.length > 1 ? several.flatMap((name) => rowsCalled(name, rows)) : [];
}

const choosers = []; // for each table, a function that chooses its rows of some names
let shared = false; // whether one choice was last used in every table

// Rows are chosen by typing their names, or by ticking them in a list.
function addChooser(table, rows) {
  const names = [...new Set(rows.map((row) => row.dataset.name))].sort(collator.compare);
  const input = element("input", { type: "search", placeholder: "Rows by name: a, b" });
  input.setAttribute("aria-label", `Names of the rows to show in ${table.getAttribute("aria-label")}`);
  const count = element("output");
  const reset = element("button", { type: "button", hidden: true }, "Show all");
  const everywhere = element("button", { type: "button", hidden: true }, "Use in every table");
  const list = element("div", { className: "names" });
  const menu = element("details", { hidden: names.length < 2 }, element("summary", {}, "Choose rows"), list);
  table.parentElement.before(element("div", { className: "filter" }, input, count, reset, everywhere, menu));
  let chosen = new Set(); // of names

  // With null, no choice is made, and every row shows.
  function show(wanted) {
    const shown = new Set(wanted ?? rows);
    for (const row of rows) row.hidden = !shown.has(row);
    chosen = new Set(wanted?.map((row) => row.dataset.name));
    for (const box of list.querySelectorAll("input")) box.checked = chosen.has(box.value);
    count.textContent = wanted ? `${shown.size} of ${rows.length} rows` : "";
    reset.hidden = !wanted;
    everywhere.hidden = !chosen.size || choosers.length < 2;
    setTabStop(table, table.querySelector("tr:not([hidden]) [data-details]"));
  }

  function choose(some) {
    const wanted = rows.filter((row) => some.has(row.dataset.name));
    input.value = "";
    show(wanted.length ? wanted : null);
  }

  choosers.push(choose);
  input.addEventListener("input", () => show(input.value.trim() ? rowsCalled(input.value, rows) : null));
  menu.addEventListener("toggle", () => list.append(...names.map((value) => element(
    "label", {}, element("input", { type: "checkbox", value, checked: chosen.has(value) }), value,
  ))), { once: true });
  list.addEventListener("change", ({ target }) => {
    chosen[target.checked ? "add" : "delete"](target.value);
    choose(chosen);
  });
  everywhere.addEventListener("click", () => {
    const some = chosen;
    shared = true;
    inPlace(everywhere, () => choosers.forEach((each) => each(some)));
  });
  reset.addEventListener("click", () => {
    inPlace(input, () => (shared ? choosers : [choose]).forEach((each) => each(new Set())));
    shared = false;
    input.focus();
  });
}

// Keeps an element where it is in the window, while the tables above it change their length.
function inPlace(anchor, change) {
  const before = anchor.getBoundingClientRect().top;
  change();
  scrollBy(0, anchor.getBoundingClientRect().top - before);
}

// The headings, the first column and the reader's own row stay put while a table scrolls.
// Whatever has the focus is moved out from behind them.
function keepFocusInView(table) {
  const frame = table.parentElement;
  const pinned = table.querySelector("tr.own");
  pinned?.classList.add("pinned");
  new ResizeObserver(() => {
    frame.style.setProperty("--headings", `${table.tHead.offsetHeight}px`);
  }).observe(table.tHead);
  table.addEventListener("focusin", ({ target }) => {
    if (!target.matches(":focus-visible")) return; // a click is on what shows already
    const cell = target.closest("th, td");
    const box = (node) => node.getBoundingClientRect();
    const corner = columnHeadings(table)[0];
    const [left, top] = [box(corner).right, box(table.tHead).bottom];
    const [right, bottom] = [box(frame).left + frame.clientWidth, box(frame).top + frame.clientHeight];
    const shift = (start, end, least, most) => Math.min(start - least, Math.max(0, end - most));
    if (cell !== corner) frame.scrollLeft += shift(box(cell).left, box(cell).right, left, right);
    if (table.tHead.contains(cell) || pinned?.contains(cell)) return;
    const room = pinned?.offsetHeight ?? 0;
    frame.scrollTop += shift(box(cell).top, box(cell).bottom, top + room, bottom - room);
    cell.scrollIntoView({ block: "nearest", inline: "nearest" });
  });
}

function addCopyButton(code) {
  const button = element("button", { type: "button" }, "Copy");
  code.after(button);
  button.addEventListener("click", async () => {
    getSelection().selectAllChildren(code);
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      button.textContent = "Selected"; // the browser allows only the reader to copy
    }
  });
  button.addEventListener("blur", () => { button.textContent = "Copy"; });
}

// A table is one stop for the tab key. The arrow keys move within it.
function setTabStop(table, cell) {
  table.querySelector("td[tabindex]")?.removeAttribute("tabindex");
  if (cell) cell.tabIndex = 0;
}

function addCellDetails(table) {
  setTabStop(table, table.querySelector("[data-details]"));
  const show = (event) => {
    const cell = event.target.closest("[data-details]");
    if (cell) showTip([cell.dataset.details], cell);
    else hideTip();
  };
  table.addEventListener("mouseover", show);
  table.addEventListener("focusin", show);
  table.addEventListener("mouseleave", hideTip);
  table.addEventListener("focusout", hideTip);
  table.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS && event.target.matches("td"))) return;
    event.preventDefault();
    const [down, across] = ARROWS[event.key];
    const rows = [...table.tBodies[0].rows].filter((row) => !row.hidden);
    let [row, column] = [rows.indexOf(event.target.parentElement), event.target.cellIndex];
    let cell;
    do {
      cell = rows[row += down]?.cells[column += across];
    } while (cell && !cell.dataset.details);
    if (!cell) return;
    cell.tabIndex = 0;
    cell.focus();
    event.target.removeAttribute("tabindex");
  });
}

// Figures

function addPointDetails(picture) {
  const spots = JSON.parse(picture.dataset.spots).map((spot) => {
    const [left, top, right, bottom] = spot.slice(0, 4).map((side) => side / BOX_UNITS);
    return { left, top, right, bottom, number: spot[4] };
  });
  if (!spots.length) return;
  let current = -1;

  function show(chosen) {
    const { left, top, right, bottom } = chosen[0];
    const place = { left, top, width: right - left, height: bottom - top };
    for (const [name, share] of Object.entries(place)) highlight.style[name] = `${100 * share}%`;
    picture.append(highlight);
    showTip([...new Set(chosen.map((spot) => spot.number))], highlight);
  }

  picture.addEventListener("mousemove", (event) => {
    const box = picture.getBoundingClientRect();
    const [x, y] = [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
    const distances = spots.map((spot) => Math.hypot(
      box.width * Math.max(spot.left - x, 0, x - spot.right),
      box.height * Math.max(spot.top - y, 0, y - spot.bottom),
    ));
    const least = Math.min(...distances);
    if (least > REACH_PIXELS) return hideTip();
    // Points that lie on top of each other are shown together.
    const nearest = spots[distances.indexOf(least)];
    const gap = (spot) => Math.hypot(
      box.width * (spot.left - nearest.left), box.height * (spot.top - nearest.top),
    );
    show([nearest, ...spots.filter((spot) => gap(spot) < 1)]);
  });
  picture.addEventListener("keydown", (event) => {
    const step = ARROWS[event.key]?.[1];
    if (!step) return;
    event.preventDefault();
    current = (Math.max(current + step, -1) + spots.length) % spots.length;
    show([spots[current]]);
  });
  picture.addEventListener("mouseleave", hideTip);
  picture.addEventListener("blur", hideTip);
  picture.tabIndex = 0;
}

// The page

for (const table of document.querySelectorAll("table")) {
  const rows = [...table.tBodies[0].rows];
  if (rows.length > 1) {
    makeSortable(table, rows);
    addChooser(table, rows);
  }
  keepFocusInView(table);
  addCellDetails(table);
}
document.querySelectorAll(".command code").forEach(addCopyButton);
document.querySelectorAll(".picture").forEach(addPointDetails);
addEventListener("scroll", placeTip, true);
addEventListener("keydown", (event) => { if (event.key === "Escape") hideTip(); });

let unfoldedForPrint = [];
addEventListener("beforeprint", () => {
  unfoldedForPrint = [...document.querySelectorAll("details.printed:not([open])")];
  for (const part of unfoldedForPrint) part.open = true;
});
addEventListener("afterprint", () => {
  for (const part of unfoldedForPrint) part.open = false;
});

document.documentElement.classList.add("scripted");
unpackDetails();
