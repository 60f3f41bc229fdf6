// Radio checks, and what has been learned from them.

import { act, undoCheck, undoChecks } from "../data/act.js";
import { rereadLogs } from "../data/log-reader.js";
import { current, mayChange, state } from "../data/store.js";
import { checkDialog, checkWords } from "../dialogs/radio-check.js";
import { rangeTestDialog } from "../dialogs/range-test.js";
import { clockTime, distance } from "../shared/format.js";
import { usng } from "../shared/geo.js";
import { html, nothing } from "../shared/lit.js";
import { empty, entries, entry, flag, teamLink } from "./pieces.js";

const MOST_LISTED = 10;

export const checkButtons = () => html`
  <button aria-keyshortcuts="x" @click=${() => checkDialog(false)}>No signal here</button>
  <button aria-keyshortcuts="c" @click=${() => checkDialog(true)}>Loud and clear</button>
`;

/** Shown only when the checks disagree with the incident's range. */
export function rangeAdvice() {
  const { learned } = state;
  const offered = learned?.offered_range_m;
  if (!offered || state.past || learned.range_m !== current().incident.range_m) return nothing;
  const accept = () =>
    act(`The relay range is now ${distance(offered)}.`, "PATCH", "", { range_m: offered });
  return html`
    <div class="range-advice">
      <p>${learned.text}</p>
      <button class="primary" ?disabled=${!mayChange()} @click=${accept}>
        Use ${distance(offered)}
      </button>
    </div>
  `;
}

export function radioChecks() {
  const { learned, past } = state;
  const verdict = learned?.offered_range_m ? rangeAdvice() : empty(learned?.text ?? "");
  return html`
    <h2>Radio checks</h2>
    ${past ? nothing : verdict}
    <div class="actions">
      ${checkButtons()}
      <button @click=${() => rangeTestDialog()}>Load a range test</button>
    </div>
    ${entries(`/radio-checks?limit=${MOST_LISTED}`, checkEntry, "")}
  `;
}

/** @param {RadioCheck} check */
function checkEntry(check) {
  const { number, batch, at, heard, relay, team, undone_at } = check;
  const words = `${checkWords(heard)}${relay ? `, to ${relay}` : ""}`;
  const mayUndo = !undone_at && mayChange();
  return entry(
    at,
    html`
      ${words} ${flag(undone_at && `Undone ${clockTime(undone_at)}`)}
      <small>${usng(check)} ${team ? teamLink(team) : nothing}</small>
      ${undoLink("Undo", mayUndo, () => undoCheck(number))}
      ${undoLink("Undo its batch", mayUndo && batch !== number, () => undoChecks(batch))}
    `,
  );
}

/** @param {string} words @param {boolean} isShown @param {() => Promise<boolean>} undo */
const undoLink = (words, isShown, undo) => html`
  <button class="link undo" ?hidden=${!isShown} @click=${() => undo().then(rereadLogs)}>
    ${words}
  </button>
`;
