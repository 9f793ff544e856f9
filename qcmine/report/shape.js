// The chosen result or group: its figures and its members.

const MOST_TOLD = 60; // of a member's missing neighbours. All are marked in the list of members.
const figures = { shape: null, pointed: [], locators: {} };

/** A set with its edges unpacked. Here, a member is known by its place in the set. */
function shapeOf({ members, pairs }, isSolid) {
  const size = members.length;
  const shape = { members, size, solid: members.map(isSolid) };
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

function showShape(shape) {
  const facts = [counted(shape.size, "vertex", "vertices")];
  if (shape.touches) {
    facts.push(
      counted(shape.edges, "edge"),
      shape.missing ? `${number(shape.missing)} missing` : "a clique",
    );
  }
  byId("result-facts").textContent = facts.join(" · ");
  byId("figures").hidden = byId("legend").hidden = !shape.touches;
  const chips = shape.members.map((_, i) => memberChip(shape, i));
  fill(byId("member-lists"), [vertexList("members", "Members", "", chips)]);
  Object.assign(figures, { shape, pointed: [] });
  showFigures();
}

function memberChip(shape, i) {
  const missed = shape.touches && shape.size - 1 - shape.degrees[i];
  const made = chip(shape.members[i], shape.solid[i], missed && `${missed} missing`);
  made.onfocus = made.onpointerenter = () => pointAt([i]);
  made.onblur = made.onpointerleave = () => pointAt([]);
  return made;
}

function pointAt(members) {
  if (String(members) === String(figures.pointed)) return;
  figures.pointed = members;
  showFigures();
}

function showFigures() {
  const { shape, pointed } = figures;
  byId("pointed").textContent = describe(shape, pointed);
  byId("pointed").classList.toggle("pinned", pointed.length > 0);
  if (!shape.touches) return;
  const missed = new Set(pointed.length === 1 ? missedBy(shape, pointed[0]) : []);
  [...byId("members").children].forEach((made, i) => made.classList.toggle("missed", missed.has(i)));
  figures.locators.drawing = drawRing(byId("drawing"), shape, pointed);
  figures.locators.matrix = drawMatrix(byId("matrix"), shape, pointed);
}

const missedBy = (shape, i) =>
  [...shape.members.keys()].filter((j) => j !== i && !shape.touches(i, j));

function describe(shape, [i, j]) {
  const name = (member) => isolated(abridged(labels[shape.members[member]]));
  if (!data.job) return "These sets were filtered from files, so there are no edges to draw.";
  if (!shape.touches) return `A ${NOUN} of over ${data.mostDrawn} vertices is not drawn.`;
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
  const missed = missedBy(shape, i);
  if (!missed.length) return `${name(i)} touches all the others.`;
  const told =
    missed.length > MOST_TOLD
      ? `the ${missed.length} that are marked among the members`
      : missed.map(name).join(", ");
  return `${name(i)} touches ${shape.degrees[i]} ${others}, but not ${told}.`;
}

function wireFigures() {
  for (const id of ["drawing", "matrix"]) {
    byId(id).onpointermove = (event) => pointAt(figures.locators[id](event.offsetX, event.offsetY));
    byId(id).onpointerleave = () => pointAt([]);
  }
}
