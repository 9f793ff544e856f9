// The search, for a vertex or for a set by its number.
// Each kind of report defines numbered(n), which gives a match or nothing, and showAll.
// A match has the parts of its row, a function that goes to it, and whether it is exact.

const MOST_MATCHES = 10;
const PLAIN_LETTERS = { ø: "o", ł: "l", đ: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe", ς: "σ" };

/** Without case or accents. */
const folded = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036føłđıßæœς]/g, (char) => PLAIN_LETTERS[char] ?? "");

const EXACT = 3;
let searchTexts = null; // they are folded at the first search

/** From 0 if the candidate does not have the text, to more than EXACT if it is the very same. */
function likeness(candidate, foldedCandidate, text, foldedText) {
  if (foldedCandidate === foldedText) return EXACT + (candidate === text);
  return foldedCandidate.includes(foldedText) + foldedCandidate.startsWith(foldedText);
}

/** The closest come first, and of those, the ones that are in most sets. */
function matchingVertices(text) {
  searchTexts ??= labels.map(folded);
  const foldedText = folded(text);
  const ranks = labels.map((label, v) => likeness(label, searchTexts[v], text, foldedText));
  const found = [...labels.keys()].filter((vertex) => ranks[vertex]);
  found.sort((u, v) => ranks[v] - ranks[u] || data.holding[v] - data.holding[u]);
  return found.map((vertex) => ({
    parts: () => [named(vertex), quiet(counted(data.holding[vertex], NOUN))],
    go: () => chooseVertex(vertex),
    isExact: ranks[vertex] >= EXACT,
  }));
}

/** Where labels are numbers, a bare number may mean a vertex that is in no set. */
function matchingNumber(text) {
  const [, prefix, digits] = text.match(/^(#|group|result|set)? *(\d[\d,]*)$/i) ?? [];
  const match = digits && numbered(Number(digits.replaceAll(",", "")));
  if (!match) return [];
  return [{ ...match, isExact: Boolean(prefix) || !labels.some((label) => /^\d+$/.test(label)) }];
}

function absence(text) {
  const quoted = `“${isolated(abridged(printable(text)))}”`;
  return labels.length < data.totals.vertices
    ? `${quoted} is not among the ${number(labels.length)} vertices on this page.`
    : `${quoted} is in no ${NOUN}, or is not a vertex of the graph.`;
}

/** Return whether the first match is exact. */
function suggest(isEntered) {
  const text = byId("query").value.trim();
  const found = text ? [...matchingNumber(text), ...matchingVertices(text)] : [];
  found.sort((one, other) => other.isExact - one.isExact);
  const rows = found.slice(0, MOST_MATCHES).map(({ parts, go }) => {
    const onclick = () => {
      go();
      byId("suggestions").hidden = true;
    };
    return button({ onclick }, ...parts());
  });
  const more = found.length > rows.length ? [quiet(`and ${number(found.length - rows.length)} more`)] : [];
  fill(byId("matches"), [...rows, ...more]);
  const isExact = found[0]?.isExact;
  const similar = found.length ? " These are similar:" : "";
  const isAbsent = !found.length || (isEntered && !isExact);
  byId("match-note").textContent = isAbsent ? absence(text) + similar : "";
  byId("suggestions").hidden = !text;
  return isExact;
}

function wireSearch() {
  const [search, query, suggestions] = ["search", "query", "suggestions"].map(byId);
  query.onfocus = () => suggest(false);
  query.oninput = () => {
    suggest(false);
    if (!query.value.trim()) showAll();
  };
  suggestions.onmousedown = (event) => event.preventDefault(); // Safari would drop the focus
  search.addEventListener("focusout", (event) => {
    if (!search.contains(event.relatedTarget)) suggestions.hidden = true;
  });
  addEventListener("keydown", (event) => {
    const inQuery = event.target === query;
    if (event.key === "Escape" && search.contains(event.target)) {
      query.focus();
      suggestions.hidden = true;
    } else if (inQuery && event.key === "Enter" && !event.isComposing) {
      event.preventDefault();
      if (suggest(true)) byId("matches").firstChild.click();
    } else if (inQuery && event.key === "ArrowDown") {
      event.preventDefault();
      suggest(false);
      byId("matches").firstChild?.focus();
    } else if (!inQuery && event.key === "/") {
      event.preventDefault();
      query.focus();
      query.select();
    }
  });
}
