// The data, and small tools. page.py joins the scripts into one module, this one first.

// A notebook may load the page in a frame that has no size yet, where nothing could be laid out.
if (!innerWidth)
  await new Promise((resolve) =>
    new ResizeObserver(() => innerWidth && resolve()).observe(document.documentElement),
  );

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const darkScheme = matchMedia("(prefers-color-scheme: dark)");

/** With escapes for what would be invisible, is not allowed in XML, or would reverse other text. */
function printable(text) {
  const escape = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069\p{Cs}\ufffe\uffff]/gu, escape) || '""';
}

/** So that a label written from right to left stays in its place in a list. */
const isolated = (text) => `\u2068${text}\u2069`;

/** With its middle left out if it does not fit. Long labels often differ only at their end. */
function abridged(text, fits = (tried) => tried.length <= 60) {
  if (fits(text)) return text;
  const chars = [...text];
  for (let kept = Math.min(chars.length - 1, 80); kept > 1; kept--) {
    const head = Math.floor(0.4 * kept);
    const tried = [...chars.slice(0, head), "…", ...chars.slice(head - kept)].join("");
    if (fits(tried)) return tried;
  }
  return "…";
}

const rawNames = data.labels.map((label, vertex) => data.names[vertex] ?? label);
const labels = rawNames.map(printable); // what is shown: a vertex's name, if it has one
const hasName = (vertex) => rawNames[vertex] !== data.labels[vertex];
const inFull = (vertex) =>
  labels[vertex] + (hasName(vertex) ? ` (${printable(data.labels[vertex])})` : "");
const titleOf = (line) => (line in data.titles ? printable(data.titles[line]) : "");
const formatter = new Intl.NumberFormat("en");
const number = (value) => formatter.format(value);
const counted = (count, one, many = one.endsWith("x") ? `${one}es` : `${one}s`) =>
  `${number(count)} ${count === 1 ? one : many}`;
const span = (least, most) => (least === most ? `${least}` : `${least}–${most}`);
const duration = (seconds) => `${number(Number(seconds.toPrecision(3)))} s`;

/** Never 0% or 100% unless it is exactly that. */
function percent(part, whole) {
  if (part > 0 && part < whole / 100) return "<1%";
  return `${Math.min(Math.round((100 * part) / whole), part < whole ? 99 : 100)}%`;
}

/** Strings among the children become text, never markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const quiet = (text) => element("span", { className: "quiet" }, text);
const named = (vertex) => element("bdi", {}, labels[vertex]);
const button = (properties, ...children) =>
  element("button", { type: "button", tabIndex: -1, ...properties }, ...children);

function withShare(node, share) {
  node.style.setProperty("--share", share);
  return node;
}

/** Scroll the page to a part that has changed, unless enough of it is in view already. */
function reveal(part) {
  const { top } = part.getBoundingClientRect();
  if (top < 0 || top > innerHeight - 280) scrollBy(0, top - 12);
}

/** The choice is kept in the address, for a reload or a link. */
function remember(choice) {
  const address = new URL(location.href); // in a notebook, a bare "#..." would mean the notebook
  address.hash = new URLSearchParams(Object.entries(choice).filter(([, value]) => value));
  try {
    history.replaceState(null, "", address);
  } catch {
    // Some browsers refuse this in a frame, or when it is done very often.
  }
}

const remembered = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

function showEmpty() {
  byId("empty").hidden = false;
  for (const part of document.querySelectorAll(".with-results")) part.hidden = true;
}

/** A group of buttons is one stop for the Tab key. */
function fill(group, children) {
  group.replaceChildren();
  for (const child of children) group.append(child);
  group.scrollTop = 0;
  group.querySelector("button")?.setAttribute("tabindex", 0);
}

function makeTabStop(item) {
  item.parentNode.querySelector('[tabindex="0"]').tabIndex = -1;
  item.tabIndex = 0;
}

/** Mark the button of a group that has this value, and no other. */
function markCurrent(group, value) {
  group.querySelector("[aria-current]")?.removeAttribute("aria-current");
  const item = group.querySelector(`[value="${value}"]`);
  if (!item) return;
  item.setAttribute("aria-current", "true");
  makeTabStop(item);
  const [inner, outer] = [item.getBoundingClientRect(), group.getBoundingClientRect()];
  group.scrollTop += Math.min(inner.top - outer.top, 0) + Math.max(inner.bottom - outer.bottom, 0);
}

/** The arrows, Home and End move within a group. In the list of results, they also choose. */
function moveInGroup(event) {
  const group = event.target.closest('[role="group"]');
  if (!group || event.altKey || event.ctrlKey || event.metaKey) return;
  const items = [...group.querySelectorAll("button")];
  const at = items.indexOf(event.target);
  const moves = { ArrowUp: at - 1, ArrowLeft: at - 1, ArrowDown: at + 1, ArrowRight: at + 1 };
  const next = items[{ ...moves, Home: 0, End: items.length - 1 }[event.key]];
  if (!next) return;
  event.preventDefault();
  makeTabStop(next);
  next.focus();
  if (group.id === "results" && next.value) next.click();
}

/** The clipboard's newer interface is not allowed in a notebook's frame, so this uses the older. */
function copyButton(text, lines) {
  const onclick = () => {
    document.oncopy = (event) => {
      event.clipboardData.setData("text/plain", lines.join("\n"));
      event.preventDefault();
    };
    made.textContent = document.execCommand("copy") ? "Copied" : "Not allowed to copy";
    document.oncopy = null;
    setTimeout(() => (made.textContent = text), 1500);
  };
  const made = button({ className: "link", tabIndex: 0, onclick }, text);
  return made;
}

/** A function that gives each bit of a text in base 64. */
function unpacked(text) {
  const bytes = atob(text);
  return (bit) => Boolean(bytes.charCodeAt(bit >> 3) & (128 >> (bit & 7)));
}

const clamped = (value, least, most) => Math.min(Math.max(value, least), most);

/** A map from each key to its items. */
function grouped(items, keyFor) {
  const made = new Map();
  for (const item of items) {
    const key = keyFor(item);
    if (!made.has(key)) made.set(key, []);
    made.get(key).push(item);
  }
  return made;
}
