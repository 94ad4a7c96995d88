// Starts the API reference.

import { SERVICE } from "./api.js";

/** A call may carry a token, so it must not leave the coordinator's prefix. */
function confined(request) {
  const { href, pathname } = new URL(request.url, location.href);
  // A proxy decodes the slashes in "..%2F..%2F" before it chooses where the call goes.
  if (!href.startsWith(`${SERVICE}/`) || /%2F/i.test(pathname)) {
    throw new Error("Not sent: a name cannot have a slash, and a call cannot leave this coordinator.");
  }
  return Object.assign(request, { redirect: "error" });
}

SwaggerUIBundle({
  url: `${SERVICE}/openapi.json`,
  requestInterceptor: confined,
  dom_id: "#reference",
  deepLinking: true,
  defaultModelsExpandDepth: 0,
  // The default is a service on the internet.
  validatorUrl: null,
});
