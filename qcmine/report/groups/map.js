// The map on the page: its camera, what is marked on it, and the pointer and the keys.

const READING_SCALE = 42;
const MOST_SCALE = 160;
const map = {
  camera: null,
  style: null,
  chosen: null,
  sought: null, // a vertex
  isWhole: true,
  frame: 0,
};

const wholeCanvas = () => wholeMap(byId("map").clientWidth, byId("map").clientHeight);

function showMap() {
  const whole = wholeCanvas();
  map.camera = map.isWhole ? whole : { ...map.camera, width: whole.width, height: whole.height };
  const { camera, style, chosen, sought } = map;
  const surface = canvasSurface(byId("map"));
  drawMap(surface, camera, style, { sought, chosen });
  ringGroup(surface, camera, chosen, { stroke: style.ink, width: 2 });
  byId("save-view").disabled = map.isWhole;

  const key = byId("key");
  key.replaceChildren();
  const height = drawLegend(svgSurface(key), [2, 0], whole.width - 4, camera.scale, style);
  key.setAttribute("height", height);
}

function showMapSoon() {
  cancelAnimationFrame(map.frame);
  map.frame = requestAnimationFrame(showMap);
}

function lookAt(x, y, scale) {
  [x, y] = [clamped(x, 0, data.map.width), clamped(y, 0, data.map.height)];
  Object.assign(map, { camera: { ...map.camera, x, y, scale }, isWhole: false });
  byId("tip").hidden = true;
  showMapSoon();
}

function showWholeMap() {
  Object.assign(map, { camera: wholeCanvas(), isWhole: true });
  showMapSoon();
}

const onMap = ({ x, y, width, height, scale }, [across, down]) => ({
  x: x + (across - width / 2) / scale,
  y: y + (down - height / 2) / scale,
});
const middle = () => [map.camera.width / 2, map.camera.height / 2];

function pan(across, down) {
  const { x, y, scale } = map.camera;
  lookAt(x + across / scale, y + down / scale, scale);
}

/** What is at the point stays there. */
function zoom(factor, point = middle()) {
  const scale = Math.min(map.camera.scale * factor, MOST_SCALE);
  if (scale <= wholeCanvas().scale) return showWholeMap();
  const [before, after] = [map.camera, { ...map.camera, scale }].map((at) => onMap(at, point));
  lookAt(map.camera.x + before.x - after.x, map.camera.y + before.y - after.y, scale);
}

/** In a group too large for its labels to be read, to the vertex that was sought. */
function zoomTo(group) {
  const fitting = Math.min(map.camera.width, map.camera.height) / (2.2 * group.radius);
  const scale = Math.min(fitting, READING_SCALE);
  const [across, down] = seatsOf(group)[group.members.indexOf(map.sought)] ?? [];
  if (scale < LABELS_FROM && across !== undefined)
    lookAt(group.x + across, group.y + down, READING_SCALE);
  else if (scale <= wholeCanvas().scale) showWholeMap();
  else lookAt(group.x, group.y, scale);
}

function bringIntoView(group) {
  const centre = onScreen(map.camera, group);
  if (!isInView(map.camera, centre, 0)) lookAt(group.x, group.y, map.camera.scale);
}

/** The group whose rim is nearest, if it is within so many pixels. */
function groupAt(point, reach = 4) {
  const { x, y } = onMap(map.camera, point);
  const gap = (group) => Math.hypot(group.x - x, group.y - y) - group.radius;
  const nearest = groups.reduce((one, other) => (gap(other) < gap(one) ? other : one));
  return gap(nearest) * map.camera.scale <= reach ? nearest : null;
}

function showTip(point) {
  const [group, tip] = [groupAt(point), byId("tip")];
  byId("map").classList.toggle("on-group", Boolean(group));
  tip.hidden = !group;
  if (!group) return;
  const proof = group.atMost ? ` · unproved, at most ${number(group.atMost)}` : "";
  tip.textContent =
    `${isMined ? "Block" : "Group"} ${number(group.number)} · ${sizeInWords(group)}${proof}\n` +
    [group.title, familyOf(group) && `Family ${number(group.family)}`]
      .map((text) => (text ? `${text}\n` : ""))
      .join("") +
    someMembers(group, 6);
  tip.style.left = 0; // so that it takes its full width
  const [left, top] = [
    [point[0], tip.offsetWidth, map.camera.width],
    [point[1], tip.offsetHeight, map.camera.height],
  ].map(([at, size, room]) => Math.max(at + 14 + size < room ? at + 14 : at - 14 - size, 0));
  Object.assign(tip.style, { left: `${left}px`, top: `${top}px` });
}

/** One pointer drags, and two pinch. One that hardly moves chooses. */
function wirePointers(canvas) {
  const pressed = new Map();
  const pointOf = (event) => [event.offsetX, event.offsetY];
  const apart = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
  let isDrag = false;
  canvas.onpointerdown = (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pointOf(event));
    isDrag = pressed.size > 1;
  };
  canvas.onpointermove = (event) => {
    const [from, to] = [pressed.get(event.pointerId), pointOf(event)];
    if (!from) return showTip(to);
    if (!(isDrag ||= apart(from, to) > 4)) return;
    const other = [...pressed.values()].find((point) => point !== from);
    pressed.set(event.pointerId, to);
    if (other) zoom(apart(to, other) / (apart(from, other) || 1), other);
    else pan(from[0] - to[0], from[1] - to[1]);
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointerleave = () => (byId("tip").hidden = true);
  canvas.onclick = (event) => {
    const group = !isDrag && groupAt(pointOf(event));
    if (group) chooseGroup(group);
  };
  canvas.ondblclick = (event) => {
    const group = groupAt(pointOf(event));
    if (group) zoomTo(group);
    else zoom(2, pointOf(event));
  };
  canvas.onwheel = (event) => {
    if (map.isWhole && event.deltaY > 0 && !event.ctrlKey) return; // the page scrolls on
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    zoom(Math.exp(-clamped(pixels, -300, 300) / 400), pointOf(event));
  };
}

const MAP_KEYS = {
  ArrowLeft: () => pan(-60, 0),
  ArrowRight: () => pan(60, 0),
  ArrowUp: () => pan(0, -60),
  ArrowDown: () => pan(0, 60),
  "+": () => zoom(1.6),
  "=": () => zoom(1.6),
  "-": () => zoom(1 / 1.6),
  0: showWholeMap,
  Enter: () => chooseGroup(groupAt(middle(), Infinity)),
};

function wireMap() {
  wirePointers(byId("map"));
  byId("map").onkeydown = (event) => {
    if (!MAP_KEYS[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    MAP_KEYS[event.key]();
  };
  byId("zoom-in").onclick = MAP_KEYS["+"];
  byId("zoom-out").onclick = MAP_KEYS["-"];
  byId("fit").onclick = showWholeMap;
  byId("locate").onclick = () => {
    zoomTo(map.chosen);
    byId("map").focus();
  };
  byId("save").onclick = () => saveSvg(savedCamera(), map.style.colouring, "map.svg");
  byId("save-view").onclick = () =>
    saveSvg(map.camera, map.style.colouring, "map-view.svg", map.sought);
}
