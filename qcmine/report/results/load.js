// The chart of the workers' load.

function showLoad() {
  const { load } = data;
  byId("work").hidden = !data.job;
  byId("load").hidden = load.length < 2;
  if (load.length < 2) {
    byId("load-facts").textContent = "the search was too short to chart";
    return;
  }
  const total = (column) =>
    load.reduce((sum, point, i) => sum + point[column] * (point[0] - (load[i - 1]?.[0] ?? 0)), 0);
  const workers = counted(Math.max(...load.map((point) => point[2])), "worker");
  byId("load-facts").textContent =
    `${workers}, busy for ${percent(total(1), total(2) || 1)} of a search of ${duration(load.at(-1)[0])}`;
  drawLoad(byId("load"), load);
}

function drawLoad(canvas, points) {
  const { pen, width, height, colour, setFont } = begin(canvas);
  const end = points.at(-1)[0];
  const most = Math.max(1, ...points.map((point) => point[2]));
  const x = (time) => 30 + ((width - 32) * time) / end;
  const y = (workers) => height - 20 - ((height - 28) * workers) / most;
  const steps = (column) => {
    pen.beginPath();
    points.forEach((point, i) => {
      pen.lineTo(x(i ? points[i - 1][0] : 0), y(point[column]));
      pen.lineTo(x(point[0]), y(point[column]));
    });
  };
  steps(1);
  pen.lineTo(x(end), y(0));
  pen.lineTo(x(0), y(0));
  pen.fillStyle = colour("edge");
  pen.fill();
  pen.strokeStyle = pen.fillStyle = colour("quiet");
  line(pen, [x(0), y(0)], [x(end), y(0)]);
  pen.setLineDash([4, 3]);
  steps(2);
  pen.stroke();

  setFont(11);
  for (const workers of [0, most]) writeTurned(pen, workers, [22, y(workers)], 0, "right");
  const unit = 10 ** Math.floor(Math.log10(end / 5));
  const step = unit * [1, 2, 5, 10].find((times) => end / (unit * times) <= 6);
  for (let time = 0; x(time) < width - 24; time += step) {
    writeTurned(pen, duration(time), [x(time), height - 7], 0, "center");
  }
}
