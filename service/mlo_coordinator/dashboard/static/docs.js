// Starts the API reference.

SwaggerUIBundle({
  url: "openapi.json",
  dom_id: "#reference",
  deepLinking: true,
  defaultModelsExpandDepth: 0,
  // The default is a service on the internet.
  validatorUrl: null,
});
