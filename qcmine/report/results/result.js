// The list of results, the chosen one, and its region.
// A scope is the part of the results that is listed: all, a size's, a region's or a vertex's.

const PAGE = 150;
const NOUN = "result";
let listedScope = null;

const isProved = (result) => result.line <= data.totals.proved;

const scopeOfAll = () => ({
  name: "All results",
  total: data.totals.results,
  holds: () => true,
  all: true,
});
const scopeOfSize = (size, total) => ({
  name: `Size ${size}`,
  total,
  size,
  holds: (result) => result.members.length === size,
});
const scopeOfRegion = (region) => ({
  name: `Region ${region + 1}`,
  total: data.regions[region].results,
  region,
  holds: (result) => result.region === region,
});
const scopeOfVertex = (vertex) => ({
  name: `With ${labels[vertex]}`,
  total: data.holding[vertex],
  vertex,
  holds: (result) => result.members.includes(vertex),
});

function showScope(scope) {
  listedScope = scope;
  const results = data.results.filter(scope.holds);
  const leftOut = results.length < scope.total ? `, ${number(results.length)} listed here` : "";
  byId("scope").textContent = byId("scope").title = scope.name;
  byId("scope-note").textContent = counted(scope.total, "result") + leftOut;
  byId("clear").hidden = Boolean(scope.all);
  markCurrent(byId("sizes"), scope.size);
  markCurrent(byId("regions"), scope.region);
  listResults(results, PAGE);
  byId("result").hidden = byId("region").hidden = !results.length;
  if (results.length) showResult(results[0]);
}

function listResults(results, count) {
  const rows = results
    .slice(0, count)
    .map((result) =>
      button(
        { value: result.line, onclick: () => showResult(result) },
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
  if (results.length > count) rows.push(button({ id: "more", onclick: listMore }, "List more"));
  fill(byId("results"), rows);
}

function showResult(result) {
  const core = new Set(data.regions[result.region]?.core.map(([vertex]) => vertex));
  markCurrent(byId("results"), result.line);
  byId("result-name").textContent =
    `${isProved(result) ? "Result" : "Unproved set"} ${number(result.line)}`;
  showShape(shapeOf(result, (vertex) => core.has(vertex)));
  markCurrent(byId("members"), listedScope.vertex);
  showRegion(result.region);
}

function showRegion(index) {
  const region = data.regions[index];
  byId("region-name").textContent = `Region ${number(index + 1)}`;
  byId("region-parts").hidden = !region;
  byId("region-facts").textContent = region
    ? `${counted(region.results, "result")} of size ${span(...region.sizes)} · ` +
      `${number(region.core.length)} in the core · ${number(region.fringeSize)} in the fringe`
    : `only the first ${data.regions.length} regions are described`;
  if (!region) return;
  byId("fringe").parentNode.hidden = !region.fringeSize;
  for (const part of ["core", "fringe"]) {
    const share = (count) => region.results > 1 && percent(count, region.results);
    const chips = region[part].map(([vertex, count]) =>
      chip(vertex, part === "core", share(count)),
    );
    const leftOut = part === "fringe" && region.fringeSize - chips.length;
    if (leftOut) chips.push(quiet(`and ${number(leftOut)} rarer ones`));
    fill(byId(part), chips.length ? chips : [quiet("None")]);
  }
}

function chooseVertex(vertex) {
  showScope(scopeOfVertex(vertex));
  (byId("results").firstChild ?? byId("clear")).focus();
}

function wireResult() {
  byId("clear").onclick = () => {
    showScope(scopeOfAll());
    byId("results").firstChild.focus();
  };
}
