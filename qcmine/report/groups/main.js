// Shows the page, and keeps its canvases in step with the window and the theme.

function setStyle() {
  const palette = PALETTES[darkScheme.matches ? "dark" : "light"];
  map.style = styleOf(palette, MEASURES[byId("colouring").selectedIndex]);
}

function redraw() {
  showMapSoon();
  showFigures();
}

function recolour() {
  setStyle();
  listGroups(table.first, table.end);
  redraw();
}

showHeader(headline());
byId("definition").textContent = definition();
if (groups.length) {
  byId("left-out").textContent = leftOut();
  byId("colouring").append(...MEASURES.map(({ name }) => element("option", {}, name)));
  setStyle();
  showWholeMap();
  showHeads();
  showRemembered();
  wireMap();
  wireTable();
  wireFigures();
  wireSearch();
  byId("colouring").onchange = darkScheme.onchange = recolour;
  addEventListener("keydown", moveInGroup);
  addEventListener("hashchange", showRemembered);
  addEventListener("resize", redraw);
} else {
  showEmpty();
}
