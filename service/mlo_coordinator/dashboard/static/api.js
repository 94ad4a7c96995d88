// Calls to the public API. Addresses are relative, so a proxy may serve it under any path.

/** The coordinator's URL, with any prefix and without a trailing slash. */
export const SERVICE = new URL("..", import.meta.url).href.replace(/\/$/, "");

// Storage belongs to the origin, which several coordinators may share.
const TOKEN_KEY = `mlo-coordinator.token ${SERVICE}`;
const READ_TIMEOUT_MS = 20_000;
const PAGE_SIZE = 1000;

/** `status` is null if no answer came. */
export class ApiError extends Error {
  constructor(message, status = null, retryAfterMs = 0) {
    super(message);
    this.status = status;
    this.retryAfterMs = retryAfterMs;
  }
}

let identity = null;

/** The token lasts as long as the tab. */
export const token = {
  get: () => sessionStorage.getItem(TOKEN_KEY),
  set(value) {
    sessionStorage.setItem(TOKEN_KEY, value);
    identity = null;
  },
  forget() {
    sessionStorage.removeItem(TOKEN_KEY);
    identity = null;
  },
};

/** What the token may do, or null until `identify` has asked. */
export const caller = { get: () => identity };

export async function identify() {
  identity ??= await service("GET", ["caller"]);
}

/** `steps` is the path below /v1, unescaped. Only a read has a deadline: an LLM may take minutes, and giving up would not undo a change. */
export const service = (method, steps, body, query = {}) =>
  call(steps, query, method === "GET" ? { signal: AbortSignal.timeout(READ_TIMEOUT_MS) } : { method, body: JSON.stringify(body) });

/** For these, `steps` is the path below /v1/networks. */
export const get = (steps, query) => service("GET", ["networks", ...steps], undefined, query);

export const send = (method, steps, body) => service(method, ["networks", ...steps], body);

export async function getAll(steps, query = {}) {
  let page = await get(steps, { ...query, limit: PAGE_SIZE });
  const items = page.items;
  while (page.next !== null) {
    page = await get(steps, { ...query, limit: PAGE_SIZE, after: page.next });
    items.push(...page.items);
  }
  return items;
}

async function call(steps, query, options) {
  const path = [SERVICE, "v1", ...steps.map(escaped)].join("/");
  const address = `${path}?${new URLSearchParams(query)}`;
  const headers = {
    ...(options.body && { "Content-Type": "application/json" }),
    ...(token.get() && { Authorization: `Bearer ${token.get()}` }),
  };
  let reply, text;
  try {
    // A redirect within the origin would take the token along.
    reply = await fetch(address, { ...options, headers, cache: "no-store", redirect: "manual" });
    text = await reply.text();
  } catch {
    throw new ApiError("The coordinator cannot be reached.");
  }
  if (reply.type === "opaqueredirect") {
    throw new ApiError("A proxy answered with a redirect, which is not followed. Reload the page.");
  }
  const body = parsed(text);
  if (reply.ok && (body || reply.status === 204)) return body;
  const detail = body?.detail ?? `The server answered ${reply.status}, and not as a coordinator does.`;
  throw new ApiError(detail, reply.status, 1000 * Number(reply.headers.get("Retry-After")) || 0);
}

/** Escaped or not, browsers resolve dots and proxies slashes, which would lead the token elsewhere. */
function escaped(step) {
  const couldLeavePrefix = SERVICE !== location.origin && step.split("/").includes("..");
  if (couldLeavePrefix || /^\.\.?$/.test(step)) {
    throw new ApiError(`A browser cannot address the name “${step}”.`, 404);
  }
  return encodeURIComponent(step);
}

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}
