// Lists of vertices, which can be chosen, selected as text, and copied.
// Each kind of report defines NOUN, which is its word for a set, and chooseVertex.

/** What stands for a vertex in the address. */
const keyOf = (vertex) => printable(data.labels[vertex] ?? "");

function vertexWithKey(key) {
  const vertex = labels.findIndex((_, vertex) => keyOf(vertex) === key);
  return vertex < 0 ? null : vertex;
}

function chip(vertex, solid, note) {
  const title = `${labels[vertex]}: in ${counted(data.holding[vertex], NOUN)}`;
  const className = solid ? "chip core" : "chip";
  const onclick = (event) => {
    const endsSelecting = event.detail && !getSelection().isCollapsed;
    if (!(endsSelecting && getSelection().containsNode(made, true))) chooseVertex(vertex);
  };
  const made = button({ className, title, value: vertex, onclick }, named(vertex));
  if (note) made.append(quiet(note));
  return made;
}

/** The chips under a heading, which has the controls that copy their vertices. */
function vertexList(id, name, note, chips) {
  const vertices = chips.map((made) => Number(made.value));
  const heading = element("h3", {}, name, element("small", {}, note));
  const controls = [copyButton("Copy", vertices.map((vertex) => data.labels[vertex]))];
  const list = element("div", { id, className: "chips", role: "group", ariaLabel: name });
  fill(list, chips.length ? chips : [quiet("None")]);
  const top = element("div", { className: "titled" }, heading, ...(chips.length ? controls : []));
  return element("div", {}, top, list);
}
