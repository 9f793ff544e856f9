// The list of results, the chosen one, and its region.
// A scope is the part of the results that is listed: all, a size's, a region's or a vertex's.

const PAGE = 150;
const view = { scope: null, shape: null, pointed: [], locators: {} };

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
  view.scope = scope;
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

/** A result with its edges unpacked. Here, a member is known by its place in the result. */
function shapeOf({ members, pairs, region }) {
  const size = members.length;
  const core = new Set(data.regions[region]?.core.map(([vertex]) => vertex));
  const shape = { members, size, inCore: members.map((vertex) => core.has(vertex)) };
  if (pairs === null) return shape;
  const bytes = atob(pairs);
  const touches = (i, j) => {
    const bit = i > j ? (i * (i - 1)) / 2 + j : (j * (j - 1)) / 2 + i;
    return i !== j && Boolean(bytes.charCodeAt(bit >> 3) & (128 >> (bit & 7)));
  };
  const degrees = members.map((_, i) => members.filter((_, j) => touches(i, j)).length);
  const edges = degrees.reduce((sum, degree) => sum + degree) / 2;
  return { ...shape, touches, degrees, edges, missing: (size * (size - 1)) / 2 - edges };
}

function showResult(result) {
  const shape = (view.shape = shapeOf(result));
  const facts = [counted(shape.size, "vertex", "vertices")];
  if (shape.touches) {
    facts.push(
      counted(shape.edges, "edge"),
      shape.missing ? `${number(shape.missing)} missing` : "a clique",
    );
  }
  markCurrent(byId("results"), result.line);
  byId("result-name").textContent =
    `${isProved(result) ? "Result" : "Unproved set"} ${number(result.line)}`;
  byId("result-facts").textContent = facts.join(" · ");
  byId("figures").hidden = byId("legend").hidden = !shape.touches;
  fill(
    byId("members"),
    shape.members.map((_, i) => memberChip(shape, i)),
  );
  markCurrent(byId("members"), view.scope.vertex);
  showRegion(result.region);
  view.pointed = [];
  showFigures();
}

function chip(vertex, inCore, note) {
  const title = `${labels[vertex]}: in ${counted(data.holding[vertex], "result")}`;
  const className = inCore ? "chip core" : "chip";
  const onclick = () => chooseVertex(vertex);
  return button(
    { className, title, value: vertex, onclick },
    named(vertex),
    note ? quiet(note) : "",
  );
}

function memberChip(shape, i) {
  const missed = shape.touches && shape.size - 1 - shape.degrees[i];
  const made = chip(shape.members[i], shape.inCore[i], missed && `${missed} missing`);
  made.onfocus = made.onpointerenter = () => pointAt([i]);
  made.onblur = made.onpointerleave = () => pointAt([]);
  return made;
}

function pointAt(members) {
  if (String(members) === String(view.pointed)) return;
  view.pointed = members;
  showFigures();
}

function showFigures() {
  const { shape, pointed } = view;
  byId("pointed").textContent = describe(shape, pointed);
  if (!shape.touches) return;
  view.locators.drawing = drawRing(byId("drawing"), shape, pointed);
  view.locators.matrix = drawMatrix(byId("matrix"), shape, pointed);
}

function describe(shape, [i, j]) {
  const name = (member) => labels[shape.members[member]];
  if (!data.job) return "These sets were filtered from files, so there are no edges to draw.";
  if (!shape.touches) return `A result of over ${data.mostDrawn} vertices is not drawn.`;
  if (j !== undefined)
    return `${name(i)} and ${name(j)}: ${shape.touches(i, j) ? "an edge" : "no edge"}.`;
  const others = `of the other ${shape.size - 1}`;
  if (i === undefined) {
    if (shape.size === 1) return "This vertex stands alone.";
    const least = shape.missing
      ? `at least ${Math.min(...shape.degrees)} ${others}`
      : "all the others";
    return `Each member touches ${least}. Point at one to see its edges.`;
  }
  const missed = [...shape.members.keys()].filter((k) => k !== i && !shape.touches(i, k));
  if (!missed.length) return `${name(i)} touches all the others.`;
  return `${name(i)} touches ${shape.degrees[i]} ${others}, but not ${missed.map(name).join(", ")}.`;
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
  for (const id of ["drawing", "matrix"]) {
    byId(id).onpointermove = (event) => pointAt(view.locators[id](event.offsetX, event.offsetY));
    byId(id).onpointerleave = () => pointAt([]);
  }
}
