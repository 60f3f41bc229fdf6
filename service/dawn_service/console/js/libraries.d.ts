// Types for the vendored libraries.

declare module "*/mgrs.esm.js" {
  export * from "mgrs";
}
declare module "*/qrcode.mjs" {
  export { default } from "qrcode-generator";
}
declare module "*/proj4.js";
declare function SwaggerUIBundle(options: object): {
  preauthorizeApiKey(scheme: string, token: string): void;
};
