// When each right member of a block was touched: over the whole period, and close to its window.

const TIMES_HEAD = 38; // the room for the panels' headings and scales
const PANEL_GAP = 26;

/** A tally has a step along the panel, and the touches there by members and by others. */
function drawTouches({ pen, colour }, rows, talliesOf, [left, right]) {
  const largest = clamped(0.55 * rows.step, 3, 9);
  for (const [column, name, alpha] of [
    [2, "quiet", 0.35],
    [1, "accent", 0.85],
  ]) {
    Object.assign(pen, { fillStyle: colour(name), globalAlpha: alpha });
    forEachInView(rows, (j, point) => {
      for (const tally of talliesOf(j)) {
        if (!tally[column]) continue;
        const x = left + ((right - left) * tally[0]) / data.timing.steps;
        const radius = Math.min(0.22 * largest * Math.sqrt(tally[column]) + 0.5, largest);
        pen.beginPath();
        pen.arc(x, point + rows.step / 2, radius, 0, 2 * Math.PI);
        pen.fill();
      }
    });
  }
  pen.globalAlpha = 1;
}

function drawTimes(canvas, shape, pointed) {
  const { window, windowsAround } = data.timing;
  const { period, whole, close } = shape.times;
  const room = scrollerOf(canvas).clientWidth;
  const step = stepOf(shape.right, MOST_SHEET_HEIGHT);
  const left = nameRoom(canvas, shape, shape.columns, step, room / 4);
  const sheet = beginSheet(canvas, room, Math.round(TIMES_HEAD + step * shape.right) + 4);
  const { pen, colour } = sheet;
  const rows = axisOf(shape.columns, step, TIMES_HEAD, sheet.height - 4, sheet.top);
  const middle = left + 0.55 * (room - left);
  const [overall, closely] = [
    [left + 8, middle - PANEL_GAP / 2],
    [middle + PANEL_GAP / 2, room - 10],
  ];
  const unit = (closely[1] - closely[0]) / (2 * windowsAround + 1);
  const opening = closely[0] + windowsAround * unit;
  const closing = opening + (window ? unit : 1);

  clipped(pen, [left, rows.from - 3, room, rows.to + 4], () => {
    Object.assign(pen, { fillStyle: colour("missing"), globalAlpha: 0.16 });
    pen.fillRect(opening, rows.from, closing - opening, rows.to - rows.from);
    pen.globalAlpha = 1;
    forEachInView(rows, (j, point) => {
      if (step < 6 && !pointed.includes(j)) return;
      pen.fillStyle = colour(pointed.includes(j) ? "missing" : "rule");
      for (const [from, to] of [overall, closely])
        pen.fillRect(from, point + step / 2 - 0.5, to - from, 1);
    });
    drawTouches(sheet, rows, (j) => whole[j - shape.left], overall);
    drawTouches(sheet, rows, (j) => close[j - shape.left], closely);
  });
  writeNames(sheet, shape, rows, left, true, pointed);

  const write = (text, x, y, align) => writeTurned(pen, text, [x, y], 0, align);
  pen.fillStyle = colour("ink");
  write(`Over ${lengthOfTime(period[1] - period[0])}`, overall[0], 8, "left");
  write("Around each window", closely[0], 8, "left");
  pen.fillStyle = colour("quiet");
  const isLong = period[1] - period[0] > 2 * 86400;
  const ends = period.map((time) => moment(time).replace(isLong ? / \S+ UTC/ : /:\d\d UTC/, ""));
  write(ends[0], overall[0], 25, "left");
  if (pen.measureText(ends.join("  ")).width < overall[1] - overall[0])
    write(ends[1], overall[1], 25, "right");
  const length = window || 1;
  write(`−${lengthOfTime(windowsAround * length)}`, closely[0], 25, "left");
  if (unit > 26) write("0", opening, 25, "center");
  write(`+${lengthOfTime((windowsAround + 1) * length)}`, closely[1], 25, "right");
  sheets.hidesNames ||= step < NAMED_STEP;
  return (x, y) => [rows.memberAt(y)].filter((j) => j !== undefined);
}
