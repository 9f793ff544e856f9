// A set of vertices as a ring and as a matrix.
// Each figure returns a function from a point to the members that are there.

const MOST_CHORDS = 4000; // more would blur into one tone, and be slow to draw

/** The members' names, cut to fit, and the width that they take. None if they would be specks. */
function fitNames({ pen, width, setFont }, shape, fontSize) {
  if (fontSize < 6.5) return { names: [], margin: 0 };
  setFont(Math.min(fontSize, Math.max(width / 38, 10)));
  const names = shape.members.map((vertex) => shortened(pen, labels[vertex], width / 4.4));
  return { names, margin: Math.max(...names.map((name) => pen.measureText(name).width)) + 8 };
}

/** Towards the centre, so that the dots of two neighbours on the ring do not hide it. */
function bentIfShort(pen, from, to, centre) {
  const pull = Math.hypot(to[0] - from[0], to[1] - from[1]) < 40 ? 0.2 : 0;
  const middle = from.map((start, axis) => ((start + to[axis]) / 2) * (1 - pull) + centre * pull);
  pen.beginPath();
  pen.moveTo(...from);
  pen.quadraticCurveTo(...middle, ...to);
  pen.stroke();
}

function drawRing(canvas, shape, pointed) {
  const sheet = begin(canvas);
  const { pen, width, colour } = sheet;
  const { size } = shape;
  const { names, margin } = fitNames(sheet, shape, (1.9 * width) / size);
  const radius = Math.max(width / 2 - margin - 8, 0);
  const turn = (2 * Math.PI) / size;
  const angleOf = (i) => (i + 0.5) * turn - Math.PI / 2;
  const at = (i, far) => [Math.cos, Math.sin].map((f) => width / 2 + far * f(angleOf(i)));
  const points = shape.members.map((_, i) => at(i, size > 1 ? radius : 0));
  drawChords(sheet, shape, points, pointed[0]);

  const dot = Math.min(5, (radius * turn) / 2.8);
  pen.lineWidth = Math.min(1.5, dot / 2);
  pen.strokeStyle = colour("accent");
  points.forEach((point, i) => {
    pen.fillStyle = colour(shape.solid[i] ? "accent" : "card");
    pen.beginPath();
    pen.arc(...point, pointed.includes(i) ? dot + 2 : dot, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  });
  names.forEach((name, i) => {
    const onLeft = Math.cos(angleOf(i)) < 0;
    pen.fillStyle = colour(pointed.length && !pointed.includes(i) ? "quiet" : "ink");
    const place = at(i, (size > 1 ? radius : 0) + dot + 6);
    writeTurned(pen, name, place, angleOf(i) + onLeft * Math.PI, onLeft ? "right" : "left");
  });
  return (x, y) => {
    const [across, down] = [x - width / 2, y - width / 2];
    if (size > 1 && Math.hypot(across, down) < 0.8 * radius) return [];
    return [(Math.floor(Math.atan2(across, -down) / turn) + size) % size];
  };
}

/** The more lines of a kind there are, the fainter each is. */
function drawChords({ pen, width, colour }, shape, points, member) {
  const chords = (present, alpha, lineWidth, only) => {
    const strokeStyle = colour(present ? "accent" : "missing");
    Object.assign(pen, { strokeStyle, lineWidth, globalAlpha: alpha });
    pen.setLineDash(present || shape.missing > 300 ? [] : [5, 3]);
    points.forEach((point, i) => {
      if (only !== undefined && i !== only) return;
      for (let j = 0; j < (only === undefined ? i : shape.size); j++) {
        if (j === i || shape.touches(i, j) !== present) continue;
        if (present) line(pen, point, points[j]);
        else bentIfShort(pen, point, points[j], width / 2);
      }
    });
  };
  const fading = member === undefined ? 1 : 0.25;
  if (shape.edges <= MOST_CHORDS) {
    chords(true, fading * Math.min(0.55, 2.6 / Math.sqrt(shape.edges)), 1);
  } else {
    Object.assign(pen, { fillStyle: colour("edge"), globalAlpha: fading / 2 });
    pen.beginPath();
    for (const point of points) pen.lineTo(...point);
    pen.fill();
  }
  if (member === undefined) {
    chords(false, Math.min(1, 7 / Math.sqrt(shape.missing)), shape.missing > 60 ? 1 : 1.5);
  } else {
    chords(true, 0.7, shape.size > 100 ? 0.5 : 1.2, member);
    chords(false, 1, 1.8, member);
  }
  pen.globalAlpha = 1;
  pen.setLineDash([]);
}

/** The best connected members come first, so the missing edges gather in one corner. */
function drawMatrix(canvas, shape, pointed) {
  const sheet = begin(canvas);
  const { pen, width, colour } = sheet;
  const order = [...shape.members.keys()].sort((i, j) => shape.degrees[j] - shape.degrees[i]);
  const { names, margin } = fitNames(sheet, shape, (0.8 * width) / shape.size);
  const cell = Math.min((width - margin - 2) / shape.size, 44);
  const start = margin + (width - margin - cell * shape.size) / 2;
  const whole = cell * shape.size;
  const place = (i) => start + order.indexOf(i) * cell;
  pen.fillStyle = colour("edge");
  pen.fillRect(start, start, whole, whole);
  if (pointed.length) {
    Object.assign(pen, { fillStyle: colour("accent"), globalAlpha: 0.45 });
    pen.fillRect(start, place(pointed[0]), whole, cell);
    pen.fillRect(place(pointed.at(-1)), start, cell, whole);
    pen.globalAlpha = 1;
  }
  const [missing, blank] = ["missing", "card"].map(colour);
  order.forEach((i, row) => {
    order.forEach((j, column) => {
      if (shape.touches(i, j)) return;
      pen.fillStyle = i === j ? blank : missing;
      pen.fillRect(start + column * cell, start + row * cell, cell, cell);
    });
  });
  pen.fillStyle = blank;
  for (let i = 1; cell >= 5 && i < shape.size; i++) {
    pen.fillRect(start, start + i * cell - 0.5, whole, 1);
    pen.fillRect(start + i * cell - 0.5, start, 1, whole);
  }
  order.slice(0, names.length).forEach((i, row) => {
    const middle = start + (row + 0.5) * cell;
    pen.fillStyle = colour(pointed.length && !pointed.includes(i) ? "quiet" : "ink");
    writeTurned(pen, names[i], [start - 6, middle], 0, "right");
    writeTurned(pen, names[i], [middle, start - 6], -Math.PI / 2, "left");
  });
  return (x, y) => {
    const members = [y, x].map((offset) => order[Math.floor((offset - start) / cell)]);
    return [...new Set(members)].filter((i) => i !== undefined);
  };
}
