// The parts that describe the whole run, and are drawn once.

function showSummary() {
  const { job, totals } = data;
  const kind = job?.plex ? `${job.plex}-plex` : "quasi-clique";
  const noun = job ? `maximal ${kind}` : "maximal set";
  const found = [
    totals.proved && counted(totals.proved, noun),
    unprovedCount && counted(unprovedCount, `unproved ${kind}`),
  ];
  showHeader(
    totals.results
      ? `${found.filter(Boolean).join(" and ")} in ${counted(totals.regions, "dense region")}, ` +
          `covering ${counted(totals.vertices, "vertex", "vertices")}`
      : `No ${noun} was found`,
  );
}

/** The chart leaves these out: a run keeps only its best few, so their number tells nothing. */
function showUnproved() {
  const link = byId("unproved");
  link.hidden = !unprovedCount;
  link.textContent = `Not counted here: ${counted(unprovedCount, "unproved set")}`;
  link.onclick = () => showScope(scopeOfUnproved());
  if (unprovedCount) byId("count-head").textContent = "Sets";
}

/** A column for each size. Sizes that have no result are gaps, unless there are very many. */
function showSizes() {
  if (!data.sizes.length) return byId("scale").append("none is proved");
  const counts = new Map(data.sizes);
  const [least, most] = [data.sizes[0][0], data.sizes.at(-1)[0]];
  const sizes =
    most - least < 48
      ? Array.from({ length: most - least + 1 }, (_, i) => least + i)
      : [...counts.keys()];
  const [peak, tallest] = data.sizes.reduce((one, other) => (other[1] > one[1] ? other : one));
  const logarithmic = tallest > 50 * Math.min(...counts.values());
  const height = logarithmic ? Math.log1p : Number;
  const compact = new Intl.NumberFormat("en", { notation: "compact" });
  const every = Math.ceil(Math.min(sizes.length, 48) / 14);
  byId("scale").textContent = logarithmic ? "logarithmic scale" : "";
  const columns = sizes.map((size, i) => {
    const count = counts.get(size) ?? 0;
    const title = `Size ${size}: ${counted(count, "result")}`;
    const isTold = count && (every === 1 || size === peak);
    return button(
      { title, ariaLabel: title, value: size, onclick: () => showScope(scopeOfSize(size, count)) },
      element("span", {}, isTold ? compact.format(count) : ""),
      count ? withShare(element("i", {}), height(count) / height(tallest)) : "",
      element("span", {}, i % every ? "" : size),
    );
  });
  fill(byId("sizes"), columns);
}

const vertexCount = (region) => region.core.length + region.fringeSize;

function showRegions() {
  const most = Math.max(...data.regions.map((region) => region.results));
  const rows = data.regions.map((region, index) => {
    const core = region.core.slice(0, 16).map(([vertex]) => isolated(abridged(labels[vertex])));
    return button(
      { className: "region", value: index, onclick: () => showScope(scopeOfRegion(index)) },
      quiet(index + 1),
      element("span", {}, core.join(", ") || quiet("no core")),
      element("span", {}, number(vertexCount(region))),
      element("span", {}, span(...region.sizes)),
      element("span", {}, number(region.results)),
      withShare(element("span", { className: "meter" }), region.results / most),
    );
  });
  fill(byId("regions"), rows);
}

function showLeftOut() {
  const { totals, results, regions } = data;
  const parts = [
    [results.length, totals.results, `${NOUN}s`],
    [regions.length, totals.regions, "regions"],
    [labels.length, totals.vertices, "vertices"],
  ].filter(([shown, all]) => shown < all);
  if (!parts.length) return;
  const told = parts.map(([shown, all, noun]) => `${number(shown)} of the ${number(all)} ${noun}`);
  byId("left-out").textContent =
    `To open quickly, this page lists ${new Intl.ListFormat("en").format(told)}. ` +
    "It keeps the largest results of all, of each size, of each region and around each vertex, " +
    "as far as there is room. " +
    "Its counts, cores and fringes are those of all results. maximal.txt has the rest.";
}
