// Measured throughput by round, against the baseline and the best allocation.

import { isolated } from "../charts/time-chart.js";
import { card, h, render, select } from "../dom.js";
import { counted, mbps, whole } from "../format.js";

const RANGES = { all: "All rounds", "last-1000": "Last 1,000", "last-100": "Last 100" };
const WHOLE_STEPS = Array.from({ length: 30 }, (_, i) => [1, 2, 5][i % 3] * 10 ** Math.floor(i / 3));
const TREND_ROUNDS = 10;
const FONT = "12px system-ui, sans-serif";

export function chartPanel(chooseRange) {
  const canvas = h("div", { class: "canvas", role: "img", tabindex: 0 });
  const legend = h("ul", { class: "legend" });
  const readout = h("p", { class: "note readout" });
  const range = select("Rounds shown", RANGES, () => chooseRange(Number(range.value.slice(5)) || null));
  const element = card("chart", "Throughput by round", range, legend, canvas, readout);
  let points = [];

  const plot = new uPlot(options(showReadout), [[], [], [], [], [], [], []], canvas);
  const resizing = new ResizeObserver(() => {
    if (canvas.clientWidth) plot.setSize({ width: canvas.clientWidth, height: canvas.clientHeight });
  });
  resizing.observe(canvas);
  const darkness = matchMedia("(prefers-color-scheme: dark)");
  darkness.onchange = () => plot.redraw(false);

  canvas.onkeydown = (event) => {
    const last = points.length - 1;
    const at = plot.cursor.idx ?? last;
    const index = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: last }[event.key];
    if (!points[index]) return;
    event.preventDefault();
    plot.setCursor({ left: plot.valToPos(points[index].last_round, "x"), top: 0 });
  };

  function showReadout(index) {
    const point = points[index] ?? points.findLast((one) => one.mean_mbps !== null);
    render(readout, point ? described(point) : "No round has been measured yet.");
  }

  function update({ series, session }) {
    points = series.points;
    // With a range chosen, the menu has to stay within reach.
    element.hidden = session.following_demand && range.value === "all" && points.every((point) => point.mean_mbps === null);
    const width = series.rounds_per_point;
    const [best, baseline] = [session.best.throughput_mbps, session.baseline.throughput_mbps];
    const column = (field) => points.map((point) => point[field]);
    const level = (value) => points.map(() => value);
    // Trials and fading make single rounds jump about, so the bold line is always a mean.
    const [means, none] = [column("mean_mbps"), level(null)];
    const measured = width > 1 ? [column("max_mbps"), column("min_mbps"), none, means] : [none, none, means, trend(means)];
    plot.setData([column("last_round"), ...measured, level(baseline), level(best)]);
    render(
      legend,
      width === 1 && key("rounds", "Each round"),
      key("mean", width > 1 ? `Mean and range of ${whole(width)} rounds` : `Mean of the last ${TREND_ROUNDS}`),
      session.following_demand && h("li", {}, "Totals rise and fall with demand"),
      best !== null && key("best", `Best ${mbps(best)}`),
      baseline !== null && key("baseline", `Baseline ${mbps(baseline)}`),
    );
    const span = points.length ? points.at(-1).last_round - points[0].first_round + 1 : 0;
    canvas.ariaLabel = `Measured throughput over ${counted(span, "round")}. The arrow keys step through them.`;
    showReadout(plot.cursor.idx);
  }

  function close() {
    resizing.disconnect();
    darkness.onchange = null;
    plot.destroy();
  }

  return { element, update, close };
}

const key = (kind, text) => h("li", {}, h("span", { class: `line ${kind}` }), text);

/** At each measured round, the mean of the latest measured rounds up to it. */
export function trend(values) {
  const seen = [];
  return values.map((value) => {
    if (value === null) return null;
    seen.push(value);
    const latest = seen.slice(-TREND_ROUNDS);
    return latest.reduce((sum, one) => sum + one) / latest.length;
  });
}

function described({ first_round: first, last_round: last, mean_mbps, min_mbps, max_mbps }) {
  const rounds = first === last ? `Round ${whole(last)}` : `Rounds ${whole(first)}–${whole(last)}`;
  if (mean_mbps === null) return `${rounds}: no total was measured`;
  const spread = first === last ? "" : ` on average, from ${mbps(min_mbps)} to ${mbps(max_mbps)}`;
  return `${rounds}: ${mbps(mean_mbps)} Mbit/s${spread}`;
}

function options(onCursor) {
  // uPlot calls these at each redraw, so the colours follow the theme.
  const colour = (name) => () => getComputedStyle(document.body).getPropertyValue(name);
  const axis = { stroke: colour("--muted"), font: FONT, labelFont: FONT, labelSize: 18, ticks: { show: false } };
  const values = (_, ticks) => ticks.map((tick) => tick.toLocaleString("en"));
  const plain = { points: { show: false } };
  const line = (name, width) => ({ stroke: colour(name), width, points: { size: 4, fill: colour(name), filter: isolated } });
  return {
    width: 0,
    height: 0,
    padding: [10, 22, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: { x: { time: false, range: (_, low, high) => [low ?? 0, Math.max(high ?? 0, (low ?? 0) + 1)] } },
    axes: [
      { ...axis, values, label: "Round", size: 26, space: (_, __, ___, high) => 30 + 7 * whole(high).length, incrs: WHOLE_STEPS, grid: { show: false } },
      { ...axis, values, label: "Mbit/s", size: 50, grid: { stroke: colour("--rule"), width: 1 } },
    ],
    series: [
      {},
      { ...plain, width: 0, stroke: "transparent" },
      { ...plain, width: 0, stroke: "transparent" },
      line("--accent-soft", 1),
      line("--accent", 2.5),
      { ...plain, stroke: colour("--muted"), width: 2, dash: [2, 4].map((px) => px * devicePixelRatio) },
      { ...plain, stroke: colour("--good"), width: 2, dash: [9, 5].map((px) => px * devicePixelRatio) },
    ],
    bands: [{ series: [1, 2], fill: colour("--accent-wash") }],
    hooks: { setCursor: [(plot) => onCursor(plot.cursor.idx)] },
  };
}
