import { storedToken } from "./shared/session.js";

const reference = SwaggerUIBundle({
  url: "/openapi.json",
  dom_id: "#reference",
  validatorUrl: null,
  defaultModelsExpandDepth: 0,
  onComplete() {
    const token = storedToken();
    if (token) reference.preauthorizeApiKey("HTTPBearer", token);
  },
});
