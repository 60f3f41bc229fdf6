import { act, toast, undoReport } from "../data/act.js";
import { squareOf } from "../data/places.js";
import { here, state } from "../data/store.js";
import { NO_TEAM, newTeamId, teamsCalled } from "../data/teams.js";
import { call, randomId } from "../shared/api.js";
import { counted, listed, SQUARE_STATES, squareName } from "../shared/format.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { choice, numberField } from "./fields.js";
import { teamNameField } from "./team-name.js";

/** @typedef {import("./dialog.js").Dialog} Dialog */

/** @type {[string, string][]} */
const STATES = [...Object.entries(SQUARE_STATES), ["", "Unchanged"]];

/**
 * Who the report is from. A name that is not known is a new team.
 * @param {Dialog} dialog
 * @param {string | null} given The id that the dialog was opened with, perhaps not on the roster.
 * @returns {{id: string, name: string, team?: Team, isNew?: boolean, problem?: string}}
 */
function senderIn(dialog, given) {
  const name = dialog.text("team");
  if (!name) return { id: NO_TEAM, name };
  const preset = state.teams.get(given ?? "");
  if (!preset && name === given) return { id: given, name };
  const [team, ...others] = preset?.name === name ? [preset] : teamsCalled(name);
  if (!team) return { id: newTeamId(name), name, isNew: true };
  const ids = [team, ...others].map(({ id }) => id);
  const problem = others.length
    ? `Several teams have this name. Give an id: ${listed(ids, 4)}.`
    : "";
  return { id: team.id, name: team.name, team, problem };
}

/** @param {Dialog} dialog @param {string | null} given */
function teamField(dialog, given) {
  const { name, team, isNew, problem } = senderIn(dialog, given);
  const effect = dialog.text("state") === "busy" ? "moves here" : "stays: only “Busy” moves a team";
  const heads = team?.responders ? ` (${counted(team.responders, "responder")})` : "";
  let hint = "With no team on the roster, this is a report on the square";
  if (isNew) hint = `▲ New: “${name}” will be put on the roster`;
  else if (team) hint = problem || `${name}${heads} ${effect}`;
  const value = given ? (state.teams.get(given)?.name ?? given) : undefined;
  return teamNameField(dialog, { value, hint });
}

/** @param {Cell | null} [cell] @param {string | null} [given] A team's id. */
export function reportDialog(cell = state.selection?.cell, given = null) {
  // Sent again unchanged after a lost answer, a report keeps its id, and so counts once.
  let sent = { content: "", id: "" };
  let addedId = "";

  /** @param {Dialog} dialog */
  async function submit(dialog) {
    const reading = await dialog.place.settled();
    const { id, name, team, isNew, problem } = senderIn(dialog, given);
    if (problem) throw new Error(problem);
    const square = squareOf(reading);
    const report = {
      ...(team || isNew || !square ? { lat: reading.lat, lon: reading.lon } : square),
      state: dialog.text("state") || undefined,
      responders: dialog.number("responders"),
      ci: dialog.number("ci"),
    };
    if (isNew) {
      await call("PUT", here(`/teams/${id}`), { name, responders: report.responders });
      addedId = id;
    }
    const content = JSON.stringify(report);
    if (content !== sent.content) sent = { content, id: randomId() };
    const receipt = await call("POST", here(`/reports?team=${id}`), { id: sent.id, ...report });
    const undo = () => takeBack(receipt.number, id === addedId ? { id, name } : null);
    const where = square ? squareName(square).toLowerCase() : reading.usng;
    if (receipt.reason) showReason(receipt.reason, undo);
    else toast(`The report${name ? ` of ${name}` : ""} on ${where} is accepted.`, false, undo);
    return undefined;
  }

  const opened = openDialog({
    title: "Voice report",
    verb: "Send",
    body: (dialog) => html`
      ${dialog.place.field("Place", { placeholder: "3 4" })}
      ${numberField("Responders", "responders", { optional: true })} ${teamField(dialog, given)}
      <div class="columns">
        ${choice("State", "state", STATES)} ${numberField("Work left", "ci", { optional: true })}
      </div>
    `,
    submit,
  });
  opened.fill("place", cell ? `row ${cell.row} col ${cell.col}` : "");
  opened.element.querySelector("input")?.select();
}

/**
 * @param {number} number
 * @param {{id: string, name: string} | null} added The team that the report put on the roster.
 */
async function takeBack(number, added) {
  if ((await undoReport(number)) && added) {
    const done = `The report is undone, and ${added.name} is off the roster again.`;
    await act(done, "DELETE", `/teams/${added.id}`);
  }
}

/**
 * In a dialog, since a toast could pass unread.
 * @param {string} reason
 * @param {() => void} undo
 */
function showReason(reason, undo) {
  /** @param {Dialog} dialog */
  function undoAndClose(dialog) {
    dialog.element.close();
    undo();
  }
  const opened = openDialog({
    title: "Check this report",
    body: (dialog) => html`
      <p>It is recorded, but may not have done what you meant.</p>
      <p role="alert" class="error">${reason}</p>
      <button type="button" @click=${() => undoAndClose(dialog)}>Undo the report</button>
    `,
  });
  // One Enter too many must not undo it.
  opened.element.querySelector("div")?.querySelector("button")?.focus();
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
