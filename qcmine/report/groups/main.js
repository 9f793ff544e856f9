// Shows the page, and keeps its canvases in step with the window and the theme.

const colourings = new Map(
  Object.entries(COLOURINGS).flatMap(([heading, own]) =>
    own.map((colouring) => [`${heading}:${colouring.name}`, colouring]),
  ),
);

function showColourings() {
  for (const [heading, own] of Object.entries(COLOURINGS)) {
    const list = element("optgroup", { label: heading });
    for (const { name } of own)
      list.append(element("option", { value: `${heading}:${name}` }, name));
    if (own.length) byId("colouring").append(list);
  }
}

/** A value that is not in the menu means its first. */
function colourBy(value) {
  const menu = byId("colouring");
  menu.value = colourings.has(value) ? value : menu.options[0].value;
  map.style = styleOf(PALETTES[darkScheme.matches ? "dark" : "light"], colourings.get(menu.value));
  if (!map.chosen) return;
  listGroups(table.first, table.end);
  rememberChoice();
  redraw();
}

function redraw() {
  showMapSoon();
  showFigures();
}

showHeader(headline());
byId("definition").textContent = definition();
if (groups.length) {
  byId("trust").textContent = trustNote();
  byId("left-out").textContent = leftOut();
  showColourings();
  showWholeMap();
  showHeads();
  showRemembered();
  wireMap();
  wireTable();
  wireFigures();
  wireSearch();
  byId("colouring").onchange = darkScheme.onchange = () => colourBy(byId("colouring").value);
  addEventListener("keydown", moveInGroup);
  addEventListener("hashchange", showRemembered);
  addEventListener("resize", redraw);
} else {
  showEmpty();
}
