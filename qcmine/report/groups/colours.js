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
  { key: "surprise", name: "Surprise", range: extent("surprise"), format: rounded, scale: Math.log1p },
  { key: "cohesion", name: "Cohesion", range: tenths("cohesion"), format: twoPlaces },
  { key: "density", name: "Density", range: tenths("density"), format: data.sides ? asPercent : twoPlaces },
  data.graph.weights && {
    key: "weight",
    name: "Mean weight",
    range: extent("weight"),
    format: threeDigits,
  },
].filter((measure) => measure && groups.every((group) => measure.key in group));

/** The palette, with a fill for each group. */
function styleOf(palette, measure) {
  const { key, range, scale = Number } = measure;
  const [least, most] = range.map((value) => scale(value));
  const share = (group) => (most > least ? (scale(group[key]) - least) / (most - least) : 1);
  return { ...palette, measure, fills: groups.map((group) => onRamp(palette, share(group))) };
}
