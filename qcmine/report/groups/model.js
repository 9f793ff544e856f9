// The groups and their links, and what is said of them.

const isMined = !data.job.grouping; // then these are the maximal blocks of a two-mode graph
const NOUN = isMined ? "block" : "group";
const FILE = isMined ? "maximal.txt" : "groups.txt";
const MOST_INNER_EDGES = 2000;
const groups = data.groups.map((group, index) => ({
  ...group,
  index,
  number: index + 1,
  title: titleOf(index + 1),
  isDoubtful: group.q > data.trust.level,
  size: group.members.length,
  radius: Math.sqrt(group.members.length),
  x: data.map.xs[index],
  y: data.map.ys[index],
  links: data.links.totals[index],
}));
const hasQ = groups.some((group) => "q" in group);
const hasFamilies = groups.some((group) => group.family);
const doubtfulCount = groups.filter((group) => group.isDoubtful).length;
const isBySize = data.job.grouping?.by === "size";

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

/** Places in the group: the left side first, then the best connected, then those not shared. */
function ranked(group) {
  const { degrees = [], solid } = shapeOfGroup(group);
  const side = (i) => i >= group.left;
  const before = (i, j) => side(i) - side(j) || degrees[j] - degrees[i] || solid[j] - solid[i];
  return (group.ranked ??= [...group.members.keys()].sort(before));
}

function someMembers(group, most) {
  const first = ranked(group).slice(0, most);
  const names = first.map((i) => isolated(abridged(labels[group.members[i]])));
  return names.join(", ") + (group.size > most ? ", …" : "");
}

const pairCount = ({ size, left, right }) => (left ? left * right : (size * (size - 1)) / 2);
const sizeInWords = (group) => (data.sides ? blockSizes(group) : counted(group.size, "member"));

function headline() {
  const { totals, graph, job } = data;
  if (!totals.groups) return `No ${NOUN} was found`;
  const ofSides = data.sides ? ` of ${sideNouns[0].many} and ${sideNouns[1].many}` : "";
  if (isMined) return `${counted(totals.groups, NOUN)}${ofSides}, greatest area first`;
  return (
    `${counted(totals.groups, "group")}${ofSides} by ${job.grouping.by}, covering ` +
    `${counted(totals.vertices, "vertex", "vertices")} (${percent(totals.vertices, graph.vertices)})`
  );
}

function trustNote() {
  if (!hasQ) return "";
  const { level, shuffles } = data.trust;
  const verdict = doubtfulCount
    ? `${counted(doubtfulCount, "faint group")} could be chance, with q > ${level}.`
    : `Every group has q ≤ ${level}.`;
  const ignored = data.sides
    ? "shared interests or anything else that makes members alike"
    : "friends of friends meeting anyway, or edges made from correlations";
  return (
    `${verdict} q is the estimated share of chance groups among those at least as good, by ` +
    `${counted(shuffles, "shuffle")} of the network. A small q speaks against random wiring ` +
    `only. It does not account for ${ignored}.`
  );
}

function leftOut() {
  const allLinks = groups.reduce((sum, group) => sum + group.links, 0) / 2;
  const sentences = [
    groups.length < data.totals.groups &&
      `This shows the first ${number(groups.length)} of the ${counted(data.totals.groups, NOUN)}, ` +
        `and counts links and shared members only among those. ${FILE} has the rest.`,
    drawnLinks.length < allLinks &&
      `Of ${number(allLinks)} links, ${number(drawnLinks.length)} are drawn: ` +
        "each group’s strongest, and those that hold the map together.",
    families.length && "A shaded region is a family: groups that are pieces of one community.",
    !hasFamilies && drawnLinks.length && "Closely linked groups form islands.",
    groups.some((group) => group.density * pairCount(group) > MOST_INNER_EDGES) &&
      `A disc does not show its edges if it has over ${number(MOST_INNER_EDGES)}.`,
    data.setsLeftOut && `${counted(data.setsLeftOut, "set")} had no room in the list of colours.`,
    data.totals.vertices < data.graph.vertices && `Vertices in no ${NOUN} are not drawn.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

const definition = () =>
  `${isMined ? MAXIMAL_BLOCK : groupInWords()} A ${NOUN}’s number is its line in ${FILE},`;

const MAXIMAL_BLOCK =
  "In a block, each member touches at least a share γ of the other side, or else misses at most " +
  "K − 1 of it. No larger block holds one of these, unless it is marked as unproved. Its area is " +
  "the product of its two sizes.";

const groupInWords = () =>
  data.sides
    ? "Each group is a block, or γ-quasi-biclique: each member touches at least a share γ of the " +
      "block’s other side. Its surprise is the natural logarithm of how much better a block explains " +
      "its edges than chance does, after allowing for the many ways to pick its members."
    : (data.job.plex
        ? "Each group is a K-plex, in which each member misses at most K − 1 of the others. "
        : "Each group is a γ-quasi-clique, in which each member touches at least a share γ of " +
          "the others. ") +
      "Density is the share of its pairs that are edges, and cohesion, from 0 to 1, is how far it " +
      "stands apart from the rest of the network.";
