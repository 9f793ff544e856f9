// The chosen group, and the vertex that was sought.

const MOST_LISTED = 100; // groups in a list beside the map. The table has them all.
const MOST_VERDICTS = 3; // above the members

function proofOf({ atMost }) {
  if (isMined && atMost) return "Unproved: a larger block may contain it.";
  if (!isBySize) return "";
  return atMost
    ? `Unproved: a larger one, of at most ${number(atMost)}, may have been left.`
    : "Proved to be the largest that was left.";
}

const groupChip = (group, note, onclick) =>
  button(
    { className: "chip", title: someMembers(group, 6), value: group.number, onclick },
    element(
      "bdi",
      {},
      group.title
        ? `${number(group.number)} ${abridged(group.title)}`
        : `${isMined ? "Block" : "Group"} ${number(group.number)}`,
    ),
    quiet(note),
  );

function showList(id, part, chips) {
  byId(part).hidden = !chips.length;
  fill(byId(id), chips);
}

const colouringChip = (value, name, note) =>
  button(
    { className: "chip", onclick: () => colourings.has(value) && colourBy(value) },
    element("bdi", {}, name),
    quiet(note),
  );

const overlapInWords = ([, shared, size, q]) =>
  `${number(shared)} of the set’s ${number(size)} are here · q of this overlap ${qValue(q)}`;

/** The lists are far down, so the title's evidence and the verdicts are also said at the top. */
function showMeanings(group) {
  const tests = data.enriched[group.number] ?? [];
  byId("title-facts").textContent = group.title && tests.length ? overlapInWords(tests[0]) : "";
  const sets = tests.map((test) =>
    colouringChip(`Set:${printable(test[0])}`, printable(test[0]), overlapInWords(test)),
  );
  showList("sets", "set-part", sets);
  const verdicts = data.fates.map(([graph, own]) => {
    const [verdict, , , isProved] = own[group.index];
    return `${printable(graph)}: ${data.verdicts[verdict]}${isProved ? "" : ", unproved"}`;
  });
  byId("verdicts").textContent = verdicts.slice(0, MOST_VERDICTS).map(isolated).join(" · ");
  if (verdicts.length > MOST_VERDICTS) byId("verdicts").append(" · more below");
  const fates = data.fates.map(([graph, own], i) => {
    const [, present, kept, isProved] = own[group.index];
    const note =
      `${number(present)} of its ${number(group.size)} are there, and ` +
      `${isProved ? "" : "at least "}${number(kept)} are still dense`;
    return colouringChip(`Verdict:${printable(graph)}`, verdicts[i], note);
  });
  showList("fates", "fate-part", fates);
}

/** The list that it is in is replaced, so the focus needs another place. */
const moveTo = (group) => () => {
  chooseGroup(group);
  byId("locate").focus();
};

function showFamily(group) {
  const kin = familyOf(group)?.groups ?? [];
  const others = kin.filter((other) => other !== group).slice(0, MOST_LISTED);
  showList(
    "kin",
    "kin-part",
    others.map((other) => groupChip(other, `size ${number(other.size)}`, moveTo(other))),
  );
  if (!kin.length) return;
  const facts = `${counted(kin.length, "group")}, ${number(data.familySizes[group.family - 1])} vertices`;
  const title = data.familyTitles[group.family];
  byId("family-facts").replaceChildren(
    `Family ${number(group.family)}${title ? ` · ${isolated(printable(title))}` : ""}`,
    element("small", {}, facts),
  );
}

function showLinks(group) {
  const links = strongestLinks(group);
  byId("link-facts").textContent =
    links.length < group.links
      ? `the strongest ${links.length} of ${number(group.links)}`
      : number(group.links);
  const chips = links.map(({ to, shared, edges }) =>
    groupChip(to, shared ? `${number(shared)} shared` : counted(edges, "edge"), moveTo(to)),
  );
  fill(byId("links"), chips);
}

function chooseGroup(group) {
  if (map.sought !== null && !group.members.includes(map.sought)) seek(null);
  map.chosen = group;
  byId("result-name").textContent = `${isMined ? "Block" : "Group"} ${number(group.number)}`;
  byId("result-title").textContent = group.title;
  const measures = [...(data.sides ? [] : MEASURES), ...(hasQ ? [Q_COLUMN] : [])]; // a block tells its own
  byId("measures").textContent = measures
    .map(({ key, name, format }) =>
      `${name.toLowerCase()} ${format(group[key])}`.replaceAll(" ", "\u00a0"),
    )
    .join(" · ");
  byId("doubt").textContent = group.isDoubtful
    ? "It could be chance: shuffled networks give groups as good."
    : "";
  byId("proof").textContent = proofOf(group);
  byId("proof").className = group.atMost ? "unproved" : "";
  showShape(shapeOfGroup(group));
  showMeanings(group);
  showFamily(group);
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
  fill(byId("holding"), table.rows.slice(0, MOST_LISTED).map(chipOf));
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
    element("bdi", {}, group.title || `${isMined ? "Block" : "Group"} ${number(group.number)}`),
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
  const menu = byId("colouring");
  remember({
    group: map.chosen.number,
    vertex: map.sought !== null && keyOf(map.sought),
    colour: menu.selectedIndex && menu.value,
  });
}

function showRemembered() {
  const choice = remembered();
  colourBy(choice.colour);
  seek(vertexWithKey(choice.vertex));
  chooseGroup(groups[Number(choice.group) - 1] ?? table.rows[0]);
  if (map.sought !== null) zoomTo(map.chosen);
}
