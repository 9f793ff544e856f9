// The list of results, the chosen one, and its region.
// A scope is the part of the results that is listed: all, a size's, a region's or a vertex's.

const PAGE = 150;
const unprovedCount = data.totals.results - data.totals.proved;
const NOUN = unprovedCount ? "set" : "result"; // an unproved set is not a result
const resultsByLine = new Map(data.results.map((result) => [result.line, result]));
let listedScope = null;
let shownLine = null;

const isProved = (result) => result.line <= data.totals.proved;

const nameOf = (result) => `${isProved(result) ? "Result" : "Unproved set"} ${number(result.line)}`;

const scopeOfAll = () => ({
  name: `All ${NOUN}s`,
  total: data.totals.results,
  holds: () => true,
  all: true,
});
const scopeOfUnproved = () => ({
  name: "Unproved sets",
  total: unprovedCount,
  holds: (result) => !isProved(result),
});
const scopeOfSize = (size, total) => ({
  name: `Size ${size}`,
  total,
  size,
  holds: (result) => isProved(result) && result.members.length === size,
});
const scopeOfRegion = (region) => ({
  name: `Region ${region + 1}`,
  total: data.regions[region].results,
  region,
  holds: (result) => result.region === region,
});
const scopeOfVertex = (vertex) => ({
  name: `With ${abridged(labels[vertex])}`,
  total: data.holding[vertex],
  vertex,
  holds: (result) => result.members.includes(vertex),
});

/** It shows the result with this line if the scope has it, and otherwise its first. */
function showScope(scope, line) {
  listedScope = scope;
  const results = data.results.filter(scope.holds);
  const leftOut = results.length < scope.total ? `, ${number(results.length)} listed here` : "";
  byId("scope").textContent = byId("scope").title = scope.name;
  byId("scope-note").textContent = counted(scope.total, NOUN) + leftOut;
  byId("clear").hidden = Boolean(scope.all);
  markCurrent(byId("sizes"), scope.size);
  markCurrent(byId("regions"), scope.region);
  const at = Math.max(
    results.findIndex((result) => result.line === line),
    0,
  );
  listResults(results, at - (at % PAGE) + PAGE);
  byId("result").hidden = byId("region").hidden = !results.length;
  if (results.length) showResult(results[at]);
}

function listResults(results, count) {
  const rows = results
    .slice(0, count)
    .map((result) =>
      button(
        { value: result.line, title: titleOf(result.line), onclick: () => showResult(result) },
        element("span", {}, `#${number(result.line)}`),
        quiet(
          `size ${number(result.members.length)} · ` +
            (isProved(result) ? `region ${number(result.region + 1)}` : "unproved"),
        ),
      ),
    );
  const listMore = () => {
    listResults(results, 2 * count);
    showResult(results[count]);
    byId("results").children[count].focus();
  };
  if (results.length > count)
    rows.push(button({ className: "link", onclick: listMore }, "List more"));
  fill(byId("results"), rows);
}

function showResult(result) {
  const core = new Set(data.regions[result.region]?.core.map(([vertex]) => vertex));
  shownLine = result.line;
  markCurrent(byId("results"), result.line);
  byId("result-name").textContent = nameOf(result);
  byId("result-title").textContent = titleOf(result.line);
  showShape(shapeOf(result, (vertex) => core.has(vertex)));
  markCurrent(byId("members"), listedScope.vertex);
  showRegion(result.region);
  const { vertex } = listedScope;
  remember({ result: result.line, vertex: vertex !== undefined && keyOf(vertex) });
}

function showRegion(index) {
  const region = data.regions[index];
  byId("region-name").textContent = `Region ${number(index + 1)}`;
  byId("region-parts").hidden = !region;
  byId("region-facts").textContent = region
    ? `${counted(region.results, NOUN)} of size ${span(...region.sizes)} · ` +
      `${number(region.core.length)} in the core · ${number(region.fringeSize)} in the fringe`
    : `only the first ${data.regions.length} regions are described`;
  if (!region) return;
  const share = (count) => region.results > 1 && percent(count, region.results);
  const list = (part, name, note) => {
    const vertices = region[part].map(([vertex]) => vertex);
    const chipOf = (i) => chip(vertices[i], part === "core", share(region[part][i][1]));
    return vertexList(part, name, note, vertices, chipOf);
  };
  const rarer = region.fringeSize - region.fringe.length;
  const leftOut = rarer ? `, without the ${number(rarer)} rarest` : "";
  const core = list("core", "Core", `in more than half of its ${NOUN}s`);
  const fringe = region.fringeSize ? [list("fringe", "Fringe", `in half or fewer${leftOut}`)] : [];
  fill(byId("region-parts"), [core, ...fringe]);
}

function focusOnChoice() {
  const row = byId("results").querySelector("[aria-current]") ?? byId("clear");
  row.focus({ preventScroll: true });
  reveal(byId("explorer"));
}

function chooseVertex(vertex) {
  showScope(scopeOfVertex(vertex));
  focusOnChoice();
}

function numbered(line) {
  const result = resultsByLine.get(line);
  const go = () => {
    showScope(scopeOfAll(), line);
    focusOnChoice();
  };
  const parts = () => [
    element("bdi", {}, titleOf(line) || nameOf(result)),
    quiet(`#${number(line)}`),
  ];
  return result && { parts, go };
}

function showAll() {
  if (listedScope.vertex !== undefined) showScope(scopeOfAll(), shownLine);
}

function showRemembered() {
  const choice = remembered();
  const vertex = vertexWithKey(choice.vertex);
  showScope(vertex === null ? scopeOfAll() : scopeOfVertex(vertex), Number(choice.result));
}

function wireResult() {
  byId("clear").onclick = () => {
    byId("query").value = "";
    showScope(scopeOfAll());
    focusOnChoice();
  };
  addEventListener("hashchange", showRemembered);
}
