// The chosen block: its finding in words, its figures and its members. Its left members come first.

/** The block with its edges unpacked. With windows, only the edges within them count. */
function shapeOf(block, isSolid) {
  const { members, left, inside: degrees } = block;
  const edges = degrees.slice(left).reduce((sum, degree) => sum + degree);
  const cellOf = (bitAt) => (i, j) =>
    i < left !== j < left && bitAt((Math.max(i, j) - left) * left + Math.min(i, j));
  const touches = block.cells && cellOf(unpacked(block.cells));
  const isUntimely = block.untimely ? cellOf(unpacked(block.untimely)) : () => false;
  return { ...block, degrees, edges, touches, isUntimely, solid: members.map(isSolid) };
}

/** The best connected come first, except that windows are in the order of time. */
function orderMembers(shape) {
  const { members, left, degrees, times } = shape;
  const byDegree = (i, j) => degrees[j] - degrees[i] || shareOf(shape, j) - shareOf(shape, i);
  const byTime = (i, j) => times.starts[i - left] - times.starts[j - left];
  const places = [...members.keys()];
  shape.rows ??= places.slice(0, left).sort(byDegree);
  shape.columns ??= places.slice(left).sort(times ? byTime : byDegree);
}

function sideList(shape, side) {
  const order = side ? shape.columns : shape.rows;
  const vertices = order.map((i) => shape.members[i]);
  const chipOf = (place) => {
    const [i, all] = [order[place], data.degrees[vertices[place]]];
    const note = `${percent(shape.degrees[i], all)} of ${number(all)}`;
    return withShare(memberChip(shape, i, note), shareOf(shape, i));
  };
  const note = `with the share of each one’s ${sideNouns[1 - side].many} that is here`;
  return vertexList(
    side ? "right-members" : "members",
    ofSide(order.length, side),
    note,
    vertices,
    chipOf,
  );
}

function showShape(shape) {
  orderMembers(shape);
  byId("result-facts").textContent = blockSizes(shape);
  const told = findings(shape).map(([figure, name, meaning]) => {
    const term = element("dt", {}, element("strong", {}, figure), ` ${name}`);
    return element("div", {}, term, element("dd", { className: "quiet" }, meaning));
  });
  fill(byId("findings"), told);
  fill(byId("left-list"), [sideList(shape, 0)]);
  fill(byId("right-list"), [sideList(shape, 1)]);
  scrollerOf(byId("matrix")).hidden = byId("matrix-key").hidden = !shape.touches;
  byId("timing").hidden = !shape.times;
  for (const id of ["matrix", "times"]) scrollerOf(byId(id)).scrollTo(0, 0);
  Object.assign(figures, { shape, pointed: [] });
  sheets.isEnlarged = false;
  showFigures();
}

function showFigures() {
  const { shape, pointed, locators } = figures;
  tell(describe(shape, pointed));
  sheets.hidesNames = false;
  if (shape.touches) locators.matrix = drawBlockMatrix(byId("matrix"), shape, pointed);
  if (shape.times) locators.times = drawTimes(byId("times"), shape, pointed);
  byId("enlarge").hidden = !(sheets.hidesNames || sheets.isEnlarged);
  byId("enlarge").textContent = sheets.isEnlarged ? "Fit it all in" : "Enlarge, with names";
}

function showKeys() {
  const [who, what] = sideNouns;
  byId("innocence").textContent = innocence();
  byId("matrix-name").textContent = `Which ${who.one} touched which ${what.one}`;
  byId("times-name").textContent = `When each ${what.one} was touched`;
  const key = {
    counted: data.timing ? "within the window" : "touched",
    untimely: data.timing && "at another time",
    untouched: "not touched",
    share: "how much of all its activity is in this block",
  };
  const items = Object.entries(key).filter(([, text]) => text);
  fill(
    byId("matrix-key"),
    items.map(([className, text]) => element("li", { className }, text)),
  );
}

function wireFigures() {
  showKeys();
  for (const id of ["matrix", "times"]) {
    wirePointing(id);
    scrollerOf(byId(id)).onscroll = showFigures;
  }
  byId("enlarge").onclick = () => {
    sheets.isEnlarged = !sheets.isEnlarged;
    showFigures();
  };
}
