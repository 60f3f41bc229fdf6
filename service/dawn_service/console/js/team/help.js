// The call for help: its button, and how far it has got.

import { question } from "../phone/frame.js";
import { uptime } from "../shared/clock.js";
import { clockTime } from "../shared/format.js";
import { html, nothing } from "../shared/lit.js";

/** @typedef {import("./team-phone.js").TeamPhone} TeamPhone */

// The second tap counts only between these, so that neither a double tap nor a pocket gives it.
const CONFIRM_MS = { from: 700, until: 15_000 };

let askedAt = Number.NEGATIVE_INFINITY;

export const isConfirming = () => uptime() - askedAt < CONFIRM_MS.until;

function ask() {
  askedAt = uptime();
  setTimeout(() => dispatchEvent(new Event("redraw")), CONFIRM_MS.from + 20);
}

function back() {
  askedAt = Number.NEGATIVE_INFINITY;
}

/** @param {TeamPhone} team */
export const helpButton = ({ help }) => html`
  <button class="wide grave" @click=${ask}>
    ${help ? "Cancel the call for help" : "Call for help"}
  </button>
`;

/** @param {TeamPhone} team */
export function confirmation(team) {
  const isWanted = !team.help;
  function confirm() {
    team.callForHelp(isWanted);
    back();
  }
  return question(
    isWanted ? "Is this an emergency?" : "Is the emergency over?",
    html`
      <button
        class="wide tall grave"
        ?disabled=${uptime() - askedAt < CONFIRM_MS.from}
        @click=${confirm}
      >
        ${isWanted ? "Yes, send help" : "Yes, cancel the call"}
      </button>
    `,
    back,
  );
}

/** @param {TeamPhone} team */
function progress({ help, outbox, failure }) {
  if (!help)
    return outbox.messages.some(({ kind }) => kind === "help")
      ? ["Your cancellation has not got through yet.", "This page keeps trying."]
      : null;
  if (!help.receivedAt)
    return failure || help.isRefused
      ? ["Your call for help has NOT got through.", "This page keeps trying. Use your radio too."]
      : ["Sending your call for help…", ""];
  return [
    `Your call for help got through at ${clockTime(help.receivedAt)}.`,
    help.seenAt
      ? `An operator saw it at ${clockTime(help.seenAt)}.`
      : "No operator is known to have seen it yet.",
  ];
}

/** @param {TeamPhone} team */
export function helpBanner(team) {
  const words = progress(team);
  if (!words) return nothing;
  return html`
    <p class="help ${team.help?.receivedAt ? "received" : ""}">
      <strong>${words[0]}</strong>
      ${words[1]}
    </p>
  `;
}
