// Draws the map on a surface. A camera has a size in pixels, the point of the map that is at its
// centre, and a scale: the radius in pixels of a group of one member.

const OUTLINES_FROM = 2.5; // the scales from which these are drawn
const MEMBERS_FROM = 12;
const LABELS_FROM = 26;
const FADING_FROM = 24; // the length of a link, in the map's units
const FAINTEST = Math.min(4.4 / Math.cbrt(drawnLinks.length), 1);

function wholeMap(width, height) {
  const room = (length) => Math.max(length - 20, 1);
  const scale = Math.min(room(width) / data.map.width, room(height) / data.map.height, 48);
  return { width, height, scale, x: data.map.width / 2, y: data.map.height / 2 };
}

const onScreen = (camera, { x, y }) => [
  camera.width / 2 + (x - camera.x) * camera.scale,
  camera.height / 2 + (y - camera.y) * camera.scale,
];

const isInView = ({ width, height }, [x, y], margin) =>
  x > -margin && y > -margin && x < width + margin && y < height + margin;

const discOf = (camera, group) => ({
  group,
  centre: onScreen(camera, group),
  radius: group.radius * camera.scale,
});

/** The width grows with the root of the count, up to a limit. */
function linkLook({ shared, edges }, scale, style) {
  const unit = Math.min(0.35 + 0.12 * scale, 1.7);
  return shared
    ? { stroke: style.shared, width: unit * Math.min(Math.sqrt(shared), 5), opacity: 0.75 }
    : {
        stroke: style.edges,
        width: unit * Math.min(0.3 + Math.sqrt(edges) / 3.5, 4),
        opacity: 0.6,
      };
}

/** From rim to rim, if an end is in view. Among many, long ones fade so as not to hide the rest. */
function drawLink(surface, camera, { from, to }, look) {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const fading = Math.min((FADING_FROM + from.radius + to.radius) / length, 1);
  const opacity = look.opacity ? look.opacity * Math.max(fading, FAINTEST) : 1;
  const [start, end] = [from.radius / length, 1 - to.radius / length].map((share) =>
    onScreen(camera, { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) }),
  );
  if (isInView(camera, start, 100) || isInView(camera, end, 100))
    surface.line(start, end, { ...look, opacity });
}

const unprovedLook = (style, width) => ({ stroke: style.unproved, width, dashed: true });

function discLook(group, scale, style) {
  const [fill, id] = [style.fills[group.index], `group-${group.number}`];
  const outline = group.atMost && unprovedLook(style, Math.min(0.6 * scale, 1.6));
  if (scale >= MEMBERS_FROM) {
    const stroke = mixed(fill, style.ink, 0.08);
    return { id, fill: tintOf(group, style), stroke, width: 2.5, ...outline };
  }
  if (scale < OUTLINES_FROM) return { id, fill, ...outline };
  return {
    id,
    fill,
    stroke: mixed(fill, style.ink, group.isDoubtful ? 0.22 : 0.35),
    width: 0.6,
    ...outline,
  };
}

/** Its number, and its best connected member, as far as they fit inside it. */
function labelGroup(surface, { group, centre: [x, y], radius }, scale, style) {
  const text = `${group.number}`;
  if (scale >= MEMBERS_FROM) {
    const look = { fill: style.ink, size: scale < 20 ? 9 : 11, bold: true, halo: style.paper };
    return surface.text(text, [x, y - radius], look);
  }
  const fill = group.isDoubtful ? style.edges : inkOn(style.fills[group.index]);
  const size = Math.min(Math.floor(radius / Math.hypot(0.29 * text.length + 0.08, 0.45)), 12);
  if (size < 6) return;
  const name =
    radius > 17 &&
    !titled.length &&
    shapeOfGroup(group).degrees &&
    labels[group.members[ranked(group)[0]]];
  // A label that is a number would be taken for the group's.
  const isNamed = name && isNaN(name) && Math.hypot(widthOf(name, 9) / 2, 11) < radius;
  surface.text(text, [x, y - (isNamed ? 5 : 0)], { fill, size, bold: Boolean(isNamed) });
  if (isNamed) surface.text(name, [x, y + 7], { fill, size: 9 });
}

/** Return the boxes that it takes. */
function drawUnlinkedHeading(surface, camera, style) {
  const { unlinkedFrom: y, width } = data.map;
  if (y === null) return [];
  const [start, end] = [0, width].map((x) => onScreen(camera, { x, y }));
  const room = (width / 36) * camera.scale;
  const count = groups.filter(isInRows).length;
  surface.line(start, end, { stroke: style.rule, width: 1 });
  if (room < 12) return [[...start, ...end]];
  const look = { fill: style.quiet, size: 11, anchor: "start" };
  const text = `${counted(count, "group")} with no link`;
  const middle = start[1] + Math.min(room / 2, 14) + 1;
  surface.text(text, [start[0], middle], look);
  return [
    [...start, ...end],
    [start[0], middle - 7, start[0] + widthOf(text, 11), middle + 7],
  ];
}

function ringGroup(surface, camera, group, look) {
  const { centre, radius } = discOf(camera, group);
  surface.disc(centre, radius + (camera.scale < MEMBERS_FROM ? 2.5 : 7), look);
}

/** It leaves out any text that the frame would cut, as 167 would then read as 67. */
const framed = (surface, camera) => ({
  ...surface,
  text(text, [x, y], look) {
    const width = widthOf(text, look.size, look.bold);
    const left = x - width * { start: 0, middle: 0.5, end: 1 }[look.anchor ?? "middle"];
    const corners = [
      [left, y - 0.65 * look.size],
      [left + width, y + 0.65 * look.size],
    ];
    if (corners.every((corner) => isInView(camera, corner, 0))) surface.text(text, [x, y], look);
  },
});

/** A vertex that was sought is marked, and so are the chosen group's links. Return the groups whose
 * titles are written. */
function drawMap(whole, camera, style, { sought, chosen }) {
  const surface = framed(whole, camera);
  const { scale } = camera;
  const discs = groups
    .map((group) => discOf(camera, group))
    .filter(({ centre, radius }) => isInView(camera, centre, radius + scale));
  const layer = (name, items, draw) => surface.layer(name, () => items.forEach(draw));
  const regions = families.filter((family) =>
    isInView(camera, onScreen(camera, family), family.radius * scale),
  );
  layer("families", regions, (family) => drawRegion(surface, camera, family, style));
  layer("links", drawnLinks, (link) =>
    drawLink(surface, camera, link, linkLook(link, scale, style)),
  );
  for (const link of chosen ? strongestLinks(chosen) : []) {
    const { width } = linkLook(link, scale, style);
    const stroke = link.shared ? style.shared : style.quiet;
    drawLink(surface, camera, link, { stroke, width: Math.max(width, 0.8) });
  }
  layer("groups", discs, ({ group, centre, radius }) =>
    surface.disc(centre, radius, discLook(group, scale, style)),
  );
  if (scale >= MEMBERS_FROM)
    layer("members", discs, (disc) => drawMembers(surface, disc, scale, style, sought));
  const holders = discs.filter(({ group }) => group.members.includes(sought));
  layer("marks", holders, ({ group }) =>
    ringGroup(surface, camera, group, { stroke: style.ink, width: 1 }),
  );
  layer("numbers", isTitledFromAfar(scale) ? [] : discs, (disc) =>
    labelGroup(surface, disc, scale, style),
  );
  if (scale >= LABELS_FROM)
    layer("labels", discs, (disc) => labelMembers(surface, disc, scale, style, sought));
  const taken = surface.layer("heading", () => drawUnlinkedHeading(surface, camera, style));
  return surface.layer("titles", () => drawTitles(surface, camera, discs, style, taken));
}
