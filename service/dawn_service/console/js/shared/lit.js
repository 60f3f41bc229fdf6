export { keyed } from "/assets/vendor/lit-html/directives/keyed.js";
export { live } from "/assets/vendor/lit-html/directives/live.js";
export { repeat } from "/assets/vendor/lit-html/directives/repeat.js";
export { html, nothing, render } from "/assets/vendor/lit-html/lit-html.js";
