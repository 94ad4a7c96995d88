// Reading one network again and again, and fetching its large parts only when they may have changed.

import { get, getAll } from "./api.js";

const CHART_POINTS = 400;
const EVENTS_PER_STEP = 50;
const MAX_EVENTS = 1000;
// A chart whose points each average many rounds hardly moves with one more.
const REDRAWS_PER_POINT = 8;
const LIST_MS = 15_000;
const HISTORY_MS = 30_000;
const DAY_MS = 24 * 3600_000;

/** A number that changes once in each such period. */
const tick = (periodMs) => Math.floor(Date.now() / periodMs);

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

  /** The session, the latest events, the APs and the stations, and any of the further `parts`. */
  async read(parts) {
    const { name } = this;
    const limit = this.#eventCount;
    const [session, events] = await Promise.all([
      get([name, "session"]),
      get([name, "events"], { order: "newest", limit }),
    ]);
    const latest = events.items[0]?.id;
    const version = `${session.round} ${latest} ${session.silent_aps} ${tick(LIST_MS)}`;
    const yesterday = () => ({ since: new Date(Date.now() - DAY_MS).toISOString() });
    const sources = {
      aps: [`${version} ${session.waiting_for}`, () => getAll([name, "aps"])],
      stations: [version, () => getAll([name, "stations"])],
      network: [`${latest} ${tick(HISTORY_MS)}`, () => get([name])],
      rules: [latest, () => getAll([name, "rules"])],
      apTokens: [latest, () => getAll([name, "tokens"])],
      findings: [version, () => getAll([name, "findings"], yesterday())],
      moves: [version, () => get([name, "client-moves"])],
      day: [tick(HISTORY_MS), () => get([name, "history"], yesterday())],
      series: this.#series(session.round),
    };
    const wanted = ["aps", "stations", ...parts];
    const values = await Promise.all(wanted.map((part) => this.keep(part, ...sources[part])));
    const hasOlderEvents = events.next !== null && limit < MAX_EVENTS;
    const read = Object.fromEntries(wanted.map((part, index) => [part, values[index]]));
    return { name, session, events: events.items, hasOlderEvents, ...read };
  }

  /** What lies in a range of time. It is read again when that or an event changes it, and now and then. */
  within(range, { events }, steps, query = {}) {
    const version = `${range.key} ${events[0]?.id} ${JSON.stringify(query)} ${tick(HISTORY_MS)}`;
    return this.keep(`within ${steps.join("/")}`, version, () => get([this.name, ...steps], { ...range.query(), ...query }));
  }

  async keep(part, version, fetchPart) {
    const kept = this.#kept.get(part);
    if (kept && kept.version === version) return kept.value;
    const value = await fetchPart();
    this.#kept.set(part, { version, value });
    return value;
  }

  #series(round) {
    const last = this.lastRounds;
    const width = this.#kept.get("series")?.value.rounds_per_point ?? 1;
    const step = Math.ceil(width / REDRAWS_PER_POINT);
    const query = { points: CHART_POINTS, ...(last && { last }) };
    return [`${last} ${round - (round % step)}`, () => get([this.name, "session", "series"], query)];
  }
}
