// The families that have several groups on the map, and their regions.

const REGION_MARGIN = 1.1; // in the map's units. The layout leaves more than this free.
const REGION_SIDES = 96;

const directions = Array.from({ length: REGION_SIDES }, (_, side) =>
  [Math.cos, Math.sin].map((f) => f((2 * Math.PI * side) / REGION_SIDES)),
);

/** The convex hull of the discs, with a margin: the farthest point in each direction. */
const hullOf = (own) =>
  directions.map(([across, down]) => {
    const reach = ({ x, y, radius }) => x * across + y * down + radius;
    const { x, y, radius } = own.reduce((one, other) => (reach(other) > reach(one) ? other : one));
    return { x: x + across * (radius + REGION_MARGIN), y: y + down * (radius + REGION_MARGIN) };
  });

function familyFrom([number, own]) {
  const hull = hullOf(own);
  const [right, bottom, left, top] = [0, 1, 2, 3].map((side) => hull[(side * REGION_SIDES) / 4]);
  const radius = Math.max(right.x - left.x, bottom.y - top.y) / 2;
  return {
    number,
    groups: own,
    hull,
    radius,
    x: (left.x + right.x) / 2,
    y: (top.y + bottom.y) / 2,
  };
}

/** The largest come first. */
const families = [...grouped(hasFamilies ? groups : [], (group) => group.family)]
  .filter(([, own]) => own.length > 1)
  .map(familyFrom)
  .sort((one, other) => other.radius - one.radius);

const familyOf = (group) => families.find((family) => family.number === group.family);

const regionLook = (style) => ({ fill: style.region, stroke: style.regionEdge, width: 0.8 });

function drawRegion(surface, camera, { number, hull, radius }, style) {
  const stride = radius * camera.scale < 12 ? 6 : 1;
  const corners = hull.filter((_, i) => i % stride === 0).map((point) => onScreen(camera, point));
  surface.polygon(corners, { id: `family-${number}`, ...regionLook(style) });
}
