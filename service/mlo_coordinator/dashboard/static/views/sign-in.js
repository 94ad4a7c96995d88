// Asking for the operator's token.

import { SERVICE, token } from "../api.js";
import { h, render } from "../dom.js";

export function signInView(proceed, refusal) {
  const input = h("input", {
    type: "password",
    autocomplete: "current-password",
    required: true,
    autofocus: true,
  });
  const fault = h("p", { class: "fault", role: "alert" }, refusal);

  function onsubmit(event) {
    event.preventDefault();
    const offered = input.value.trim();
    // Anything else cannot go in a header, and would look like a network failure.
    if (!/^[ -~]+$/.test(offered)) return render(fault, "A token is one line of printable ASCII.");
    token.set(offered);
    proceed();
  }

  const element = h(
    "form",
    { class: "card sign-in", onsubmit },
    h("h1", {}, "Sign in"),
    h("p", { class: "muted" }, "Enter this coordinator's ", h("code", {}, "MLO_OPERATOR_TOKEN"), ", or a token that its holder gave you. ",
      "It is kept until you sign out or close the tab."),
    // So that a password manager can tell apart the coordinators of one origin.
    h("input", { autocomplete: "username", value: SERVICE, hidden: true }),
    h("label", { class: "field" }, "Operator token", input),
    fault,
    h("button", { class: "primary" }, "Sign in"),
  );
  return { title: "Sign in", element };
}
