// Building and updating elements. A string always becomes a text node, never markup.

const SVG = "http://www.w3.org/2000/svg";
const HANDLERS = ["onclick", "onchange", "oninput", "onsubmit"];

export const h = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS(SVG, tag), attributes, children);

/** Someone else's name for something. Isolated, it cannot reorder the text around it. */
export const named = (name) => h("bdi", {}, name);

/** A menu of `{value: label}`. */
export function select(label, choices, onchange) {
  const options = Object.entries(choices).map(([value, text]) => h("option", { value }, text));
  return h("select", { "aria-label": label, onchange }, options);
}

/** A titled region of the page, with its `tools` beside the title. */
export function card(kind, title, tools, ...content) {
  const header = h("header", {}, h("h2", {}, title), h("div", { class: "tools" }, tools));
  return h("section", { class: `card ${kind}`, "aria-label": title }, header, content);
}

/**
 * Make `parent` hold `children`, reusing its nodes so that a live update disturbs no focus,
 * selection or scrolling. A node with a `data-key` is reused only for the same key.
 */
export function render(parent, ...children) {
  const focused = document.activeElement;
  patchChildren(parent, nodes(children));
  if (focused?.isConnected && focused !== document.activeElement) {
    focused.focus({ preventScroll: true });
  }
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (HANDLERS.includes(name)) element[name] = value;
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...nodes(children));
  return element;
}

/** An absent child leaves an empty node, so that its siblings keep their places. */
function nodes(children) {
  return children
    .flat(Infinity)
    .map((child) => (child instanceof Node ? child : new Text(child === false ? "" : (child ?? ""))));
}

const keyOf = (node) => node?.dataset?.key;

function patchChildren(parent, wanted) {
  const keyed = new Map([...parent.children].map((child) => [keyOf(child), child]));
  wanted.forEach((node, index) => {
    const here = parent.childNodes[index] ?? null;
    const old = keyOf(node) === undefined ? here : keyed.get(keyOf(node));
    const fits = old?.nodeName === node.nodeName && keyOf(old) === keyOf(node);
    if (fits) patch(old, node);
    const placed = fits ? old : node;
    if (placed === here) return;
    if (here && keyOf(here) === undefined) here.replaceWith(placed);
    else parent.insertBefore(placed, here);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function patch(old, node) {
  if (old instanceof Text) {
    if (old.data !== node.data) old.data = node.data;
    return;
  }
  for (const name of old.getAttributeNames()) {
    // Whether a <details> is open is the reader's choice.
    if (!node.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of node.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  for (const name of HANDLERS) old[name] = node[name];
  patchChildren(old, [...node.childNodes]);
}
