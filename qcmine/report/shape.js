// The chosen result or group: its figures and its members.

const MOST_TOLD = 60; // of a member's missing neighbours. All are marked in the list of members.
/** A set with its edges unpacked. Here, a member is known by its place in the set. */
function shapeOf({ members, pairs }, isSolid) {
  const size = members.length;
  const shape = { members, size, solid: members.map(isSolid) };
  if (pairs === null) return shape;
  const bitAt = unpacked(pairs);
  const touches = (i, j) => i !== j && bitAt(i > j ? (i * (i - 1)) / 2 + j : (j * (j - 1)) / 2 + i);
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
  const chipOf = (i) => {
    const missed = shape.touches && shape.size - 1 - shape.degrees[i];
    return memberChip(shape, i, missed && `${missed} missing`);
  };
  fill(byId("member-lists"), [vertexList("members", "Members", "", shape.members, chipOf)]);
  Object.assign(figures, { shape, pointed: [] });
  showFigures();
}

function showFigures() {
  const { shape, pointed } = figures;
  tell(describe(shape, pointed));
  if (!shape.touches) return;
  const missed = new Set(pointed.length === 1 ? missedBy(shape, pointed[0]) : []);
  [...byId("members").children].forEach((made, i) =>
    made.classList.toggle("missed", missed.has(i)),
  );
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
  ["drawing", "matrix"].forEach(wirePointing);
}
