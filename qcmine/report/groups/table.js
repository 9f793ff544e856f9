// The table of groups.

const PAGE = 100;
const Q_COLUMN = { key: "q", name: "q", format: qValue, ascending: true };
const COLUMNS = [
  { key: "number", name: isMined ? "Block" : "Group", ascending: true },
  ...(data.sides
    ? ["left", "right"].map((key, side) => ({ key, name: sideNouns[side].many, format: number }))
    : [{ key: "size", name: "Size", format: number }]),
  ...MEASURES.map((measure) =>
    measure.key === "weight" ? { ...measure, name: "Weight" } : measure,
  ),
  data.sides && !isMined
    ? { key: "expected", name: "By chance", format: asPercent }
    : !hasFamilies && { key: "links", name: "Links", format: number },
  hasQ && Q_COLUMN,
  hasFamilies && { key: "family", name: "Family", format: number, ascending: true },
].filter(Boolean);
const table = { column: COLUMNS[0], ascending: true, rows: [], first: 0, end: 0 };

function showHeads() {
  const heads = COLUMNS.map((column) =>
    button({ value: column.key, onclick: () => sortBy(column) }),
  );
  heads.splice(
    1,
    0,
    element("span", {}, titled.length ? "Title and members" : "Members, best connected first"),
  );
  fill(byId("heads"), heads);
  byId("listing").style.setProperty("--columns", COLUMNS.length);
}

function sortBy(column) {
  table.ascending = column === table.column ? !table.ascending : Boolean(column.ascending);
  table.column = column;
  showTable();
}

function showTable() {
  const { column, ascending } = table;
  const { sought } = map;
  const rows = groups.filter((group) => sought === null || group.members.includes(sought));
  table.rows = rows.sort((a, b) => (ascending ? 1 : -1) * (a[column.key] - b[column.key]));
  byId("scope").textContent =
    counted(rows.length, NOUN) + (sought === null ? "" : ` with ${abridged(labels[sought])}`);
  byId("clear").hidden = sought === null;
  byId("heads")
    .querySelectorAll("button")
    .forEach((head, i) => {
      const isSorted = COLUMNS[i] === column;
      head.textContent = COLUMNS[i].name + (isSorted ? (ascending ? " ↑" : " ↓") : "");
      head.ariaPressed = isSorted;
    });
  listGroups(0, PAGE);
  byId("results").scrollTop = 0;
}

function rowOf(group) {
  const swatch = element("i", { className: "swatch" });
  swatch.style.background = map.style.fills[group.index];
  const proof = `unproved, at most ${number(group.atMost)} · `;
  return button(
    {
      className: group.isDoubtful ? "columns doubtful" : "columns",
      value: group.number,
      title: group.title,
      onclick: () => chooseGroup(group),
    },
    element("span", {}, swatch, number(group.number)),
    element(
      "span",
      {},
      group.atMost ? element("span", { className: "unproved" }, proof) : "",
      ...(group.title ? [element("strong", {}, isolated(group.title)), " · "] : []),
      someMembers(group, 12),
    ),
    ...COLUMNS.slice(1).map(({ key, format }) => element("span", {}, format(group[key]))),
  );
}

/** Only a run of the rows is in the page, with a button at each end for more. */
function listGroups(first, end) {
  Object.assign(table, { first, end });
  const more = (text, next, ...range) => {
    const onclick = () => {
      listGroups(...range);
      chooseGroup(table.rows[next]);
      byId("results").querySelector("[aria-current]").focus();
    };
    return button({ className: "link", onclick }, text);
  };
  const rows = table.rows.slice(first, end).map(rowOf);
  if (first) rows.unshift(more("List earlier ones", first - 1, Math.max(first - PAGE, 0), end));
  if (end < table.rows.length) rows.push(more("List more", end, first, end + PAGE));
  fill(byId("results"), rows);
  markCurrent(byId("results"), map.chosen?.number);
}

function showInTable(group) {
  const at = table.rows.indexOf(group);
  const first = at - (at % PAGE);
  if (at < table.first || at >= table.end) listGroups(first, first + PAGE);
  markCurrent(byId("results"), group.number);
}

function wireTable() {
  byId("clear").onclick = () => {
    byId("query").value = "";
    showAll();
    byId("results").querySelector("[aria-current]").focus();
  };
}
