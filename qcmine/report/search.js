// The search, for a vertex or for a set by its number or title.
// Each kind of report defines numbered(n), which gives a match or nothing, and showAll.
// A match has the parts of its row, a function that goes to it, and a rank.

const MOST_MATCHES = 10;
const PLAIN_LETTERS = { ø: "o", ł: "l", đ: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe", ς: "σ" };

/** Without case or accents. */
const folded = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036føłđıßæœς]/g, (char) => PLAIN_LETTERS[char] ?? "");

const EXACT = 3;

/** A function that ranks each candidate, from 0 if it lacks a text to above EXACT if it is that. */
function ranking(candidates) {
  let plain = null; // they are folded at the first search
  return (text) => {
    plain ??= candidates.map(folded);
    const sought = folded(text);
    return plain.map((each, i) =>
      each === sought
        ? EXACT + (candidates[i] === text)
        : each.includes(sought) + each.startsWith(sought),
    );
  };
}

const rankNames = ranking(labels);
const rankLabels = labels.some((_, vertex) => hasName(vertex)) && ranking(data.labels);
const titled = Object.entries(data.titles).map(([line, title]) => [Number(line), printable(title)]);
const rankTitles = ranking(titled.map(([, title]) => title));

/** By name or by label. Those that are in most sets come first. */
function matchingVertices(text) {
  const [byName, byLabel] = [rankNames(text), rankLabels ? rankLabels(text) : []];
  const rankOf = (vertex) => Math.max(byName[vertex], byLabel[vertex] ?? 0);
  const found = [...labels.keys()].filter(rankOf).sort((u, v) => data.holding[v] - data.holding[u]);
  const noteOn = (vertex) =>
    [
      data.sides && printable(data.sides.names[data.onRight[vertex]]),
      counted(data.holding[vertex], NOUN),
    ]
      .filter(Boolean)
      .join(" · ");
  return found.map((vertex) => ({
    parts: () => [element("bdi", {}, inFull(vertex)), quiet(noteOn(vertex))],
    go: () => chooseVertex(vertex),
    rank: rankOf(vertex),
  }));
}

const matchingTitles = (text) =>
  rankTitles(text).flatMap((rank, i) => (rank ? [{ ...numbered(titled[i][0]), rank }] : []));

/** Where labels are numbers, a bare number may mean a vertex that is in no set. */
function matchingNumber(text) {
  const [, prefix, digits] = text.match(/^(#|group|result|set)? *(\d[\d,]*)$/i) ?? [];
  const match = digits && numbered(Number(digits.replaceAll(",", "")));
  if (!match) return [];
  const isMeant = prefix || !data.labels.some((label) => /^\d+$/.test(label));
  return [{ ...match, rank: isMeant ? EXACT : EXACT - 1 }];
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
  const found = text
    ? [matchingNumber, matchingVertices, matchingTitles].flatMap((find) => find(text))
    : [];
  found.sort((one, other) => other.rank - one.rank);
  const rows = found.slice(0, MOST_MATCHES).map(({ parts, go }) => {
    const onclick = () => {
      go();
      byId("suggestions").hidden = true;
    };
    return button({ onclick }, ...parts());
  });
  const more =
    found.length > rows.length ? [quiet(`and ${number(found.length - rows.length)} more`)] : [];
  fill(byId("matches"), [...rows, ...more]);
  const isExact = found[0]?.rank >= EXACT;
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
