// The inside of a group's disc, once the map is zoomed in: its members, their edges and their labels.

const LABEL_SIZE = 11;

/** Each member's place, from the disc's centre. They are on rings, the best connected inmost. */
function seatsOf(group) {
  if (group.seats) return group.seats;
  const outer = group.size > 1 ? Math.max(group.radius - 0.95, 0.5 * group.radius) : 0;
  const rings = group.size <= 9 ? 1 : Math.max(2, Math.round(outer / 1.55 + 0.5));
  const order = ranked(group);
  group.seats = [];
  for (let ring = 0, first = 0; ring < rings; ring++) {
    const end = Math.round(group.size * ((ring + 1) / rings) ** 2);
    const far = (outer * (ring + 0.5)) / (rings - 0.5);
    order.slice(first, end).forEach((member, i) => {
      const angle = (2 * Math.PI * (i + 0.5)) / (end - first);
      group.seats[member] = [far * Math.sin(angle), -far * Math.cos(angle)];
    });
    first = end;
  }
  return group.seats;
}

const dotRadius = (scale) => Math.min(0.2 * scale, 5.5);

const round = (surface, point, radius, look) => surface.disc(point, radius, look);

/** The mark of a member on a block's right side. */
function square(surface, [x, y], radius, look) {
  const corners = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ];
  surface.polygon(
    corners.map(([dx, dy]) => [x + 0.85 * radius * dx, y + 0.85 * radius * dy]),
    look,
  );
}

const seatPoints = ({ group, centre }, scale) =>
  seatsOf(group).map(([x, y]) => [centre[0] + scale * x, centre[1] + scale * y]);

function drawMembers(surface, disc, scale, style, sought) {
  const { members, size, touches, edges, solid } = shapeOfGroup(disc.group);
  const points = seatPoints(disc, scale);
  const ink = mixed(style.fills[disc.group.index], style.ink, 0.45);
  const opacity = Math.min(0.5, 1.9 / Math.sqrt(edges));
  const edgeLook = { stroke: ink, width: Math.min(scale / 24, 1), opacity };
  for (let i = 0; touches && edges <= MOST_INNER_EDGES && i < size; i++) {
    for (let j = 0; j < i; j++) if (touches(i, j)) surface.line(points[i], points[j], edgeLook);
  }
  const radius = dotRadius(scale);
  const hollow = { fill: style.paper, stroke: style.shared, width: radius / 2 };
  points.forEach((point, i) => {
    const own = style.fillOfVertex?.(members[i]);
    const look = solid[i]
      ? { fill: own ?? ink, stroke: own && ink, width: 0.6 }
      : { ...hollow, fill: own ?? style.paper };
    const mark = i >= disc.group.left ? square : round;
    mark(surface, point, solid[i] ? radius : 0.85 * radius, look);
    if (members[i] === sought) surface.disc(point, radius + 2, { stroke: style.ink, width: 2 });
  });
}

/** A label goes below its member or above it. If it would cover anything there, it is left out. */
function labelMembers(surface, disc, scale, style, sought) {
  const { group, centre, radius } = disc;
  const points = seatPoints(disc, scale);
  const dot = dotRadius(scale);
  const size = Math.min(Math.floor(scale / 3.2), LABEL_SIZE);
  const taken = points.map(([x, y]) => ({ x, y, across: dot, down: dot }));
  taken.push({ x: centre[0], y: centre[1] - radius, across: 20, down: 8 }); // the group's number
  const isFree = ({ x, y, across, down }) =>
    Math.hypot(Math.abs(x - centre[0]) + across, Math.abs(y - centre[1]) + down) <
      radius + 0.4 * scale &&
    taken.every(
      (box) => Math.abs(box.x - x) >= box.across + across || Math.abs(box.y - y) >= box.down + down,
    );
  const isSought = (i) => group.members[i] === sought;
  for (const i of [...ranked(group)].sort((i, j) => isSought(j) - isSought(i))) {
    const text = cutTo(labels[group.members[i]], size, 2.2 * scale);
    const across = widthOf(text, size, isSought(i)) / 2 + 1.5;
    const [x, y, down] = [...points[i], 0.6 * size];
    const sides = y < centre[1] - 1 ? [-1, 1] : [1, -1];
    const boxes = sides.map((side) => ({ x, y: y + side * (dot + down + 1.5), across, down }));
    const box = boxes.find(isFree);
    if (!box) continue;
    taken.push(box);
    const look = { fill: style.ink, size, bold: isSought(i), halo: tintOf(group, style) };
    surface.text(text, [box.x, box.y], look);
  }
}

const tintOf = (group, style) => mixed(style.fills[group.index], style.paper, 0.8);
