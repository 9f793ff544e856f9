// Shows the page, and keeps its canvases in step with the window.

function redraw() {
  showLoad();
  if (view.shape) showFigures();
}

showHeader();
showLoad();
showLeftOut();
if (data.results.length) {
  showSizes();
  showRegions();
  showScope(scopeOfAll());
  wireResult();
  wireSearch();
} else {
  byId("empty").hidden = false;
  for (const part of document.querySelectorAll(".with-results")) part.hidden = true;
}
addEventListener("keydown", moveInGroup);
addEventListener("resize", redraw);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
