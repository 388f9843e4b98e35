// Adds sorting, filtering and details to a page that is complete without them.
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
  const ending = ENDINGS_LAST.indexOf(cell.className);
  if (ending >= 0) return { rank: 2 + ending, number, text };
  if (["", "–", "no data"].includes(text)) return { rank: 2 + ENDINGS_LAST.length, number, text };
  return { rank: Number.isNaN(number) && cell.tagName === "TD" ? 1 : 0, number, text };
}

function compareKeys(a, b) {
  return Number.isNaN(a.number) - Number.isNaN(b.number)
    || a.number - b.number
    || collator.compare(a.text, b.text);
}

// A heading sorts upwards, then downwards, and then restores the first order.
function makeSortable(table, rows) {
  const headings = [...table.tHead.rows[0].cells];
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

// A row stays if it holds every word that is typed.
function addFilter(table, rows) {
  const input = element("input", { type: "search", placeholder: "Filter rows" });
  input.setAttribute("aria-label", `Filter the rows of ${table.getAttribute("aria-label")}`);
  const count = element("output");
  table.parentElement.before(element("p", { className: "filter" }, input, count));
  const texts = rows.map((row) => [...row.cells].map((c) => c.textContent).join(" ").toLowerCase());
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
    rows.forEach((row, k) => { row.hidden = !words.every((word) => texts[k].includes(word)); });
    const shown = rows.filter((row) => !row.hidden).length;
    count.textContent = words.length ? `${shown} of ${rows.length} rows` : "";
    setTabStop(table, table.querySelector("tr:not([hidden]) [data-details]"));
  });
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
    addFilter(table, rows);
  }
  addCellDetails(table);
}
document.querySelectorAll(".picture").forEach(addPointDetails);
addEventListener("scroll", placeTip, true);
addEventListener("keydown", (event) => { if (event.key === "Escape") hideTip(); });

let unfoldedForPrint = [];
addEventListener("beforeprint", () => {
  unfoldedForPrint = [...document.querySelectorAll("details:not([open])")];
  for (const folded of unfoldedForPrint) folded.open = true;
});
addEventListener("afterprint", () => {
  for (const folded of unfoldedForPrint) folded.open = false;
});

document.documentElement.classList.add("scripted");
unpackDetails();
