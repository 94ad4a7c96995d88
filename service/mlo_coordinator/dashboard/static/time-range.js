// The range of time that a page shows. It is kept in the address.

import { amend, current } from "./address.js";
import { h, select } from "./dom.js";

const HOUR_MS = 3600_000;
const PRESETS = { "3h": "Last 3 hours", "24h": "Last 24 hours", "168h": "Last 7 days", "720h": "Last 30 days", own: "Other dates" };

/** As a field of the type datetime-local has it. */
const local = (ms) => new Date(ms - new Date(ms).getTimezoneOffset() * 60_000).toISOString().slice(0, 16);

export class TimeRange {
  #preset = select("Time shown", PRESETS, () => this.#choosePreset());
  #from = h("input", { type: "datetime-local", "aria-label": "From", onchange: () => this.#chooseDates() });
  #to = h("input", { type: "datetime-local", "aria-label": "To", onchange: () => this.#chooseDates() });
  #own = null;
  element = h("div", { class: "tools range" }, this.#preset, this.#from, h("span", { class: "muted" }, "to"), this.#to);

  constructor(changed) {
    this.changed = changed;
    const { since, until, last } = current();
    const [from, to] = [Date.parse(since), Date.parse(until)];
    this.#own = from < to ? [from, to] : null;
    this.#preset.value = this.#own ? "own" : Object.hasOwn(PRESETS, last) && last !== "own" ? last : "24h";
    this.#fill();
  }

  /** It changes whenever the reader chooses another range. */
  get key() {
    return String(this.#own ?? this.#preset.value);
  }

  /** From and to, in milliseconds. */
  get bounds() {
    return this.#own ?? [Date.now() - parseInt(this.#preset.value, 10) * HOUR_MS, Date.now()];
  }

  get isLive() {
    return this.#own === null;
  }

  /** A range that ends now leaves its end to the service, whose clock may be ahead of this one. */
  query() {
    const [since, until] = this.bounds.map((ms) => new Date(ms).toISOString());
    return this.isLive ? { since } : { since, until };
  }

  zoom = (from, to) => {
    this.#own = [from, to];
    this.#preset.value = "own";
    this.#fill();
    this.#announce();
  };

  #choosePreset() {
    const typed = [this.#from, this.#to].map((field) => Date.parse(field.value));
    this.#own = this.#preset.value === "own" ? typed : null;
    this.#fill();
    this.#announce();
  }

  #chooseDates() {
    const [from, to] = [this.#from, this.#to].map((field) => Date.parse(field.value));
    this.#to.setCustomValidity(from >= to ? "The end must be after the start." : "");
    if (!(from < to)) return;
    this.#own = [from, to];
    this.#preset.value = "own";
    this.#announce();
  }

  #fill() {
    [this.#from.value, this.#to.value] = this.bounds.map(local);
  }

  #announce() {
    amend(this.isLive ? { since: null, until: null, last: this.#preset.value } : { ...this.query(), last: null });
    this.changed();
  }
}
