// Two things to draw on, with the same methods: a canvas and an SVG element.
// A colour is always #rrggbb, and text is placed by its baseline, as every vector editor reads those.

const FONT = "Helvetica, Arial, sans-serif";
const DASHES = [3, 2];
const fontOf = (size, bold) => `${bold ? "bold " : ""}${size}px ${FONT}`;
const baseline = (y, size) => y + 0.35 * size;

const rulers = [false, true].map((bold) =>
  Object.assign(element("canvas", {}).getContext("2d"), { font: fontOf(100, bold) }),
);
const widthOf = (text, size, bold = false) => (rulers[+bold].measureText(text).width * size) / 100;
const cutTo = (text, size, room) => abridged(text, (tried) => widthOf(tried, size) <= room);

function canvasSurface(canvas) {
  const { pen } = begin(canvas);
  Object.assign(pen, { textBaseline: "alphabetic", lineJoin: "round" });
  const paint = ({ fill, stroke, width, dashed }) => {
    if (fill) {
      pen.fillStyle = fill;
      pen.fill();
    }
    if (!stroke) return;
    pen.strokeStyle = stroke;
    pen.lineWidth = width;
    if (dashed) pen.setLineDash(DASHES);
    pen.stroke();
    if (dashed) pen.setLineDash([]);
  };
  return {
    layer(name, draw) {
      return draw();
    },
    line(from, to, { stroke, width, opacity = 1 }) {
      pen.strokeStyle = stroke;
      pen.lineWidth = width;
      pen.globalAlpha = opacity;
      line(pen, from, to);
      pen.globalAlpha = 1;
    },
    disc([x, y], radius, look) {
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      paint(look);
    },
    polygon(points, look) {
      pen.beginPath();
      for (const [x, y] of points) pen.lineTo(x, y);
      pen.closePath();
      paint(look);
    },
    text(text, [x, y], { fill, size, anchor = "middle", bold, halo }) {
      pen.font = fontOf(size, bold);
      pen.textAlign = anchor === "middle" ? "center" : anchor;
      if (halo) {
        Object.assign(pen, { strokeStyle: halo, lineWidth: 3 });
        pen.strokeText(text, x, baseline(y, size));
      }
      pen.fillStyle = fill;
      pen.fillText(text, x, baseline(y, size));
    },
  };
}

/** Strings among the children become text, never markup. */
function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "number") made.setAttribute(name, +value.toFixed(2));
    else if (value) made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

function svgSurface(root) {
  let parent = root;
  const add = (...parts) => parent.appendChild(svgElement(...parts));
  const paint = ({ fill = "none", stroke, width, dashed, id }) => ({
    id,
    fill,
    stroke,
    "stroke-width": width,
    "stroke-dasharray": dashed && `${DASHES}`,
  });
  root.setAttribute("font-family", FONT);
  return {
    layer(id, draw) {
      parent = add("g", { id });
      const result = draw();
      parent = root;
      return result;
    },
    line([x1, y1], [x2, y2], { stroke, width, opacity }) {
      add("line", { x1, y1, x2, y2, stroke, "stroke-width": width, "stroke-opacity": opacity });
    },
    disc([cx, cy], r, look) {
      add("circle", { cx, cy, r, ...paint(look) });
    },
    polygon(points, look) {
      const corners = points.map((point) => point.map((value) => +value.toFixed(1)));
      add("polygon", { points: corners.join(" "), ...paint(look) });
    },
    text(text, [x, y], { fill, size, anchor = "middle", bold, halo }) {
      const font = { "font-size": size, "font-weight": bold && "bold", "text-anchor": anchor };
      const common = { x, y: baseline(y, size), ...font };
      const outline = { stroke: halo, "stroke-width": 3, "stroke-linejoin": "round" };
      if (halo) add("text", { ...common, fill: halo, ...outline }, text);
      add("text", { ...common, fill }, text);
    },
  };
}
