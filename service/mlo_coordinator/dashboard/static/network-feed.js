// Reading one network again and again, and fetching its large parts only when they have changed.

import { get, getAll } from "./api.js";

const CHART_POINTS = 400;
const EVENTS_PER_STEP = 50;
const MAX_EVENTS = 1000;
// A chart whose points each average many rounds hardly moves with one more.
const REDRAWS_PER_POINT = 8;

export class NetworkFeed {
  /** How many of the newest rounds to chart; null for all. */
  lastRounds = null;
  #eventCount = EVENTS_PER_STEP;
  #kept = new Map();

  constructor(name) {
    this.name = name;
  }

  wantOlderEvents() {
    this.#eventCount = Math.min(MAX_EVENTS, this.#eventCount + EVENTS_PER_STEP);
  }

  forget() {
    this.#kept.clear();
  }

  async read() {
    const { name } = this;
    const limit = this.#eventCount;
    const [session, events] = await Promise.all([
      get([name, "session"]),
      get([name, "events"], { order: "newest", limit }),
    ]);
    const version = `${session.round} ${events.items[0]?.id}`;
    const [aps, stations, rules, series] = await Promise.all([
      this.#keep("aps", `${version} ${session.waiting_for}`, () => getAll([name, "aps"])),
      this.#keep("stations", version, () => getAll([name, "stations"])),
      this.#keep("rules", events.items[0]?.id, () => getAll([name, "rules"])),
      this.#series(session.round),
    ]);
    const hasOlderEvents = events.next !== null && limit < MAX_EVENTS;
    return { name, session, aps, stations, rules, series, events: events.items, hasOlderEvents };
  }

  #series(round) {
    const last = this.lastRounds;
    const width = this.#kept.get("series")?.value.rounds_per_point ?? 1;
    const step = Math.ceil(width / REDRAWS_PER_POINT);
    return this.#keep("series", `${last} ${round - (round % step)}`, () =>
      get([this.name, "session", "series"], { points: CHART_POINTS, ...(last && { last }) }),
    );
  }

  async #keep(part, version, fetchPart) {
    const kept = this.#kept.get(part);
    if (kept && kept.version === version) return kept.value;
    const value = await fetchPart();
    this.#kept.set(part, { version, value });
    return value;
  }
}
