// Lists of vertices, which can be chosen, selected as text, and copied.
// Each kind of report defines NOUN, which is its word for a set, and chooseVertex.

const MOST_CHIPS = 2000; // in one list

/** What stands for a vertex in the address. In a block, both sides may have the same label. */
const keyOf = (vertex) => (data.onRight?.[vertex] ? "\t" : "") + printable(data.labels[vertex]);

function vertexWithKey(key) {
  const vertex = labels.findIndex((_, vertex) => keyOf(vertex) === key);
  return vertex < 0 ? null : vertex;
}

function chip(vertex, solid, note) {
  const title = `${inFull(vertex)}: in ${counted(data.holding[vertex], NOUN)}`;
  const className = solid ? "chip core" : "chip";
  const onclick = (event) => {
    const endsSelecting = event.detail && !getSelection().isCollapsed;
    if (!(endsSelecting && getSelection().containsNode(made, true))) chooseVertex(vertex);
  };
  const made = button({ className, title, value: vertex, onclick }, named(vertex));
  if (note) made.append(quiet(note));
  return made;
}

/** A heading with the controls that copy the vertices, and a chip for each place in the list. */
function vertexList(id, name, note, vertices, chipOf) {
  const heading = element("h3", {}, name, element("small", {}, note));
  const copy = (text, texts) =>
    copyButton(
      text,
      vertices.map((vertex) => texts[vertex]),
    );
  const controls = vertices.some(hasName)
    ? [copy("Copy names", rawNames), copy("Copy labels", data.labels)]
    : [copy("Copy", data.labels)];
  const chips = vertices.slice(0, MOST_CHIPS).map((_, i) => chipOf(i));
  const rest = vertices.length - chips.length;
  if (rest) chips.push(quiet(`and ${number(rest)} more, which are copied too`));
  const list = element("div", { id, className: "chips", role: "group", ariaLabel: name });
  fill(list, chips.length ? chips : [quiet("None")]);
  const top = element("div", { className: "titled" }, heading, ...(chips.length ? controls : []));
  return element("div", {}, top, list);
}
