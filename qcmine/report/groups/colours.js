// The palettes, and what the groups can be coloured by.

// A saved map is always light, so these cannot come from the style sheet.
const PALETTES = {
  light: {
    paper: "#ffffff",
    ink: "#1c2429",
    quiet: "#5d686f",
    rule: "#d5d9d8",
    edges: "#8a969c",
    shared: "#d9923b",
    unproved: "#c2470a",
    region: "#eef0ee",
    regionEdge: "#c9cfcd",
    neutral: "#d9dcdb",
    kinds: [
      "#3c78b5",
      "#e58a2e",
      "#4da167",
      "#cf4f4f",
      "#8f6bb8",
      "#e3c442",
      "#45b5c4",
      "#df86b8",
      "#93674e",
      "#a5c957",
    ],
    verdicts: ["#2679a8", "#e8c14d", "#c8452d", "#d9dcdb"],
    ramp: ["#eef3c8", "#a9dbb8", "#4fb3b8", "#2679a8", "#233a7c"],
  },
  dark: {
    paper: "#1a2124",
    ink: "#e4e9ea",
    quiet: "#98a5aa",
    rule: "#39454a",
    edges: "#8b9ba2",
    shared: "#c98a3f",
    unproved: "#ff9552",
    region: "#283236",
    regionEdge: "#52626a",
    neutral: "#4a565b",
    kinds: [
      "#5b97d4",
      "#eb9b4a",
      "#66b880",
      "#e06c6c",
      "#a888cf",
      "#e8cf5f",
      "#62c9d6",
      "#e89cc6",
      "#b08568",
      "#b5d66e",
    ],
    verdicts: ["#4a9fd0", "#e8c14d", "#e0644a", "#4a565b"],
    ramp: ["#45559a", "#3583b5", "#4ab5b8", "#9bd8b0", "#f2f5c4"],
  },
};

const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

function mixed(first, second, share) {
  const [from, to] = [first, second].map(channels);
  const mix = from.map((value, i) => Math.round(value + share * (to[i] - value)));
  return `#${mix.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
}

function onRamp({ ramp }, share) {
  const at = share * (ramp.length - 1);
  const step = Math.min(Math.floor(at), ramp.length - 2);
  return mixed(ramp[step], ramp[step + 1], at - step);
}

function inkOn(colour) {
  const [red, green, blue] = channels(colour);
  return 0.3 * red + 0.59 * green + 0.11 * blue > 135 ? "#14202a" : "#ffffff";
}

/** Never 1.00 unless it is exactly that. */
const twoPlaces = (value) => (value < 1 ? Math.min(value, 0.99) : value).toFixed(2);
const rounded = (value) => number(value < 10 ? Number(value.toFixed(1)) : Math.round(value));
const qValue = (q) =>
  q === undefined ? "" : q < 1e-4 && q ? q.toExponential(0) : `${Number(q.toPrecision(2))}`;
const threeDigits = (value) =>
  value && value < 1e-3 ? value.toExponential(2) : value.toPrecision(3);
const extent = (key) => [Math.min, Math.max].map((f) => f(...groups.map((group) => group[key])));

/** For a measure from 0 to 1: the whole tenths that hold its values. */
function tenths(key) {
  const [least, most] = extent(key);
  const from = Math.min(Math.floor(10 * least), 9);
  return [from / 10, Math.max(Math.ceil(10 * most), from + 1) / 10];
}

/** What the groups can be coloured by. A stopped run may have had no time for a measure. */
const MEASURES = [
  {
    key: "surprise",
    name: "Surprise",
    range: extent("surprise"),
    format: rounded,
    scale: Math.log1p,
  },
  { key: "cohesion", name: "Cohesion", range: tenths("cohesion"), format: twoPlaces },
  {
    key: "density",
    name: "Density",
    range: tenths("density"),
    format: data.sides ? asPercent : twoPlaces,
  },
  data.graph.weights && {
    key: "weight",
    name: "Mean weight",
    range: extent("weight"),
    format: threeDigits,
  },
].filter((measure) => measure && groups.every((group) => measure.key in group));

// A colouring has a name, and `prepare`, which gives for a palette: the legend's `title`, each
// group's `fills`, and a ramp's `ends` or `swatches` for the legend. It may also give `fillOfVertex`.

function byMeasure({ key, name, range, format, scale }) {
  const [least, most] = range.map(scale ?? Number);
  const share = (group) =>
    most > least ? ((scale ?? Number)(group[key]) - least) / (most - least) : 1;
  const prepare = (palette) => ({
    title: scale ? `${name}, on a log scale` : name,
    fills: groups.map((group) => onRamp(palette, share(group))),
    ends: range.map(format),
  });
  return { name, prepare };
}

function bySet([name, members]) {
  const prepare = (palette) => {
    const inSet = new Set(members);
    const share = (group) =>
      group.members.filter((vertex) => inSet.has(vertex)).length / group.size;
    return {
      title: `Members in ${abridged(printable(name))}`,
      fills: groups.map(share).map((part) => (part ? onRamp(palette, part) : palette.neutral)),
      ends: [">0%", "100%"],
      swatches: [["none", palette.neutral]],
      fillOfVertex: (vertex) => (inSet.has(vertex) ? palette.ramp.at(-1) : palette.neutral),
    };
  };
  return { name: printable(name), prepare };
}

/** Each different item with its count, the commonest first. */
const tallied = (items) =>
  [...grouped(items, (item) => item)]
    .map(([item, own]) => [item, own.length])
    .sort((one, other) => other[1] - one[1]);

/** A group takes the value that most of its members share, of those that have any. */
function byAttribute([column, values]) {
  const prepare = (palette) => {
    const valueOf = new Map(values.flatMap(([name, members]) => members.map((v) => [v, name])));
    const majorities = groups.map(({ members }) => {
      const known = members.filter((vertex) => valueOf.has(vertex));
      const [value, count] = tallied(known.map((vertex) => valueOf.get(vertex)))[0] ?? [];
      return 2 * count > known.length ? value : null;
    });
    const common = [...tallied(majorities), ...tallied(valueOf.values())].map(([value]) => value);
    const coloured = [...new Set(common)]
      .filter((value) => value !== null)
      .slice(0, palette.kinds.length);
    const fillOf = (value) =>
      (value ?? null) === null
        ? palette.neutral
        : (palette.kinds[coloured.indexOf(value)] ?? palette.edges);
    return {
      title: `${abridged(printable(column))}, of most members`,
      fills: majorities.map(fillOf),
      swatches: [
        ...coloured.map((value) => [abridged(printable(value)), fillOf(value)]),
        ...(values.length > coloured.length ? [["another", palette.edges]] : []),
        ["mixed or unknown", palette.neutral],
      ],
      fillOfVertex: (vertex) => fillOf(valueOf.get(vertex)),
    };
  };
  return { name: printable(column), prepare };
}

function byVerdict([graph, fates]) {
  const told = (verdict, i) => {
    const own = fates.filter((fate) => fate[0] === i);
    const unproved = own.filter(([, , , isProved]) => !isProved).length;
    return `${verdict} (${number(own.length)}${unproved ? `, ${number(unproved)} unproved` : ""})`;
  };
  const prepare = (palette) => ({
    title: `In ${abridged(printable(graph))}`,
    fills: fates.map(([verdict]) => palette.verdicts[verdict]),
    swatches: data.verdicts.map((verdict, i) => [told(verdict, i), palette.verdicts[i]]),
  });
  return { name: printable(graph), prepare };
}

const collator = new Intl.Collator("en", { numeric: true });

/** Under the headings that they have in the menu. */
const COLOURINGS = {
  Measure: MEASURES.map(byMeasure),
  Attribute: data.attributes.map(byAttribute),
  Verdict: data.fates.map(byVerdict),
  Set: data.sets.map(bySet).sort((one, other) => collator.compare(one.name, other.name)),
};

/** The palette, with a fill for each group. Those that could be chance are faint. */
function styleOf(palette, colouring) {
  const { fills, ...legend } = colouring.prepare(palette);
  const faded = fills.map((fill, i) => (groups[i].isDoubtful ? faint(fill, palette) : fill));
  return { ...palette, ...legend, colouring, fills: faded };
}

const faint = (colour, { paper }) => mixed(colour, paper, 0.68);
