// The map's legend. Each entry has a title, a width, and a function that draws it from a point.

const LEGEND_ROW = 58;
const [leastSize, greatestSize] = extent("size");
const hasShared = drawnLinks.some((link) => link.shared);
const hasEdges = drawnLinks.some((link) => link.edges);
const hasUnproved = groups.some((group) => group.atMost);

/** Samples in rows. Each is [its text, its width, a function that draws it around a point]. */
function samplesEntry(title, samples, surface, style, most) {
  let [x, y, width] = [0, 0, 0];
  const places = samples.map(([text, size]) => {
    const room = size + widthOf(text, 11) + 14;
    if (x && x + room > most) [x, y] = [0, y + 18];
    width = Math.max(width, (x += room) - 10);
    return [x - room, y];
  });
  const draw = (left, top) =>
    samples.forEach(([text, size, drawAt], i) => {
      const [x, y] = [left + places[i][0], top + places[i][1]];
      drawAt([x + size / 2, y]);
      surface.text(text, [x + size + 4, y], { fill: style.quiet, size: 11, anchor: "start" });
    });
  return { title, width, extraHeight: y, draw };
}

function rampEntry(surface, style) {
  const [least, most] = style.ends;
  const start = widthOf(least, 11) + 5;
  const draw = (x, y) => {
    const look = { fill: style.quiet, size: 11, anchor: "start" };
    surface.text(least, [x, y], look);
    for (let step = 0; step < 48; step++) {
      const left = x + start + 2 * step;
      surface.line([left, y], [left + 3, y], { stroke: onRamp(style, step / 47), width: 10 });
    }
    surface.text(most, [x + start + 102, y], look);
  };
  return { title: style.title, width: start + 102 + widthOf(most, 11), draw };
}

function legendEntries(surface, scale, style, width) {
  const samples = (title, items) => samplesEntry(title, items, surface, style, width);
  const disc = (text, radius, look) => [text, 2 * radius, (at) => surface.disc(at, radius, look)];
  const link = (kind) => (count) => {
    const look = linkLook({ [kind]: count }, scale, style);
    return [`${count}`, 20, ([x, y]) => surface.line([x - 10, y], [x + 10, y], look)];
  };
  const fitting = [
    leastSize,
    ...[5, 10, 20, 50, 100, 200].filter((size) => size > leastSize),
  ].filter((size) => size <= greatestSize && Math.sqrt(size) * scale <= 18);
  const sizes = new Set([0, fitting.length >> 1, -1].map((at) => fitting.at(at) ?? 1));
  const outline = { stroke: style.quiet, width: 0.8 };
  const sized = (size) => disc(`${size}`, Math.sqrt(size) * scale, outline);
  const swatch = ([text, fill]) =>
    disc(cutTo(text, 11, width - 30), 6, { fill, stroke: mixed(fill, style.ink, 0.3), width: 0.6 });
  const level = data.trust.level;
  const trust = [
    [`q ≤ ${level}`, style.ramp[3]],
    [`q > ${level}: could be chance`, faint(style.ramp[3], style)],
  ];
  const solid = { fill: style.quiet };
  const dots = [
    disc(data.sides ? sideNouns[0].one : "in one group", 4, solid),
    data.sides && [sideNouns[1].one, 8, (at) => square(surface, at, 4, solid)],
    hasShared && disc("in several groups", 3.5, { stroke: style.shared, width: 2 }),
  ];
  return [
    style.ends && rampEntry(surface, style),
    style.swatches && samples(style.ends ? "" : style.title, style.swatches.map(swatch)),
    scale >= MEMBERS_FROM
      ? samples("Members", dots.filter(Boolean))
      : samples("Members, by area", [...sizes].map(sized)),
    hasShared && samples("Shared members", [1, 4, 16].map(link("shared"))),
    hasEdges && samples("Edges between groups", [1, 10, 100].map(link("edges"))),
    families.length && samples("Family", [disc("of groups", 9, regionLook(style))]),
    doubtfulCount && samples("Trust", trust.map(swatch)),
    hasUnproved && samples("Unproved", [disc("a larger may exist", 7, unprovedLook(style, 1.6))]),
  ].filter(Boolean);
}

/** Return the height at which it ends. */
function drawLegend(surface, [left, top], width, scale, style) {
  let [x, y, bottom] = [left, top, top];
  for (const entry of legendEntries(surface, scale, style, width)) {
    const title = cutTo(entry.title, 12, width); // as bold is wider
    const room = Math.max(entry.width, widthOf(title, 11, true));
    if (x > left && x + room > left + width) [x, y] = [left, bottom];
    if (title)
      surface.text(title, [x, y + 8], { fill: style.ink, size: 11, anchor: "start", bold: true });
    entry.draw(x, y + 36);
    x += room + 26;
    bottom = Math.max(bottom, y + LEGEND_ROW + (entry.extraHeight ?? 0));
  }
  return bottom;
}
