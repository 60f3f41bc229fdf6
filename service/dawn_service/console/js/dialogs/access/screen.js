// The access screen: who may speak for whom, and the way to let more in.

import { isAdmin, readAccess } from "../../data/access.js";
import { state } from "../../data/store.js";
import { messageOf } from "../../shared/api.js";
import { html, keyed } from "../../shared/lit.js";
import { outdatedNote } from "../../views/pieces.js";
import { openDialog } from "../dialog.js";
import { desks } from "./desks.js";
import { holders } from "./holders.js";
import { mesh } from "./mesh.js";
import { loopbackWarning } from "./sheet.js";

/**
 * @typedef {object} Screen What each section is drawn from.
 * @property {import("../dialog.js").Dialog} dialog
 * @property {import("../../data/access.js").Access} access
 * @property {(work: () => Promise<unknown>) => Promise<void>} run One at a time; shows a failure.
 * @property {() => Promise<void>} refresh
 */

const REFRESH_MS = 5000;
const SECTIONS = [
  { name: "Teams and vehicles", body: holders, applies: () => state.incident },
  { name: "Meshtastic", body: mesh, applies: () => state.incident },
  { name: "Desks", body: desks, applies: isAdmin },
];

export const hasAccessScreen = () => SECTIONS.some(({ applies }) => applies());

export function accessScreen() {
  const sections = SECTIONS.filter(({ applies }) => applies());
  let [shown] = sections;
  let access = /** @type {Screen["access"] | null} */ (null);
  let unread = "";

  async function refresh() {
    try {
      access = await readAccess();
      unread = "";
    } catch (error) {
      unread = messageOf(error);
    }
    dialog.draw();
  }

  /** @type {Screen["run"]} */
  async function run(work) {
    if (dialog.busy) return;
    dialog.busy = true;
    dialog.show("");
    await work().catch((error) => dialog.show(error));
    dialog.element.querySelector("[role=alert]")?.scrollIntoView({ block: "nearest" });
    dialog.busy = false;
    await refresh();
  }

  /** @param {typeof shown} section */
  function tab(section) {
    function choose() {
      shown = section;
      dialog.show("");
    }
    return html`
      <button type="button" aria-pressed=${section === shown} @click=${choose}>
        ${section.name}
      </button>
    `;
  }

  const timer = setInterval(refresh, REFRESH_MS);
  const dialog = openDialog({
    title: "Access",
    wide: true,
    closed: () => clearInterval(timer),
    body: (dialog) => html`
      <div class="access">
        <div class="sections" role="group" aria-label="Sections">${sections.map(tab)}</div>
        ${loopbackWarning()} ${outdatedNote(unread)}
        ${access ? keyed(shown, shown.body({ dialog, access, run, refresh })) : "Loading…"}
      </div>
    `,
  });
  refresh().then(() => dialog.element.querySelector("textarea")?.focus());
}
