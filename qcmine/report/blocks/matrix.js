// A block's matrix, with a row for each left member and a column for each right one.
// A bar at the end of each shows how much of that member's activity lies in the block.

const BAR = 44;
const BAR_GAP = 6;

const shareOf = (shape, i) => shape.degrees[i] / data.degrees[shape.members[i]];

/** As a picture with a pixel for each cell in view, which is quick even for millions of cells. */
function drawCells({ pen, colour }, shape, rows, columns) {
  const [down, across] = [rows, columns].map((axis) => {
    const sampled = [];
    forEachInView(axis, (member, point, length) => sampled.push({ member, point, length }));
    return sampled;
  });
  const [counting, untimely, untouched] = ["accent", "edge", "rule"].map((name) => {
    return [...channels(colour(name)), 255];
  });
  const image = new ImageData(across.length, down.length);
  let at = 0;
  for (const { member: i } of down) {
    for (const { member: j } of across) {
      const shade = shape.touches(i, j) ? counting : shape.isUntimely(i, j) ? untimely : untouched;
      for (const channel of shade) image.data[at++] = channel;
    }
  }
  const picture = element("canvas", { width: image.width, height: image.height });
  picture.getContext("2d").putImageData(image, 0, 0);
  const [width, height] = [across, down].map((sampled) => sampled.length * sampled[0].length);
  pen.imageSmoothingEnabled = false;
  pen.drawImage(picture, across[0].point, down[0].point, width, height);
  pen.fillStyle = colour("card");
  if (rows.step >= 6)
    for (const { point } of down) pen.fillRect(columns.from, point - 0.5, width, 1);
  if (columns.step >= 6)
    for (const { point } of across) pen.fillRect(point - 0.5, rows.from, 1, height);
}

/** `box` turns a place along the axis and a place across it into a rectangle. */
function drawShares({ pen, colour }, shape, axis, start, box) {
  const gap = axis.step >= 6 ? 0.15 * axis.step : 0;
  const [track, bar] = ["page", "share-bar"].map(colour);
  forEachInView(axis, (i, point, length) => {
    const [from, to] = [point + gap, point + length - gap].map((at) =>
      clamped(at, axis.from, axis.to),
    );
    for (const [fill, share] of [
      [track, 1],
      [bar, shareOf(shape, i)],
    ]) {
      pen.fillStyle = fill;
      pen.fillRect(...box(from, to - from, start + BAR_GAP, share * BAR));
    }
  });
}

function drawBlockMatrix(canvas, shape, pointed) {
  const room = scrollerOf(canvas).clientWidth;
  const rowStep = stepOf(shape.left, MOST_SHEET_HEIGHT);
  const left = nameRoom(canvas, shape, shape.rows, rowStep, room / 3.2);
  const margin = BAR + BAR_GAP;
  const columnStep = stepOf(shape.right, room - left - margin);
  const top = nameRoom(canvas, shape, shape.columns, columnStep, 120);
  const extent = [left + columnStep * shape.right, top + rowStep * shape.left];
  const sheet = beginSheet(canvas, ...extent.map((length) => Math.round(length + margin)));
  const { pen, colour } = sheet;
  const rows = axisOf(shape.rows, rowStep, top, sheet.height - margin, sheet.top);
  const columns = axisOf(shape.columns, columnStep, left, sheet.width - margin, sheet.left);
  const rowBox = (y, height, x, width) => [x, y, width, height];
  const columnBox = (x, width, y, height) => [x, y, width, height];
  clipped(pen, [left, top, columns.to, rows.to], () => {
    drawCells(sheet, shape, rows, columns);
    Object.assign(pen, { strokeStyle: colour("missing"), lineWidth: 1.5 });
    for (const i of pointed) {
      const [axis, box] = i < shape.left ? [rows, rowBox] : [columns, columnBox];
      pen.strokeRect(...box(axis.pointOf(axis.members.indexOf(i)), axis.step, 0, 1e4));
    }
  });
  drawShares(sheet, shape, rows, columns.to, rowBox);
  drawShares(sheet, shape, columns, rows.to, columnBox);
  writeNames(sheet, shape, rows, left, true, pointed);
  writeNames(sheet, shape, columns, top, false, pointed);
  sheets.hidesNames ||= Math.min(rowStep, columnStep) < NAMED_STEP;
  return (x, y) => [rows.memberAt(y), columns.memberAt(x)].filter((i) => i !== undefined);
}
