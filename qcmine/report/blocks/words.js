// What is said of a block. Its sides are called by their columns' names.

const FIRST_DATE = 1e8; // smaller times count from some other start than 1970

function plural(noun) {
  if (/(ss|x|ch|sh|hero)$/.test(noun)) return `${noun}es`;
  if (/[^aeiou]y$/.test(noun)) return `${noun.slice(0, -1)}ies`;
  return /[a-rt-zA-RT-Z]$/.test(noun) ? `${noun}s` : noun;
}

const sideNouns = data.sides.names.map((name) => {
  const one = abridged(printable(name), (tried) => tried.length <= 24);
  const isUnnamed = /^(left|right|column \d+)$/.test(name);
  return isUnnamed ? { one: `${one} vertex`, many: `${one} vertices` } : { one, many: plural(one) };
});

const ofSide = (count, side) => counted(count, sideNouns[side].one, sideNouns[side].many);
const blockSizes = ({ left, right }) => `${ofSide(left, 0)} and ${ofSide(right, 1)}`;

function lengthOfTime(seconds) {
  const units = [
    [86400, "d"],
    [3600, "h"],
    [60, "min"],
  ];
  const [length, unit] = units.find(([length]) => seconds >= 2 * length) ?? [1, "s"];
  return `${number(Number((seconds / length).toPrecision(3)))} ${unit}`;
}

function moment(seconds) {
  const date = new Date(1000 * seconds);
  if (Math.abs(seconds) < FIRST_DATE || isNaN(date)) return `time ${number(seconds)}`;
  return `${date.toISOString().slice(0, -5).replace("T", " ")} UTC`;
}

const inWindow = data.timing
  ? ` within each ${sideNouns[1].one}’s own window of ${lengthOfTime(data.timing.window)}`
  : "";

const smallShare = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 1 });
const asPercent = (share) => (share < 0.01 ? smallShare.format(share) : percent(share, 1));

/** Each is a figure, its name, and what it means. */
function findings({ left, right, edges, expected, surprise }) {
  const [who, what] = sideNouns;
  const density = [
    percent(edges, left * right),
    "density",
    `${number(edges)} of the ${number(left * right)} possible touches were made${inWindow}.`,
  ];
  if (surprise === undefined) return [density];
  return [
    density,
    [
      asPercent(expected),
      "by chance",
      `Expected from how active these ${who.many} are, and how popular these ${what.many} are.`,
    ],
    [
      rounded(surprise),
      "surprise",
      surprise > 0
        ? "The evidence against chance, as a log of odds. Near 0 it is weak, and each 2.3 is tenfold."
        : "There is none: that activity and popularity explain the block.",
    ],
  ];
}

const innocence = () =>
  `A block shows ${sideNouns[0].many} that act alike, not that they are guilty of anything. ` +
  "A shared interest, owner or tool can have the same effect.";

function describeMember(shape, i) {
  const side = Number(i >= shape.left);
  const [inside, all] = [shape.degrees[i], data.degrees[shape.members[i]]];
  const since = side && shape.times && moment(shape.times.starts[i - shape.left]);
  const start = since ? ` in the ${lengthOfTime(data.timing.window)} from ${since}` : "";
  return (
    `${isolated(inFull(shape.members[i]))} has ${number(inside)} of the block’s ` +
    `${ofSide(side ? shape.left : shape.right, 1 - side)}${side ? start : inWindow}. ` +
    `That is ${percent(inside, all)} of the ${number(all)} that it has in the whole graph.`
  );
}

function describe(shape, [i, j]) {
  if (i === undefined) {
    return shape.touches
      ? "Point at a cell or a member for its figures."
      : "This block is too large for its matrix to be drawn.";
  }
  if (j === undefined) return describeMember(shape, i);
  const cell = shape.touches(i, j)
    ? `An edge${data.timing ? ", within the window" : ""}.`
    : shape.isUntimely(i, j)
      ? "An edge, but outside the window."
      : "No edge.";
  return [cell, describeMember(shape, i), describeMember(shape, j)].join("\n");
}
