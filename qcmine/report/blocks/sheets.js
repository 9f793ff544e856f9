// A sheet is a figure with a row, and perhaps a column, for each member of one side.
// All of it is fitted in, or else it is enlarged so that each has its name, and it scrolls.

const NAME_SIZE = 11;
const NAMED_STEP = 13; // the least room for a row or column that has its name
const MOST_STEP = 18;
const MOST_SHEET_HEIGHT = 520;
const sheets = { isEnlarged: false, hidesNames: false };

const scrollerOf = (canvas) => canvas.parentNode.parentNode;

function stepOf(count, room) {
  const fitting = Math.min(room / count, MOST_STEP);
  return sheets.isEnlarged ? Math.max(fitting, NAMED_STEP) : fitting;
}

/** The room that the names take beside rows or columns of this step. */
function nameRoom(canvas, shape, members, step, most) {
  if (step < NAMED_STEP) return 20; // for the side's name
  const pen = canvas.getContext("2d");
  pen.font = `${NAME_SIZE}px ${getComputedStyle(canvas).fontFamily}`;
  const widths = members.slice(0, 500).map((i) => pen.measureText(labels[shape.members[i]]).width);
  return Math.min(Math.ceil(Math.max(...widths)) + 10, most);
}

/** Size a sheet for a figure of this extent, and begin to draw the part that is in view. */
function beginSheet(canvas, width, height) {
  const scroller = scrollerOf(canvas);
  Object.assign(canvas.parentNode.style, { width: `${width}px`, height: `${height}px` });
  scroller.style.maxHeight = `${MOST_SHEET_HEIGHT + 180}px`;
  const [across, down] = [Math.min(scroller.clientWidth, width), scroller.clientHeight];
  Object.assign(canvas.style, { width: `${across}px`, height: `${down}px` });
  const sheet = begin(canvas);
  sheet.setFont(NAME_SIZE);
  return { ...sheet, left: scroller.scrollLeft, top: scroller.scrollTop };
}

/** Members along an edge of a sheet, between two points of its canvas. */
function axisOf(members, step, from, limit, scrolled) {
  const to = Math.min(from + step * members.length, limit);
  const placeAt = (point) => Math.floor((point - from + scrolled) / step);
  return {
    members,
    step,
    from,
    to,
    first: placeAt(from),
    end: Math.min(placeAt(to) + 1, members.length),
    pointOf: (place) => from - scrolled + step * place,
    memberAt: (point) => (point >= from && point < to ? members[placeAt(point)] : undefined),
  };
}

/** Call `draw` with each member in view and the point at which it starts. Specks are sampled. */
function forEachInView(axis, draw) {
  const stride = Math.ceil(0.5 / axis.step);
  for (let place = axis.first; place < axis.end; place += stride)
    draw(axis.members[place], axis.pointOf(place), stride * axis.step);
}

function clipped(pen, [left, top, right, bottom], draw) {
  pen.save();
  pen.beginPath();
  pen.rect(left, top, right - left, bottom - top);
  pen.clip();
  draw();
  pen.restore();
}

/** The members' names, left of the rows or above the columns. If they are specks, the side's. */
function writeNames({ pen, colour }, shape, axis, room, areRows, pointed) {
  const at = (along, across) => (areRows ? [across, along] : [along, across]);
  if (axis.step < NAMED_STEP) {
    const text = ofSide(axis.members.length, Number(axis.members[0] >= shape.left));
    pen.fillStyle = colour("quiet");
    return writeTurned(
      pen,
      text,
      at((axis.from + axis.to) / 2, room - 10),
      areRows * (-Math.PI / 2),
      "center",
    );
  }
  forEachInView(axis, (i, point) => {
    const middle = point + axis.step / 2;
    if (middle < axis.from + 4 || middle > axis.to - 4) return;
    pen.fillStyle = colour(pointed.length && !pointed.includes(i) ? "quiet" : "ink");
    const name = shortened(pen, labels[shape.members[i]], room - 8);
    writeTurned(
      pen,
      name,
      at(middle, room - 6),
      !areRows * (-Math.PI / 2),
      areRows ? "right" : "left",
    );
  });
}
