// Keeping a view fresh without burdening the service.

const MAX_DELAY_MS = 30_000;
// A slow service gets this many times as long to rest as it took to answer.
const REST_FACTOR = 3;

/** Runs one `refresh` at a time, and none while the tab is hidden. */
export class Poller {
  #timer;
  #running = false;
  #wantedAgain = false;
  #stopped = false;
  #failures = 0;

  /** `report` is called after each refresh, with its error if it failed. */
  constructor(refresh, intervalMs, report) {
    Object.assign(this, { refresh, intervalMs, report });
    document.addEventListener("visibilitychange", this.now);
    this.now();
  }

  now = async () => {
    clearTimeout(this.#timer);
    if (this.#stopped || document.hidden) return;
    // The refresh under way may have read the state from before a change.
    this.#wantedAgain = this.#running;
    if (this.#running) return;
    this.#running = true;
    const began = performance.now();
    const error = await this.refresh().then(() => null, (failure) => failure);
    this.#running = false;
    if (this.#stopped) return;
    this.#failures = error ? this.#failures + 1 : 0;
    const delayMs = this.#wantedAgain ? 0 : this.#delayMs(performance.now() - began);
    this.#timer = setTimeout(this.now, Math.max(delayMs, error?.retryAfterMs ?? 0));
    this.report(error);
  };

  stop() {
    this.#stopped = true;
    clearTimeout(this.#timer);
    document.removeEventListener("visibilitychange", this.now);
  }

  #delayMs(tookMs) {
    const backedOff = this.intervalMs * Math.max(1, this.#failures);
    return Math.min(MAX_DELAY_MS, Math.max(backedOff, REST_FACTOR * tookMs));
  }
}
