// The service's alerts, by kind and worst first.

import { toast } from "../data/act.js";
import { weakTeams } from "../data/contact.js";
import { darkSince, longestFirst, maySayAllIsWell, unplacedTeams } from "../data/judge.js";
import { refresh } from "../data/parts.js";
import { keyOf } from "../data/squares.js";
import { current, here, isClosed, isOver, mayChange, scene, state, update } from "../data/store.js";
import { teamName } from "../data/teams.js";
import { endEmergencyDialog } from "../dialogs/emergency.js";
import { exportsDialog } from "../dialogs/exports.js";
import { reportDialog } from "../dialogs/report.js";
import { openAfterAction } from "../handover/after-action.js";
import { select } from "../map/map.js";
import { call, hasStatus, messageOf } from "../shared/api.js";
import { age, clockTime, counted, listed, number, squareName, worded } from "../shared/format.js";
import { html, nothing, repeat } from "../shared/lit.js";
import { advice, heldOrders, journeys } from "./dispatch.js";
import { firstSteps } from "./first-steps.js";
import { hazardChoices } from "./hazards.js";
import { showRejects } from "./log.js";
import { ago, empty, growButton, remedy, squareLink, teamLink, vehicleLink } from "./pieces.js";
import { rangeAdvice } from "./radio-checks.js";
import { radioQuestion } from "./radio-question.js";

const MOST_ROWS = { folded: 4, unfolded: 200 };
/** @type {Alert["kind"][]} */
const ABOVE_ALL_ELSE = ["emergency", "lost_contact"];

/** @type {Record<string, string>} */
const HEADINGS = {
  emergency: "Emergencies",
  lost_contact: "Lost contact",
  dark: "Dark squares",
  unaccounted: "People unaccounted for",
  off_grid: "Teams outside the grid",
  overdue: "Teams unheard",
  in_no_go: "In a no-go area",
  hazard: "Hazards reported by drivers",
  message: "Messages",
  low_battery: "Low batteries",
  relief: "Relief needed",
  late: "Late vehicles",
  off_post: "Arrived at the wrong place",
  stale_position: "Stale positions",
  far_away: "Too far to send",
  unavailable: "Not available",
  unacknowledged: "Orders not acknowledged",
  shortfall: "Too few vehicles",
  unreachable: "Out of reach",
  stale_report: "No recent report",
  rejected: "Rejected messages",
};

/** @type {Set<string>} */
const unfolded = new Set();

/** Dark squares are drawn from the coverage, as the map is, so that the two always agree. */
const otherAlerts = () =>
  state.past || isClosed() ? [] : state.alerts.filter(({ kind }) => kind !== "dark");

/** @param {Alert} alert @returns {Cell | null} */
const cellOf = ({ row, col }) => (row === null || col === null ? null : { row, col });

export const alertCount = () => scene().dark.length + otherAlerts().length;

export function alerts() {
  if (isOver()) return afterClosing();
  const others = otherAlerts();
  const kinds = new Set(others.map(({ kind }) => kind));
  const gravest = ABOVE_ALL_ELSE.filter((kind) => kinds.delete(kind));
  /** @param {string} kind */
  function run(kind) {
    const open = others.filter((alert) => alert.kind === kind);
    return html`
      ${heading(kind, open.length, open)}
      <ul class="alerts" aria-label=${headingOf(kind)}>
        ${repeat(shownOf(kind, open), ({ id }) => id, alertRow)}
      </ul>
      ${fold(kind, open.length)}
    `;
  }
  return html`
    ${repeat(gravest, (kind) => kind, run)} ${heldOrders()} ${darkSquares()}
    ${repeat(kinds, (kind) => kind, run)} ${unplaced()}
    ${state.past ? empty("Other alerts are shown only for the present.") : nothing} ${advice()}
    ${rangeAdvice()} ${radioQuestion()} ${journeys()} ${firstSteps()}
  `;
}

const afterClosing = () => html`
  ${empty("The incident is closed, so it raises no alerts.")}
  <div class="actions">
    <button @click=${openAfterAction}>Read the after-action report</button>
    <button @click=${exportsDialog}>Download its records</button>
  </div>
`;

/** The service raises no alert of these, yet nothing is known of their cover. */
function unplaced() {
  const teams = state.past ? [] : unplacedTeams();
  if (!teams.length) return nothing;
  const names = listed(
    teams.map(({ name }) => name),
    MOST_ROWS.folded,
  );
  return html`
    <h2>No position yet</h2>
    <p>${names}: cover is unknown until a device or a voice report says where they are.</p>
  `;
}

/** @param {string} kind */
const headingOf = (kind) => HEADINGS[kind] ?? worded(kind);

/** @template T @param {string} kind @param {T[]} rows */
const shownOf = (kind, rows) =>
  rows.slice(0, MOST_ROWS[unfolded.has(kind) ? "unfolded" : "folded"]);

/** @param {string} kind @param {number} count @param {Alert[]} open */
function heading(kind, count, open) {
  const waiting = open.filter(({ acknowledged }) => !acknowledged);
  const all = html`
    <button ?disabled=${!mayChange()} @click=${() => acknowledge(waiting)}>
      Mark all ${number(waiting.length)} seen
    </button>
  `;
  return html`
    <div class="run">
      <h2>${headingOf(kind)}${count > 1 ? ` · ${number(count)}` : ""}</h2>
      ${count > MOST_ROWS.folded && waiting.length ? all : nothing}
    </div>
  `;
}

/** @param {string} kind @param {number} count */
function fold(kind, count) {
  if (count <= MOST_ROWS.folded) return nothing;
  const isOpen = unfolded.has(kind);
  function toggle() {
    if (!unfolded.delete(kind)) unfolded.add(kind);
    update();
  }
  const unlisted = isOpen ? count - MOST_ROWS.unfolded : 0;
  return html`
    <p class="empty">
      ${unlisted > 0 ? `And ${number(unlisted)} more.` : ""}
      <button class="link" aria-expanded=${isOpen} @click=${toggle}>
        ${isOpen ? "Show fewer" : `Show ${number(count - MOST_ROWS.folded)} more`}
      </button>
    </p>
  `;
}

/** @param {Alert[]} open */
async function acknowledge(open) {
  try {
    for (const { id } of open) {
      await call("POST", here(`/alerts/${encodeURIComponent(id)}/acknowledge`)).catch((error) => {
        if (!hasStatus(error, 404)) throw error; // 404: it has closed meanwhile
      });
    }
    toast(`Marked ${counted(open.length, "alert")} seen.`);
  } catch (error) {
    toast(`Not done: ${messageOf(error)}`, true);
  }
  refresh("alerts");
}

/** @param {Alert} alert */
const acknowledgement = (alert) =>
  alert.acknowledged
    ? html`
        <small>Seen by ${alert.acknowledged.by}, ${clockTime(alert.acknowledged.at)}</small>
      `
    : html`
        <button ?disabled=${!mayChange()} @click=${() => acknowledge([alert])}>Mark seen</button>
      `;

/** @param {Alert} alert */
function alertRow(alert) {
  const cell = cellOf(alert);
  return html`
    <li class="${alert.about_people ? "people" : ""} ${alert.acknowledged ? "seen" : ""}">
      <p>${alert.text}</p>
      <div class="follow-up">
        ${alert.team && state.teams.has(alert.team) ? teamLink(alert.team) : nothing}
        ${alert.vehicle ? vehicleLink(alert.vehicle) : nothing} ${cell ? squareLink(cell) : nothing}
        <small class="since">${ago(alert.since)}</small>
        ${nextStep(alert)} ${acknowledgement(alert)}
      </div>
    </li>
  `;
}

/** @param {Alert} alert */
function nextStep(alert) {
  if (alert.area) return hazardChoices(alert.area);
  if (alert.kind === "emergency")
    return html`
      <button ?disabled=${!mayChange()} @click=${() => endEmergencyDialog(alert)}>
        End the emergency
      </button>
    `;
  if (alert.kind === "off_grid") return growButton();
  if (alert.kind === "rejected")
    return html`
      <button class="link" @click=${showRejects}>See all</button>
    `;
  if (alert.kind !== "unaccounted") return nothing;
  const report = () => reportDialog(cellOf(alert), alert.team);
  return html`
    <button class="primary" ?disabled=${!mayChange()} @click=${report}>Report them busy</button>
  `;
}

function darkSquares() {
  const { dark, squares } = scene();
  if (!dark.length) {
    if (state.past) return empty("No busy square was dark.");
    if (!maySayAllIsWell() || weakTeams().length) return nothing;
    return empty(
      squares.busy.size
        ? "Everyone at work is within range of a relay."
        : "No square is busy. Teams report from their devices; press R to enter a report taken by voice.",
    );
  }
  const open = state.past ? [] : state.alerts.filter(({ kind }) => kind === "dark");
  const bySquare = new Map(open.map((alert) => [keyOf(/** @type {Cell} */ (alert)), alert]));
  return html`
    ${heading("dark", dark.length, open)}
    <ol class="dark-squares" aria-label="Dark squares">
      ${repeat(shownOf("dark", longestFirst(dark)), keyOf, (square) => darkSquare(square, bySquare.get(keyOf(square))))}
    </ol>
    ${fold("dark", dark.length)}
  `;
}

/** @param {DarkSquare} square @param {Alert} [alert] */
function darkSquare(square, alert) {
  const { row, col, responders } = square;
  const since = darkSince(square);
  const names = listed((square.teams ?? []).map(teamName), 3);
  return html`
    <li>
      <button @click=${() => select({ cell: { row, col } })}>
        <b class="heads" title="Responders">${responders ?? "?"}</b>
        <span>
          <strong>${names || squareName(square)}</strong>
          <small>
            ${names ? `${squareName(square)} · ` : ""}${current().grid.reference(square)}
          </small>
        </span>
        <strong class="since">${since ? age(since, scene().at) : ""}</strong>
      </button>
      <div class="follow-up">
        <span class="remedy">${remedy(square)}</span>
        ${alert ? acknowledgement(alert) : nothing}
      </div>
    </li>
  `;
}
