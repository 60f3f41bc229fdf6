import { toast, undoCheck } from "../data/act.js";
import { here, state } from "../data/store.js";
import { isPlaced, teamsCalled } from "../data/teams.js";
import { call, randomId } from "../shared/api.js";
import { compareNames, timeAgo } from "../shared/format.js";
import { usng } from "../shared/geo.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { choice } from "./fields.js";
import { placeIn } from "./place.js";
import { teamNameField } from "./team-name.js";

/** @typedef {import("./dialog.js").Dialog} Dialog */

/** @param {boolean} heard */
export const checkWords = (heard) => (heard ? "Loud and clear" : "No signal");

/** @param {Dialog} dialog */
function teamIn(dialog) {
  const name = dialog.text("team");
  const chosen = state.teams.get(state.selection?.team ?? "");
  const found = chosen?.name === name ? [chosen] : teamsCalled(name);
  return found.length === 1 ? found[0] : null;
}

/** @param {Dialog} dialog */
function teamHint(dialog) {
  const team = teamIn(dialog);
  if (!team) return dialog.text("team") ? "▲ No one team has this name" : "Whose radio it was";
  if (!isPlaced(team) || !team.position_at) return "It has no position, so give the place";
  if (dialog.text("place")) return "The check is of the place below";
  return `At ${usng(team)}, as of ${timeAgo(team.position_at, state.linkedAt)}`;
}

/** @returns {[string, string][]} */
function relayChoices() {
  const ids = [...state.vehicles.keys(), ...state.masts.map(({ id }) => id)].sort(compareNames);
  return [["", "Any"], ...ids.map((id) => /** @type {[string, string]} */ ([id, id]))];
}

/** @param {Dialog} dialog @param {Team | null} team @returns {Promise<Place>} */
async function placeOfCheck(dialog, team) {
  if (dialog.text("place")) return placeIn(dialog);
  if (team && isPlaced(team)) return { lat: team.lat, lon: team.lon };
  throw new Error("Give the place, or a team that has a position.");
}

/**
 * It starts from the team or square that is chosen, so that Enter alone sends it.
 * @param {boolean} heard
 */
export function checkDialog(heard) {
  const { cell, team: chosenId } = state.selection ?? {};
  const value = state.teams.get(chosenId ?? "")?.name;
  // Sent again unchanged after a lost answer, a check keeps its id, and so counts once.
  let sent = { content: "", id: "" };

  /** @param {Dialog} dialog */
  async function submit(dialog) {
    const team = teamIn(dialog);
    if (!team && dialog.text("team"))
      throw new Error(`No one team is called “${dialog.text("team")}”.`);
    const place = await placeOfCheck(dialog, team);
    const content = ["team", "place", "relay"].map((name) => dialog.text(name)).join("\n");
    if (content !== sent.content) sent = { content, id: randomId() };
    const relay = dialog.text("relay") || undefined;
    const check = { id: sent.id, ...place, heard, team: team?.id, relay };
    const [number] = (await call("POST", here("/radio-checks"), check)).numbers;
    const undo = number ? () => undoCheck(number) : undefined;
    toast(`${checkWords(heard)} at ${usng(place)}: noted.`, false, undo);
    return undefined;
  }

  const opened = openDialog({
    title: `Radio check: ${checkWords(heard).toLowerCase()}`,
    verb: "Send",
    body: (dialog) => html`
      ${teamNameField(dialog, { value, hint: teamHint(dialog) })}
      ${dialog.place.field("Place", { optional: true, placeholder: "Where the team is" })}
      ${choice(heard ? "Relay that heard it" : "Relay that was called", "relay", relayChoices())}
    `,
    submit,
  });
  opened.fill("place", cell ? `row ${cell.row} col ${cell.col}` : "");
  opened.element.querySelector("input")?.select();
}
