// Showing a long list a page at a time.

import { h } from "./dom.js";
import { whole } from "./format.js";

export class Pager {
  #page = 0;

  constructor(size, redraw) {
    Object.assign(this, { size, redraw });
  }

  rewind() {
    this.#page = 0;
  }

  /** The current page of `all`, and the controls to leave it if there are others. */
  of(all) {
    const lastPage = Math.max(0, Math.ceil(all.length / this.size) - 1);
    this.#page = Math.min(this.#page, lastPage);
    const start = this.#page * this.size;
    const items = all.slice(start, start + this.size);
    // A button that became `disabled` would drop the keyboard's focus.
    const turn = (label, page) => {
      const exists = page >= 0 && page <= lastPage;
      const onclick = () => {
        if (exists) this.#page = page;
        this.redraw();
      };
      return h("button", { class: "small", "aria-disabled": String(!exists), onclick }, label);
    };
    const controls = h(
      "div",
      { class: "pager" },
      h("span", {}, `${whole(start + 1)}–${whole(start + items.length)} of ${whole(all.length)}`),
      turn("Previous", this.#page - 1),
      turn("Next", this.#page + 1),
    );
    return { items, controls: lastPage > 0 && controls };
  }
}
