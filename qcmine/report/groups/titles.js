// The titles on the map. Each takes the nearest free place, so none covers a disc or another.
// One that finds no place is left out, until a closer view makes room.

const TITLE_SIZE = 12;
const TITLE_LINE = 13;
const TITLE_WIDTHS = [130, 100, 80, 190, 215, 240]; // to wrap at, by preference
const TITLE_GAPS = [4, 14, 26, 40]; // from the rim, in pixels
const TITLE_ANGLES = [0, 180, 90, 270, 30, 150, 210, 330, 60, 120, 240, 300]; // by preference
const MOST_TITLES = 400; // that are tried in one view
const MOST_TITLE_LINES = 3;
const AFAR_BELOW = 1.5; // a scale
const CELL = 2; // pixels

/** Which parts of a view are taken. A box is [left, top, right, bottom]. */
function spaceOf({ width, height }) {
  const [columns, rows] = [width, height].map((length) => Math.ceil(length / CELL));
  const cells = new Uint8Array(columns * rows);
  const cellsOf = (box) =>
    box.map((at, i) => clamped(Math.floor(at / CELL), 0, (i % 2 ? rows : columns) - 1));
  const space = {
    take(box) {
      if (box[2] < 0 || box[3] < 0 || box[0] > width || box[1] > height) return;
      const [left, top, right, bottom] = cellsOf(box);
      for (let row = top; row <= bottom; row++)
        cells.fill(1, row * columns + left, row * columns + right + 1);
    },
    takeDisc([x, y], radius) {
      for (let at = Math.max(y - radius, 0); at < Math.min(y + radius, height); at += CELL) {
        const half = Math.sqrt(Math.max(radius ** 2 - (at - y) ** 2, 0));
        space.take([x - half, at, x + half, at]);
      }
    },
    isFree(box) {
      if (box[0] < 0 || box[1] < 0 || box[2] > width || box[3] > height) return false;
      const [left, top, right, bottom] = cellsOf(box);
      for (let row = top; row <= bottom; row++) {
        for (let at = row * columns + left; at <= row * columns + right; at++)
          if (cells[at]) return false;
      }
      return true;
    },
  };
  return space;
}

/** A line may also end after a slash or a hyphen, but not before a final number. */
function wrapped(text, size, room) {
  const lines = [];
  for (const word of text.split(/(?<=[ /]|\w{6}-)(?! |\d+$)/).filter(Boolean)) {
    const longer = lines.length && lines.at(-1) + word;
    if (longer && widthOf(longer.trim(), size) <= room) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.map((row) => row.trim());
}

const isInRows = (group) => group.y > (data.map.unlinkedFrom ?? Infinity);

/** The ways to break a group's title into lines, with the room that each takes. */
function settingsOf(group) {
  if (group.settings) return group.settings;
  const text = abridged(group.title, (tried) => tried.length <= 90);
  const ways = TITLE_WIDTHS.map((room) => wrapped(text, TITLE_SIZE, room))
    .filter((lines) => lines.length <= MOST_TITLE_LINES - isInRows(group))
    .map((lines) => ({
      lines,
      width: Math.max(...lines.map((row) => widthOf(row, TITLE_SIZE))),
      height: TITLE_LINE * lines.length,
    }));
  return (group.settings = [...new Map(ways.map((way) => [way.lines.join("\n"), way])).values()]);
}

/** The text's box, and the points of the line that leads to it from the rim. */
function placeOutside({ group, centre, radius }, space, gaps, isClose) {
  const [far, around] =
    isInRows(group) && !isClose ? [gaps.slice(0, 1), [0]] : [gaps, TITLE_ANGLES];
  for (const gap of far) {
    for (const degrees of around) {
      const [across, down] = [Math.cos, Math.sin].map((f) => f((degrees * Math.PI) / 180));
      const at = (out) => [centre[0] + across * (radius + out), centre[1] + down * (radius + out)];
      const leader = Array.from({ length: Math.floor((gap - 4) / CELL) }, (_, i) =>
        at(4 + CELL * i),
      );
      if (!leader.every((point) => space.isFree([...point, ...point]))) continue;
      const [x, y] = at(gap + 1);
      const [sideways, upright] = [across, down].map((part) =>
        Math.round(Math.abs(part) > 0.01 && Math.sign(part)),
      );
      for (const { lines, width, height } of settingsOf(group)) {
        const [left, top] = [
          x + ((sideways - 1) * width) / 2,
          y + ((upright * (Math.abs(down) > 0.6) - 1) * height) / 2,
        ];
        const [before, after] = [sideways > 0 ? 1 : 4, sideways < 0 ? 1 : 4]; // far from other discs
        const box = [left - before, top, left + width + after, top + height];
        if (!space.isFree(box)) continue;
        const anchor = ["end", "middle", "start"][sideways + 1];
        return { lines, box, anchor, x, leader, ends: [at(0), at(gap - 1.5)] };
      }
    }
  }
}

/** From afar, groups of one family that have the same title share it. The first of them has it. */
const titleKey = ({ title, family, number }) => `${family ?? number} ${title}`;
const firstWithTitle = new Map([...groups].reverse().map((group) => [titleKey(group), group]));
const repeatsTitle = (group) => firstWithTitle.get(titleKey(group)) !== group;

const isTitledFromAfar = (scale) => scale < AFAR_BELOW && titled.length > 0;

/** No gap can hold a title, so those that cover most members are written over their groups. */
function titleFromAfar(surface, discs, style, space) {
  const sharing = [
    ...grouped(
      discs.filter(({ group }) => group.title),
      ({ group }) => titleKey(group),
    ).values(),
  ];
  const weighed = sharing.map((own) => [
    own[0],
    own.reduce((sum, { group }) => sum + group.size, 0),
  ]);
  weighed.sort((one, other) => other[1] - one[1]);
  for (const [{ group, centre }] of weighed.slice(0, MOST_TITLES)) {
    const text = (group.shortTitle ??= cutTo(group.title, TITLE_SIZE, 190));
    const half = widthOf(text, TITLE_SIZE) / 2 + 12;
    const box = [centre[0] - half, centre[1] - 26, centre[0] + half, centre[1] + 6];
    if (group.isDoubtful || !space.isFree(box)) continue;
    space.take(box);
    const look = { fill: style.ink, size: TITLE_SIZE, halo: style.paper };
    surface.text(text, [centre[0], centre[1] - 14], look);
    surface.line(centre, [centre[0], centre[1] - 7], { stroke: style.ink, width: 0.8 });
  }
}

/** `taken` has the boxes that other texts need. Return the groups whose titles were written. */
function drawTitles(surface, camera, discs, style, taken) {
  const isClose = camera.scale >= MEMBERS_FROM;
  const space = spaceOf(camera);
  taken.forEach(space.take);
  if (isTitledFromAfar(camera.scale)) {
    titleFromAfar(surface, discs, style, space);
    return [];
  }
  const waiting = discs.filter(({ group }) => group.title && (isClose || !repeatsTitle(group)));
  if (!waiting.length) return [];
  for (const { centre, radius } of discs) space.takeDisc(centre, radius + 1);
  waiting.sort(
    (one, other) => one.group.isDoubtful - other.group.isDoubtful || other.radius - one.radius,
  );
  const gaps = TITLE_GAPS.filter((gap, i) => !i || gap <= 10 * camera.scale);
  const written = [];
  for (const disc of waiting.slice(0, MOST_TITLES)) {
    const place = placeOutside(
      disc,
      space,
      gaps.map((gap) => gap + 5 * isClose),
      isClose,
    );
    if (!place) continue;
    const { lines, box, anchor, x, leader, ends } = place;
    space.take([box[0] - 1, box[1] - 1, box[2] + 1, box[3] + 1]);
    for (const point of leader) space.take([...point, ...point]);
    const fill = disc.group.isDoubtful ? style.edges : style.ink;
    lines.forEach((row, i) => {
      const look = { fill, size: TITLE_SIZE, anchor, halo: style.paper };
      surface.text(row, [x, box[1] + (i + 0.5) * TITLE_LINE], look);
    });
    if (isClose || !isInRows(disc.group)) surface.line(...ends, { stroke: fill, width: 0.8 });
    written.push(disc.group);
  }
  return written;
}
