// The chosen group, and the vertex that was sought.

const MOST_HOLDERS = 100; // that are listed beside the map. The table has them all.

function proofOf({ atMost }) {
  if (!isBySize) return "";
  return atMost
    ? `Unproved: a larger one, of at most ${number(atMost)}, may have been left.`
    : "Proved to be the largest that was left.";
}

const groupChip = (group, note, onclick) =>
  button(
    { className: "chip", title: someMembers(group, 6), value: group.number, onclick },
    element("bdi", {}, `Group ${number(group.number)}`),
    quiet(note),
  );

function showLinks(group) {
  const links = strongestLinks(group);
  byId("link-facts").textContent =
    links.length < group.links
      ? `the strongest ${links.length} of ${number(group.links)}`
      : number(group.links);
  const chips = links.map(({ to, shared, edges }) =>
    groupChip(to, shared ? `${number(shared)} shared` : counted(edges, "edge"), () => {
      chooseGroup(to);
      byId("locate").focus();
    }),
  );
  fill(byId("links"), chips);
}

function chooseGroup(group) {
  if (map.sought !== null && !group.members.includes(map.sought)) seek(null);
  map.chosen = group;
  byId("result-name").textContent = `Group ${number(group.number)}`;
  byId("result-title").textContent = group.title;
  byId("measures").textContent = (data.sides ? [] : MEASURES) // a block's are told in words
    .map(({ key, name, format }) => `${name.toLowerCase()}\u00a0${format(group[key])}`)
    .join(" · ");
  byId("proof").textContent = proofOf(group);
  byId("proof").className = group.atMost ? "unproved" : "";
  showShape(shapeOfGroup(group));
  showLinks(group);
  byId("result").scrollTop = 0;
  for (const list of document.querySelectorAll("#members, #right-members"))
    markCurrent(list, map.sought);
  markCurrent(byId("holding"), group.number);
  showInTable(group);
  bringIntoView(group);
  showMapSoon();
  rememberChoice();
}

function seek(vertex) {
  map.sought = vertex;
  showTable();
  byId("holders").hidden = vertex === null;
  if (vertex === null) return;
  byId("holder-facts").textContent =
    `${isolated(abridged(labels[vertex]))} is in ${counted(table.rows.length, "group")}`;
  const chipOf = (group) => groupChip(group, `size ${number(group.size)}`, () => goTo(group));
  fill(byId("holding"), table.rows.slice(0, MOST_HOLDERS).map(chipOf));
}

function goTo(group) {
  chooseGroup(group);
  zoomTo(group);
}

function arriveAt(group) {
  goTo(group);
  byId("map").focus({ preventScroll: true });
  reveal(byId("result"));
}

function chooseVertex(vertex) {
  seek(vertex);
  arriveAt(table.rows.includes(map.chosen) ? map.chosen : table.rows[0]);
}

const matchOf = (group) => ({
  parts: () => [
    element("bdi", {}, group.title || `Group ${number(group.number)}`),
    quiet(group.title ? `#${number(group.number)}` : `size ${number(group.size)}`),
  ],
  go: () => arriveAt(group),
});

const numbered = (line) => groups[line - 1] && matchOf(groups[line - 1]);

function showAll() {
  seek(null);
  chooseGroup(map.chosen);
}

function rememberChoice() {
  remember({ group: map.chosen.number, vertex: map.sought !== null && keyOf(map.sought) });
}

function showRemembered() {
  const choice = remembered();
  seek(vertexWithKey(choice.vertex));
  chooseGroup(groups[Number(choice.group) - 1] ?? table.rows[0]);
  if (map.sought !== null) zoomTo(map.chosen);
}
