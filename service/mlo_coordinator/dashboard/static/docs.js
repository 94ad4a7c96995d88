// Starts the API reference. By default it would show a badge from an outside validator.

SwaggerUIBundle({ url: "openapi.json", dom_id: "#reference", deepLinking: true, validatorUrl: null });
