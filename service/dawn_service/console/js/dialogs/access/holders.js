// The devices of teams and vehicles, and one sheet of codes for them all.

import { holdersOf, KINDS, readAccess } from "../../data/access.js";
import { mayChange } from "../../data/store.js";
import { call, messageOf } from "../../shared/api.js";
import { counted, listed, number } from "../../shared/format.js";
import { html, nothing, repeat } from "../../shared/lit.js";
import { choice, dropZone } from "../fields.js";
import { deviceDialog, makeCard } from "./device.js";
import { addList, addNames, newNames } from "./names.js";
import { passLine } from "./passes.js";
import { sheetDialog } from "./sheet.js";

/** @typedef {import("./screen.js").Screen} Screen */
/** @typedef {import("../../data/access.js").ListedHolder} ListedHolder */

const MOST_ROWS = 100;
const MOST_CARDS = 1000;

/** @type {[string, string][]} */
const SHEET_KINDS = [
  ["web", `${KINDS.web}: nothing to install`],
  ["tracker", `${KINDS.tracker}: sends from a pocket`],
];
/** @type {[string, string][]} */
const SCOPES = [
  ["missing", "Those who have none yet"],
  ["all", "Everyone; older codes keep working"],
  ["replace", "Everyone; revoke older codes"],
];

/** @param {Screen} screen */
export function holders(screen) {
  const found = matching(screen);
  const unlisted = found.length - MOST_ROWS;
  return html`
    <fieldset class="newcomers" ?disabled=${!mayChange()}>${newcomers(screen)}</fieldset>
    <fieldset class="sheet-form" ?disabled=${!mayChange()}>${sheetForm(screen)}</fieldset>
    <input
      type="search"
      name="search"
      aria-label="Narrow the list and the sheet"
      placeholder="Narrow the list and the sheet by name"
      ?disabled=${screen.dialog.text("names")}
      ?hidden=${!holdersOf(screen.access).length}
    />
    <ul class="holders" aria-label="Teams and vehicles">
      ${repeat(
        found.slice(0, MOST_ROWS),
        ({ role, id }) => role + id,
        (holder) => row(screen, holder),
      )}
    </ul>
    ${unlisted > 0 ? `And ${number(unlisted)} more. Search to find one.` : nothing}
  `;
}

/** @param {Pick<Screen, "dialog" | "access">} screen */
function matching({ dialog, access }) {
  const part = dialog.text("names") ? "" : dialog.text("search").toLowerCase();
  return holdersOf(access).filter(({ name }) => name.toLowerCase().includes(part));
}

/** @param {Screen} screen @param {ListedHolder} holder */
const row = ({ refresh }, holder) => html`
  <li>
    <div>
      <strong>${holder.name}</strong>
      <small>${holder.isGone ? `former ${holder.role}` : holder.role}</small>
    </div>
    <div>
      ${holder.passes.length ? holder.passes.map((pass) => passLine(pass, holder.name, refresh)) : "No access yet"}
    </div>
    <button
      type="button"
      aria-label="Add a device for ${holder.name}"
      ?disabled=${holder.isGone || !mayChange()}
      @click=${() => deviceDialog(holder, refresh)}
    >
      Add a device
    </button>
  </li>
`;

/** @param {Screen} screen */
function newcomers({ dialog, run }) {
  const names = newNames(dialog.text("names"));
  return html`
    <div class="field">
      <label for="field-names">People or teams to add</label>
      <textarea
        id="field-names"
        name="names"
        rows="3"
        spellcheck="false"
        placeholder=${"Ana Ng\nBen Okoro\nEngine 7, 4"}
        aria-describedby="hint-names"
      ></textarea>
      <small id="hint-names">
        ${
          names.length
            ? `${counted(names.length, "name")} will join the roster: ${listed(names, 3)}`
            : "Paste or type a name on each line. A head count may follow a comma."
        }
      </small>
    </div>
    ${dropZone([], (files) => run(() => addList(files)), "A roster in CSV or xlsx")}
  `;
}

/**
 * Who gets a card, and the older codes of that kind that they hold.
 * @param {Pick<Screen, "dialog" | "access">} screen
 */
function sheetPlan(screen) {
  const kind = screen.dialog.text("sheet-kind") || "web";
  const scope = screen.dialog.text("scope") || "missing";
  const all = matching(screen)
    .filter(({ isGone }) => !isGone)
    .map((holder) => ({ holder, older: holder.passes.filter((pass) => pass.kind === kind) }));
  const wanted = all.filter(({ older }) => scope !== "missing" || !older.length);
  return { kind, revokes: scope === "replace", wanted, skipped: all.length - wanted.length };
}

/** What the button will do, said before it is pressed. @param {Screen} screen */
function outcome(screen) {
  const { revokes, wanted, skipped } = sheetPlan(screen);
  const count = wanted.length + newNames(screen.dialog.text("names")).length;
  const older = wanted.flatMap((each) => each.older);
  if (!count && skipped)
    return "Everyone has one. A code cannot be shown twice, so to print again choose Everyone.";
  if (!count) return "Nobody is listed. Add names above.";
  const made = `Makes ${counted(count, "new code")}.`;
  if (count > MOST_CARDS) return `Makes the first ${number(MOST_CARDS)} of ${number(count)} codes.`;
  if (!revokes || !older.length)
    return skipped || older.length ? `${made} Older codes keep working.` : made;
  const used = number(older.filter(({ heard_at }) => heard_at).length);
  return html`
    ${made}
    <strong class="caution">
      Revokes ${counted(older.length, "older code")}, ${used} in use. Those phones are cut off until
      they scan again.
    </strong>
  `;
}

/** @param {Screen} screen */
const sheetForm = (screen) => html`
  ${choice("Codes for", "sheet-kind", SHEET_KINDS)} ${choice("Who gets one", "scope", SCOPES)}
  <button
    type="button"
    class="primary"
    aria-disabled=${screen.dialog.busy}
    aria-describedby="sheet-outcome"
    @click=${() => screen.run(() => makeSheet(screen))}
  >
    ${screen.dialog.busy ? "Working…" : "Make the sheet"}
  </button>
  <p id="sheet-outcome">${outcome(screen)}</p>
`;

/** @param {Screen} screen */
async function makeSheet({ dialog }) {
  if (dialog.text("names")) {
    await addNames(dialog.text("names"));
    dialog.fill("names", "");
    dialog.fill("search", "");
  }
  // Read afresh: another desk may have just made a sheet.
  const { kind, revokes, wanted } = sheetPlan({ dialog, access: await readAccess() });
  if (!wanted.length) throw new Error("Nobody needs a new code, so no sheet was made.");
  const cards = [];
  let failure = wanted.length > MOST_CARDS ? `a sheet holds ${number(MOST_CARDS)}` : "";
  try {
    for (const { holder, older } of wanted.slice(0, MOST_CARDS)) {
      cards.push(await makeCard(holder, kind));
      for (const { path } of revokes ? older : []) await call("DELETE", path);
    }
  } catch (error) {
    if (!cards.length) throw error;
    failure = messageOf(error);
  }
  dialog.fill("scope", "missing"); // so that a second press revokes nothing
  const made = `${number(cards.length)} of ${number(wanted.length)}`;
  sheetDialog(cards, failure && `Stopped after ${made}: ${failure}`);
}
