// The search by vertex.

const MOST_MATCHES = 10;
const folded = labels.map((label) => label.toLowerCase());

/** The label itself comes first, then those that start with the text, then the most frequent. */
function matching(text) {
  const lower = text.trim().toLowerCase();
  const rank = (v) =>
    4 * (labels[v] === text) + 2 * (folded[v] === lower) + folded[v].startsWith(lower);
  const found = [...labels.keys()].filter((vertex) => folded[vertex].includes(lower));
  return found.sort((u, v) => rank(v) - rank(u) || data.holding[v] - data.holding[u]);
}

function suggest() {
  const text = byId("query").value;
  const found = text ? matching(text) : [];
  const rows = found.slice(0, MOST_MATCHES).map((vertex) => {
    const onclick = () => {
      chooseVertex(vertex);
      byId("suggestions").hidden = true;
    };
    return button({ onclick }, named(vertex), quiet(counted(data.holding[vertex], NOUN)));
  });
  const none =
    labels.length < data.totals.vertices
      ? `No match among the ${number(labels.length)} vertices on this page.`
      : `No ${NOUN} has such a vertex. The graph may: this page has only the vertices of its ${NOUN}s.`;
  const more = found.length > rows.length ? `and ${number(found.length - rows.length)} more` : "";
  fill(byId("matches"), rows);
  byId("match-note").textContent = found.length ? more : none;
  byId("suggestions").hidden = !text;
}

function wireSearch() {
  const [form, query, suggestions] = ["search", "query", "suggestions"].map(byId);
  query.oninput = query.onfocus = suggest;
  suggestions.onmousedown = (event) => event.preventDefault(); // Safari would drop the focus
  form.onsubmit = (event) => {
    event.preventDefault();
    byId("matches").firstChild?.click();
  };
  form.addEventListener("focusout", (event) => {
    if (!form.contains(event.relatedTarget)) suggestions.hidden = true;
  });
  addEventListener("keydown", (event) => {
    const inQuery = event.target === query;
    if (event.key === "Escape" && form.contains(event.target)) {
      query.focus();
      suggestions.hidden = true;
    } else if (inQuery && event.key === "ArrowDown") {
      event.preventDefault();
      suggest();
      byId("matches").firstChild?.focus();
    } else if (!inQuery && event.key === "/") {
      event.preventDefault();
      query.focus();
      query.select();
    }
  });
}
