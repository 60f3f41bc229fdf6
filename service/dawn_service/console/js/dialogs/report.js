import { randomId } from "../data/act.js";
import { keyOf } from "../data/squares.js";
import { current, here, state } from "../data/store.js";
import { call } from "../shared/api.js";
import { squareName } from "../shared/format.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { AN_ID, choice, field, numberField } from "./fields.js";

const WAYS = "Row and column, USNG, or latitude and longitude";

/** @type {[string, string][]} */
const STATES = [
  ["busy", "Busy"],
  ["cleared", "Cleared"],
  ["raw", "Raw"],
  ["", "Unchanged"],
];

/**
 * Reads back what was typed, so that a slip is seen before it is sent.
 * @param {string} text
 */
function readBack(text) {
  const { grid } = current();
  const cell = grid.parse(text);
  if (!cell) return WAYS;
  const known = state.squares.known.get(keyOf(cell));
  return `${squareName(cell)} · ${grid.reference(cell)} · now ${known?.state ?? "raw"}`;
}

/**
 * The service judges a USNG reference, since one may be too coarse to name a square.
 * @param {string} text
 */
function squareIn(text) {
  if (/[a-z]/i.test(text)) return { usng: text };
  const { grid } = current();
  const cell = grid.parse(text);
  if (cell) return cell;
  const { rows, cols } = grid.laid;
  throw new Error(
    `“${text}” is not on the grid: rows are 0 to ${rows - 1} and columns 0 to ${cols - 1}.`,
  );
}

/** @param {Cell | null} [cell] @param {string | null} [team] */
export function reportDialog(cell = state.selection?.cell, team = null) {
  // Sent again unchanged after a lost answer, a report keeps its id, and so counts once.
  let sent = { content: "", id: "" };
  const opened = openDialog({
    title: "Voice report",
    verb: "Send",
    body: (dialog) => html`
      ${field("Square", "square", { placeholder: "3 4", hint: readBack(dialog.text("square")) })}
      <div class="columns">
        ${numberField("Responders", "responders", { optional: true })}
        ${choice("State", "state", STATES)} ${numberField("CI", "ci", { optional: true })}
      </div>
      ${field("Team", "team", { ...AN_ID, value: team ?? "voice" })}
    `,
    async submit(dialog) {
      const report = {
        ...squareIn(dialog.text("square")),
        state: dialog.text("state") || undefined,
        responders: dialog.number("responders"),
        ci: dialog.number("ci"),
      };
      const content = JSON.stringify(report);
      if (content !== sent.content) sent = { content, id: randomId() };
      const path = here(`/reports?team=${dialog.text("team")}`);
      const { reason } = await call("POST", path, { id: sent.id, ...report });
      if (!reason) return `The report on ${dialog.text("square")} is accepted.`;
      showReason(reason);
    },
  });
  if (cell) opened.fill("square", `${cell.row} ${cell.col}`);
  opened.element.querySelector("input")?.select();
}

/**
 * In a dialog, since a toast could pass unread.
 * @param {string} reason
 */
function showReason(reason) {
  openDialog({
    title: "Check this report",
    body: () => html`
      <p>It is recorded, but may not have done what you meant.</p>
      <p role="alert" class="error">${reason}</p>
    `,
  });
}

/** @param {Cell} cell @param {number} priority */
export function priorityDialog(cell, priority) {
  const hint = "0 to 1,000. When vehicles are short, each responder here counts this many times.";
  openDialog({
    title: `Priority of ${squareName(cell).toLowerCase()}`,
    verb: "Set priority",
    body: () => numberField("Priority", "priority", { value: priority, hint }),
    async submit(dialog) {
      await call("PATCH", here(`/squares/${cell.row}/${cell.col}`), {
        priority: dialog.number("priority"),
      });
      return "The priority is set.";
    },
  });
}
