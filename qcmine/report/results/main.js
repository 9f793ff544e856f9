// Shows the page, and keeps its canvases in step with the window.

function redraw() {
  showLoad();
  if (figures.shape) showFigures();
}

showSummary();
showLoad();
showLeftOut();
if (data.results.length) {
  showSizes();
  showUnproved();
  showRegions();
  showRemembered();
  wireResult();
  wireFigures();
  wireSearch();
} else {
  showEmpty();
}
addEventListener("keydown", moveInGroup);
addEventListener("resize", redraw);
darkScheme.addEventListener("change", redraw);
