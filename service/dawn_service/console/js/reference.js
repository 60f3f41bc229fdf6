import { storedToken } from "./shared/session.js";

const reference = SwaggerUIBundle({
  url: "/openapi.json",
  dom_id: "#reference",
  validatorUrl: null,
  defaultModelsExpandDepth: 0,
  filter: true, // so long a list is drawn only as it scrolls, and the browser cannot search it
  onComplete() {
    const token = storedToken();
    if (token) reference.preauthorizeApiKey("HTTPBearer", token);
  },
});
