// The groups and their links, what is said of them, and their colours.

const NOUN = "group";
const MOST_INNER_EDGES = 2000;
const groups = data.groups.map((group, index) => ({
  ...group,
  index,
  number: index + 1,
  size: group.members.length,
  radius: Math.sqrt(group.members.length),
  x: data.map.xs[index],
  y: data.map.ys[index],
  links: data.links.totals[index],
}));
const isBySize = data.job.grouping.by === "size";

const linkOf = ([from, to, shared, edges]) => ({
  from: groups[from],
  to: groups[to],
  shared,
  edges,
});
const drawnLinks = data.links?.drawn.map(linkOf) ?? [];
const strongestLinks = ({ index }) =>
  data.links.strongest[index].map((link) => linkOf([index, ...link]));

/** Its members are solid unless another group has them too. */
const shapeOfGroup = (group) =>
  (group.shape ??= shapeOf(group, (vertex) => data.holding[vertex] === 1));

/** Places in the group. The best connected come first, and of those, the ones that are not shared. */
function ranked(group) {
  const { degrees = [], solid } = shapeOfGroup(group);
  const before = (i, j) => degrees[j] - degrees[i] || solid[j] - solid[i];
  return (group.ranked ??= [...group.members.keys()].sort(before));
}

function someMembers(group, most) {
  const first = ranked(group).slice(0, most);
  const names = first.map((i) => isolated(abridged(labels[group.members[i]])));
  return names.join(", ") + (group.size > most ? ", …" : "");
}

function headline() {
  const { totals, graph, job } = data;
  if (!totals.groups) return "No group was found";
  return (
    `${counted(totals.groups, "group")} by ${job.grouping.by}, covering ` +
    `${counted(totals.vertices, "vertex", "vertices")} (${percent(totals.vertices, graph.vertices)})`
  );
}

function leftOut() {
  const allLinks = groups.reduce((sum, group) => sum + group.links, 0) / 2;
  const sentences = [
    groups.length < data.totals.groups &&
      `This shows the first ${number(groups.length)} of the ${number(data.totals.groups)} groups, ` +
        "and counts links and shared members only among those. groups.txt has the rest.",
    drawnLinks.length < allLinks &&
      `Of ${number(allLinks)} links, ${number(drawnLinks.length)} are drawn: ` +
        "each group’s strongest, and those that hold the map together.",
    drawnLinks.length && "Closely linked groups form islands.",
    groups.some(({ size, density }) => (density * size * (size - 1)) / 2 > MOST_INNER_EDGES) &&
      `A disc does not show its edges if it has over ${number(MOST_INNER_EDGES)}.`,
    data.totals.vertices < data.graph.vertices && "Vertices in no group are not drawn.",
  ];
  return sentences.filter(Boolean).join(" ");
}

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
  { key: "cohesion", name: "Cohesion", range: tenths("cohesion"), format: twoPlaces },
  { key: "density", name: "Density", range: tenths("density"), format: twoPlaces },
  data.graph.weights && {
    key: "weight",
    name: "Mean weight",
    range: extent("weight"),
    format: threeDigits,
  },
].filter((measure) => measure && groups.every((group) => group[measure.key] !== null));

/** The palette, with a fill for each group. */
function styleOf(palette, measure) {
  const [least, most] = measure.range;
  const share = (group) => (most > least ? (group[measure.key] - least) / (most - least) : 1);
  return { ...palette, measure, fills: groups.map((group) => onRamp(palette, share(group))) };
}
