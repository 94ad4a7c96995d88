// Where each AP and station goes in the floor plan.

export const [WIDTH, HEIGHT] = [400, 320];
const MARGIN_PX = 24;
const RING_SHARE = 0.36;

/**
 * Returns maps from names to `{x, y}` in pixels, and `pxPerMetre`, which is null for a schematic.
 * A station with no position of its own goes on a ring around its AP, and is marked `guessed`.
 */
export function layOut(aps, stations) {
  const isToScale = aps.every((ap) => ap.position !== null);
  const columns = Math.min(aps.length, Math.ceil(Math.sqrt(aps.length)));
  const cell = (index) => ({ x: index % columns, y: -Math.floor(index / columns) });
  const apAt = new Map(aps.map((ap, index) => [ap.name, isToScale ? ap.position : cell(index)]));
  const radius = RING_SHARE * closestSpacing([...apAt.values()]);

  const stationAt = new Map();
  for (const [name, centre] of apAt) {
    const own = stations.filter((station) => station.ap === name);
    own.forEach(({ id, position }, index) => {
      const angle = (2 * Math.PI * (index + 0.25)) / own.length;
      const onRing = { x: centre.x + radius * Math.cos(angle), y: centre.y + radius * Math.sin(angle) };
      stationAt.set(id, (isToScale && position) || { ...onRing, guessed: isToScale });
    });
  }

  const { scale, project } = fit([...apAt.values(), ...stationAt.values()]);
  const projected = (places) => new Map([...places].map(([name, at]) => [name, { ...at, ...project(at) }]));
  return { apAt: projected(apAt), stationAt: projected(stationAt), pxPerMetre: isToScale ? scale : null };
}

function closestSpacing(places) {
  let closest = Infinity;
  for (const a of places) {
    for (const b of places) closest = Math.min(closest, Math.hypot(a.x - b.x, a.y - b.y) || Infinity);
  }
  return Number.isFinite(closest) ? closest : 10;
}

/** One scale for both axes, with y upwards as on a map. */
function fit(places) {
  const [x, y] = ["x", "y"].map((axis) => {
    const values = places.map((place) => place[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, span: Math.max(high - low, 0.5) };
  });
  const scale = Math.min((WIDTH - 2 * MARGIN_PX) / x.span, (HEIGHT - 2 * MARGIN_PX) / y.span);
  const project = (at) => ({
    x: WIDTH / 2 + (at.x - x.middle) * scale,
    y: HEIGHT / 2 - (at.y - y.middle) * scale,
  });
  return { scale, project };
}
