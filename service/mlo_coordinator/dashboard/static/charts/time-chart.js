// Lines over clock time, with findings shaded and our own changes marked.

import { h, render } from "../dom.js";
import { UNKNOWN, dayAndTime } from "../format.js";

const FONT = "12px system-ui, sans-serif";
const SHADES = { critical: "--bad-wash", warning: "--warn-wash" };
const GAP_STEPS = 2.5;
const LEAST_ZOOM_S = 600;
const MARK_REACH_PX = 6;
const [AXIS_PX, RIGHT_PX] = [52, 20];

// uPlot calls these at each redraw, so the colours follow the theme.
const colour = (name) => () => getComputedStyle(document.body).getPropertyValue(name);
const seconds = (time) => Date.parse(time) / 1000;

/**
 * Each of the `lines` has a `label`, a `kind` for its key and colour, and `of(step)` for its value.
 * `format` words a value, `scale` gives the axis's ends, and `zoom` gets a range that is dragged over.
 */
export function timeChart({ title, lines, format, scale = fromZero, tick = (value) => value.toLocaleString("en"), zoom }) {
  const canvas = h("div", { class: "canvas", role: "img", tabindex: 0, "aria-label": `${title}. The arrow keys step through it.` });
  const legend = lines.length > 1 && h("ul", { class: "legend" }, lines.map(({ kind, label }) => h("li", {}, h("span", { class: `line ${kind}` }), label)));
  const readout = h("p", { class: "note readout" });
  const element = h("figure", { class: "time-chart", "aria-label": title }, h("figcaption", {}, h("h3", {}, title), legend), canvas, readout);
  let shown = { points: [], marks: [], findings: [], bounds: [0, 1] };

  const plot = new uPlot(options(), [[], ...lines.map(() => [])], canvas);
  const resizing = new ResizeObserver(() => {
    if (canvas.clientWidth) plot.setSize({ width: canvas.clientWidth, height: canvas.clientHeight });
  });
  resizing.observe(canvas);
  const darkness = matchMedia("(prefers-color-scheme: dark)");
  darkness.onchange = () => plot.redraw(false);

  canvas.onkeydown = (event) => {
    const last = shown.points.length - 1;
    const at = plot.cursor.idx ?? last;
    const point = shown.points[{ ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: last }[event.key]];
    if (!point) return;
    event.preventDefault();
    plot.setCursor({ left: plot.valToPos(point.time, "x"), top: 0 });
  };

  function options() {
    const axis = { stroke: colour("--muted"), font: FONT, ticks: { show: false } };
    return {
      width: 0,
      height: 0,
      padding: [8, RIGHT_PX, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: Boolean(zoom), y: false, setScale: false }, sync: { key: "time" }, points: { show: false } },
      scales: { x: { range: () => shown.bounds }, y: { range: (_, low, high) => scale(low, high) } },
      axes: [
        { ...axis, size: 24, space: 78, grid: { show: false }, values: (_, ticks) => ticks.map(timeLabel) },
        { ...axis, size: AXIS_PX, space: 28, grid: { stroke: colour("--rule"), width: 1 }, values: (_, ticks) => ticks.map(tick) },
      ],
      series: [{}, ...lines.map(({ kind }) => ({
        stroke: colour(`--line-${kind}`),
        width: 1.5,
        fill: kind === "main" && scale === fromZero ? colour("--accent-wash") : undefined,
        points: { show: false, size: 4, fill: colour(`--line-${kind}`), filter: isolated },
      }))],
      hooks: { drawClear: [drawFindings], draw: [drawMarks], setCursor: [showReadout], setSelect: [zoomToSelection] },
    };
  }

  function drawFindings() {
    const { ctx, bbox } = plot;
    const [from, to] = shown.bounds;
    ctx.save();
    for (const { severity, since, until } of shown.findings.filter((one) => SHADES[one.severity]).toReversed()) {
      const ends = [Math.max(seconds(since), from), Math.min(until ? seconds(until) : to, to)];
      const [left, right] = ends.map((time) => plot.valToPos(time, "x", true));
      ctx.fillStyle = colour(SHADES[severity])();
      if (right >= left) ctx.fillRect(left, bbox.top, Math.max(right - left, 3), bbox.height);
    }
    ctx.restore();
  }

  function drawMarks() {
    const { ctx, bbox } = plot;
    const size = 4 * devicePixelRatio;
    ctx.save();
    ctx.fillStyle = colour("--mark")();
    for (const { at, isMinor } of shown.marks.filter((mark) => seconds(mark.at) >= shown.bounds[0])) {
      const x = plot.valToPos(seconds(at), "x", true);
      ctx.fillRect(x, bbox.top, devicePixelRatio, isMinor ? 1.5 * size : bbox.height);
      if (isMinor) continue;
      ctx.beginPath();
      for (const [right, down] of [[-1, -1], [1, -1], [0, 0.7]]) ctx.lineTo(x + right * size, bbox.top + down * size);
      ctx.fill();
    }
    ctx.restore();
  }

  function showReadout() {
    const { idx, left } = plot.cursor;
    const point = shown.points[idx] ?? shown.points.findLast(({ step }) => step);
    if (!point) return render(readout, "There are no readings in this time.");
    const values = lines.map(({ label, of }) => {
      const value = point.step ? of(point.step) : null;
      return `${lines.length > 1 ? `${label.toLowerCase()} ` : ""}${value == null ? UNKNOWN : format(value)}`;
    });
    const mark = idx != null && shown.marks.findLast(({ at }) => Math.abs(plot.valToPos(seconds(at), "x") - left) <= MARK_REACH_PX);
    render(readout, `${dayAndTime(new Date(1000 * point.time))}: ${values.join(", ")}`, mark && ` · ▼ ${mark.message}`);
  }

  function zoomToSelection() {
    const { left, width } = plot.select;
    const [from, to] = [left, left + width].map((px) => plot.posToVal(px, "x"));
    plot.setSelect({ width: 0, height: 0 }, false);
    if (zoom && width > MARK_REACH_PX) zoom(1000 * from, 1000 * Math.max(to, from + LEAST_ZOOM_S));
  }

  /** `bounds` are from `extent`. */
  function update({ history, bounds, marks = history.marks, findings = [] }) {
    shown = { points: withGaps(history), marks, findings, bounds };
    const columns = lines.map(({ of }) => shown.points.map(({ step }) => (step ? (of(step) ?? null) : null)));
    element.classList.toggle("blank", columns.flat().every((value) => value === null));
    plot.setData([shown.points.map(({ time }) => time), ...columns]);
    showReadout();
    if (shown.points.length && element.classList.contains("blank")) render(readout, "The APs do not report this.");
  }

  function close() {
    resizing.disconnect();
    darkness.onchange = null;
    plot.destroy();
  }

  return { element, update, close };
}

/** In seconds. A range that ends now starts with its first reading, and reaches its last. */
export function extent({ items, step_s }, [fromMs, toMs], isLive) {
  if (!isLive || items.length === 0) return [fromMs / 1000, toMs / 1000];
  const [first, last] = [items[0], items.at(-1)].map(({ at }) => seconds(at));
  const to = Math.max(toMs / 1000, last);
  return [Math.min(Math.max(fromMs / 1000, first), to - 6 * step_s), to];
}

/** A line breaks where readings are missing for much longer than is usual. */
export function longestGapS({ items, step_s }) {
  const gaps = items.slice(1).map(({ at }, index) => seconds(at) - seconds(items[index].at));
  return GAP_STEPS * Math.max(step_s, gaps.length > 2 ? gaps.sort((a, b) => a - b)[gaps.length >> 1] : 0);
}

function withGaps(history) {
  const longestS = longestGapS(history);
  return history.items.flatMap((step, index) => {
    const [time, next] = [seconds(step.at), history.items[index + 1]];
    const gap = next && seconds(next.at) - time > longestS ? [{ time: time + history.step_s, step: null }] : [];
    return [{ time, step }, ...gap];
  });
}

const fromZero = (_, high) => [0, Math.max(1, 1.08 * (high ?? 1))];

function timeLabel(unixS) {
  const date = new Date(1000 * unixS);
  const isMidnight = date.getHours() === 0 && date.getMinutes() === 0;
  return date.toLocaleString([], isMidnight ? { weekday: "short", day: "numeric" } : { hour: "2-digit", minute: "2-digit" });
}

/** A reading between two gaps has no line, and would vanish without a dot. */
export function isolated(plot, series) {
  const values = plot.data[series];
  return [...values.keys()].filter((i) => values[i] !== null && values[i - 1] == null && values[i + 1] == null);
}
