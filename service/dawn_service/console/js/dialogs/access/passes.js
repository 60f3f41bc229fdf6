import { call } from "../../shared/api.js";
import { now } from "../../shared/clock.js";
import { clockTime, timeAgo } from "../../shared/format.js";
import { html } from "../../shared/lit.js";
import { openDialog } from "../dialog.js";

/** @typedef {import("../../data/access.js").Pass} Pass */

/** @param {Pass} pass */
function heard({ heard_at, battery }) {
  if (heard_at === undefined) return "";
  const charge = typeof battery === "number" ? `, battery ${battery}%` : "";
  return heard_at ? `Heard ${timeAgo(heard_at, now())}${charge}` : "Never heard";
}

/** @param {Pass} pass @param {string} owner @param {() => unknown} revoked */
export const passLine = (pass, owner, revoked) => html`
  <div class="pass">
    <span>
      ${pass.words}
      <small>made ${clockTime(pass.created_at)}</small>
    </span>
    <span class=${pass.heard_at ? "heard" : "unheard"}>${heard(pass)}</span>
    <button
      type="button"
      class="link"
      aria-label="Revoke ${pass.words} of ${owner}"
      @click=${() => revocationDialog(pass, owner, revoked)}
    >
      Revoke
    </button>
  </div>
`;

/** @param {Pass} pass @param {string} owner @param {() => unknown} revoked */
function revocationDialog(pass, owner, revoked) {
  openDialog({
    title: `Revoke this access of ${owner}?`,
    verb: "Revoke",
    body: () => html`
      <p>${pass.words}, made ${clockTime(pass.created_at)}. ${heard(pass)}</p>
      <p>Whoever uses it is cut off at once. This cannot be undone.</p>
    `,
    async submit() {
      await call("DELETE", pass.path);
      await revoked();
      return undefined;
    },
  });
}
