// The map as a file of SVG, with a legend and a caption.

const SAVED_WIDTH = 1100;
const SAVED_MARGIN = 16;
const DISCS = "Each disc is a group, with its number. A lone name is its best connected member.";

function wrapped(text, size, room) {
  const lines = [];
  for (const word of text.split(" ").filter(Boolean)) {
    const longer = lines.length && `${lines.at(-1)} ${word}`;
    if (longer && widthOf(longer, size) <= room) lines[lines.length - 1] = longer;
    else lines.push(cutTo(word, size, room));
  }
  return lines;
}

/** Return the height at which it ends. */
function drawCaption(surface, top, width, style, sought) {
  const title = `${printable(data.title)}: ${headline()}`;
  const marks = sought === null ? "" : `Rings mark ${abridged(labels[sought])} and its groups.`;
  const notes = [`${settings().join(", ")}.`, ...caveats, DISCS, marks, leftOut()].join(" ");
  let y = top;
  for (const [text, size, fill] of [
    [title, 13, style.ink],
    [notes, 11, style.quiet],
  ]) {
    for (const row of wrapped(text, size, width)) {
      surface.text(row, [SAVED_MARGIN, y + size], { fill, size, anchor: "start" });
      y += 1.45 * size;
    }
  }
  return y;
}

/** The whole map has a camera of its own, so that the file does not depend on the window. */
function savedCamera() {
  const { scale } = wholeMap(SAVED_WIDTH - SAVED_MARGIN, SAVED_WIDTH);
  const height = Math.ceil(scale * data.map.height) + 2 * SAVED_MARGIN;
  return { ...wholeMap(SAVED_WIDTH, height), scale };
}

function svgOf(camera, measure, sought) {
  const style = styleOf(PALETTES.light, measure);
  const { width, scale } = camera;
  const paper = svgElement("rect", { width, fill: style.paper });
  const clip = svgElement("rect", { width, height: camera.height });
  const map = svgElement("g", { id: "map", "clip-path": "url(#view)" });
  const title = svgElement("title", {}, printable(data.title));
  const clipPath = svgElement("clipPath", { id: "view" }, clip);
  const root = svgElement("svg", { width }, title, clipPath, paper, map);
  drawMap(svgSurface(map), camera, style, { sought });
  const [surface, room] = [svgSurface(root), width - 2 * SAVED_MARGIN];
  let y = camera.height + 4;
  surface.layer("legend", () => (y = drawLegend(surface, [SAVED_MARGIN, y], room, scale, style)));
  surface.layer("caption", () => (y = drawCaption(surface, y, room, style, sought)));
  const height = Math.ceil(y) + SAVED_MARGIN;
  for (const part of [root, paper]) part.setAttribute("height", height);
  root.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(root)}\n`;
}

function saveSvg(camera, measure, name, sought = null) {
  const file = new Blob([svgOf(camera, measure, sought)], { type: "image/svg+xml" });
  const href = URL.createObjectURL(file);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
