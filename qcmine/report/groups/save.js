// The map as a file of SVG, with a legend and a caption.

const SAVED_WIDTH = 1200; // across a page of 180 mm, titles are then just over 5 points
const SAVED_MARGIN = 16;
const MOST_IN_KEY = 200;
const KEY_COLUMN = 265;
const DISCS = titled.length
  ? "Each disc is a group, with its number. Its title is the best of the sets that it is enriched in."
  : "Each disc is a group, with its number. A lone name is its best connected member.";

const numbersOf = (own) => own.map((group) => group.number).join(", ");

/** The titles that had no room on the map, by the groups' numbers. Return the height at its end. */
function drawKey(surface, top, width, style, untold) {
  const numbers = grouped(untold, (group) => group.title);
  if (!numbers.size) return top;
  const columns = Math.max(Math.floor(width / KEY_COLUMN), 1);
  const room = width / columns - 20;
  const entries = [...numbers]
    .slice(0, MOST_IN_KEY)
    .map(([title, own]) =>
      wrapped(`${numbersOf(own)}: ${title}`, 11, room).map((row) => cutTo(row, 11, room)),
    );
  const heading =
    numbers.size > MOST_IN_KEY ? `The first ${MOST_IN_KEY} other titles` : "Other titles";
  const look = { fill: style.ink, size: 11, anchor: "start" };
  surface.text(heading, [SAVED_MARGIN, top + 8], { ...look, bold: true });
  const length = Math.ceil(entries.flat().length / columns);
  let [column, row, written, bottom] = [0, 0, 0, top];
  for (const lines of entries) {
    if (written >= length * (column + 1)) [column, row] = [column + 1, 0];
    lines.forEach((text, i) => {
      const y = top + 25 + 14 * row++;
      surface.text(text, [SAVED_MARGIN + (column * width) / columns + (i ? 10 : 0), y], look);
      bottom = Math.max(bottom, y + 16);
    });
    written += lines.length;
  }
  return bottom;
}

function sharedTitles(repeats) {
  const byFirst = grouped(repeats.slice(0, MOST_IN_KEY), (group) =>
    firstWithTitle.get(titleKey(group)),
  );
  const told = [...byFirst].map(([first, own]) => `${numbersOf(own)} as ${first.number}`);
  const more = repeats.length > MOST_IN_KEY ? "; and more" : "";
  return told.length
    ? `A title is written once in a family. These groups have the title of another: ${told.join("; ")}${more}.`
    : "";
}

/** Return the height at which it ends. */
function drawCaption(surface, top, width, style, marks, shared) {
  const title = `${printable(data.title)}: ${headline()}`;
  const notes = [`${settings().join(", ")}.`, ...caveats, DISCS, marks, leftOut(), trustNote()]
    .filter(Boolean)
    .join(" ");
  let y = top;
  for (const [text, size, fill] of [
    [title, 13, style.ink],
    [notes, 11, style.quiet],
    [shared, 11, style.quiet],
  ]) {
    for (const row of wrapped(text, size, width)) {
      surface.text(cutTo(row, size, width), [SAVED_MARGIN, y + size], {
        fill,
        size,
        anchor: "start",
      });
      y += 1.45 * size;
    }
  }
  return y;
}

/** The whole map has a camera of its own, so that the file does not depend on the window. */
function savedCamera() {
  const { scale } = wholeMap(SAVED_WIDTH - SAVED_MARGIN, 1.25 * SAVED_WIDTH);
  const height = Math.ceil(scale * data.map.height) + 2 * SAVED_MARGIN;
  return { ...wholeMap(SAVED_WIDTH, height), scale };
}

function svgOf(camera, colouring, sought) {
  const style = styleOf(PALETTES.light, colouring);
  const { width, scale } = camera;
  const paper = svgElement("rect", { width, fill: style.paper });
  const clip = svgElement("rect", { width, height: camera.height });
  const map = svgElement("g", { id: "map", "clip-path": "url(#view)" });
  const title = svgElement("title", {}, printable(data.title));
  const clipPath = svgElement("clipPath", { id: "view" }, clip);
  const root = svgElement("svg", { width }, title, clipPath, paper, map);
  const told = new Set(drawMap(svgSurface(map), camera, style, { sought }));
  const untold = groups.filter(
    (group) => group.title && !told.has(group) && isInView(camera, onScreen(camera, group), 0),
  );
  const isShared = (group) => told.has(firstWithTitle.get(titleKey(group)));
  const [repeats, unsaid] = [untold.filter(isShared), untold.filter((group) => !isShared(group))];
  const marks = sought === null ? "" : `Rings mark ${abridged(labels[sought])} and its groups.`;
  const [surface, room] = [svgSurface(root), width - 2 * SAVED_MARGIN];
  let y = camera.height + 4;
  if (!isTitledFromAfar(scale))
    y = surface.layer("key", () => drawKey(surface, y, room, style, unsaid));
  y = surface.layer("legend", () => drawLegend(surface, [SAVED_MARGIN, y], room, scale, style));
  y = surface.layer("caption", () =>
    drawCaption(surface, y, room, style, marks, sharedTitles(repeats)),
  );
  const height = Math.ceil(y) + SAVED_MARGIN;
  for (const part of [root, paper]) part.setAttribute("height", height);
  root.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(root)}\n`;
}

function saveSvg(camera, colouring, name, sought = null) {
  const file = new Blob([svgOf(camera, colouring, sought)], { type: "image/svg+xml" });
  const href = URL.createObjectURL(file);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
