// Pointing at the members of the chosen set, in its lists or its figures.
// A member is known by its place in the set. Each kind of set defines showFigures.

const figures = { shape: null, pointed: [], locators: {} };

function pointAt(members) {
  if (String(members) === String(figures.pointed)) return;
  figures.pointed = members;
  showFigures();
}

/** What is said of a member stays in view, wherever the page is scrolled to. */
function tell(text) {
  byId("pointed").textContent = text;
  byId("pointed").classList.toggle("pinned", figures.pointed.length > 0);
}

function memberChip(shape, i, note) {
  const made = chip(shape.members[i], shape.solid[i], note);
  made.onfocus = made.onpointerenter = () => pointAt([i]);
  made.onblur = made.onpointerleave = () => pointAt([]);
  return made;
}

function wirePointing(id) {
  byId(id).onpointermove = (event) => pointAt(figures.locators[id](event.offsetX, event.offsetY));
  byId(id).onpointerleave = () => pointAt([]);
}
