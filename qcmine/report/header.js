// The header: what was asked of which graph, and what a reader must know of the answer.

function settings() {
  const { job, graph } = data;
  if (!job) return ["Filtered from files"];
  const others = job.min_sizes ? "the other side" : "the others";
  const overlap = job.grouping?.overlap;
  return [
    job.plex ? `each member misses at most ${job.plex - 1} of ${others}` : `γ = ${job.gamma}`,
    job.min_sizes
      ? `at least ${job.min_sizes.map(number).join(" by ")}`
      : job.min_size > 1 && `size ${number(job.min_size)} or more`,
    job.top && (job.largest ? "one largest" : `top ${number(job.top)}`),
    job.containing.length && `containing ${job.containing.map(printable).join(" and ")}`,
    overlap && (overlap === "0" ? "no overlap" : `overlap at most ${overlap}`),
    graph.weights && `weights from ${printable(graph.weights)}`,
    `a graph of ${counted(graph.vertices, "vertex", "vertices")} and ${counted(graph.edges, "edge")}`,
    data.options && `read with ${printable(data.options)}`,
  ].filter(Boolean);
}

const caveats = [
  ...data.warnings.map((text) => `Warning: ${printable(text.replaceAll("\n", " "))}`),
  ...data.caveats,
];

function showHeader(headline) {
  const time = data.job ? [`mined in ${duration(data.seconds)}`] : [];
  byId("title").textContent = printable(data.title);
  document.title = `${printable(data.title)} · qcmine`;
  byId("headline").textContent = headline;
  byId("facts").textContent = [...settings(), ...time].join(" · ");
  fill(
    byId("caveats"),
    caveats.map((text) => element("p", { className: "caveat" }, text)),
  );
}
