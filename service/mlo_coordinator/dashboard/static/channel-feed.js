// Reading the channel plan and the neighbours, beside the page's poll and without delaying it.

import { get } from "./api.js";

// Advice costs the service a run of the planner. A plan under way is cheap to read.
const MAX_AGE_MS = 60_000;
const RETRY_MS = 10_000;

/** One resource, fetched one request at a time. It keeps its last value when a request fails. */
class Kept {
  value = null;
  error = null;
  #dueAt = 0;
  #running = false;
  #version = 0;

  constructor(fetchValue, changed) {
    Object.assign(this, { fetchValue, changed });
  }

  /** Also disowns a request under way, which may have read the state from before a change. */
  expire() {
    this.#dueAt = 0;
    this.#version += 1;
  }

  async refresh(isUrgent = false) {
    if (this.#running || (!isUrgent && Date.now() < this.#dueAt)) return;
    const version = this.#version;
    this.#running = true;
    const [value, error] = await this.fetchValue().then((got) => [got, null], (failure) => [this.value, failure]);
    this.#running = false;
    if (version !== this.#version) return this.refresh();
    Object.assign(this, { value, error });
    this.#dueAt = Date.now() + (error ? RETRY_MS : MAX_AGE_MS);
    this.changed();
  }
}

export class ChannelFeed {
  /** The AP whose scans give the neighbours; "" for all. */
  ap = "";
  #lastPlanEvent;
  #hasAps;

  constructor(name, changed) {
    this.plan = new Kept(() => get([name, "channel-plan"]), changed);
    this.neighbours = new Kept(() => get([name, "neighbours"], this.ap ? { ap: this.ap } : {}), changed);
  }

  /** At each poll. The events tell of a plan that the mode hides, as under `observe_only`. */
  follow({ session, events, aps }) {
    const planEvent = events.find(({ kind }) => kind.startsWith("plan-"))?.id ?? this.#lastPlanEvent;
    const hasAps = aps.length > 0;
    if (planEvent !== this.#lastPlanEvent || hasAps !== this.#hasAps) this.plan.expire();
    [this.#lastPlanEvent, this.#hasAps] = [planEvent, hasAps];
    this.plan.refresh(session.mode === "switching-channels" || this.plan.value?.under_way);
  }

  reread() {
    this.plan.expire();
    this.plan.refresh();
  }

  lookFrom(ap) {
    this.ap = ap;
    this.neighbours.value = null;
    this.neighbours.expire();
  }
}
