import { darkSince, isStale } from "../data/judge.js";
import { keyOf } from "../data/squares.js";
import { current, mayChange, scene, state } from "../data/store.js";
import { priorityDialog, reportDialog } from "../dialogs/report.js";
import { age, number, SQUARE_STATES, squareName } from "../shared/format.js";
import { html, nothing } from "../shared/lit.js";
import { squaresOf } from "../shared/orders.js";
import {
  ago,
  entries,
  entry,
  facts,
  flag,
  remedy,
  reportLine,
  teamLink,
  vehicleLink,
} from "./pieces.js";
import { profile } from "./profile.js";
import { checkButtons } from "./radio-checks.js";

/** @param {Cell} cell */
export function squareDetail(cell) {
  const { squares, vehicles, dark, at } = scene();
  const { incident, grid } = current();
  const square = squares.known.get(keyOf(cell));
  const darkness = dark.find((other) => keyOf(other) === keyOf(cell));
  /** @param {number[]} square */
  const isIt = ([row, col]) => row === cell.row && col === cell.col;
  const relays = [...vehicles.values()].filter(({ order }) => order && squaresOf(order).some(isIt));
  return html`
    <h2>${squareName(cell)}</h2>
    ${darkness ? darkNotice(darkness, at) : nothing} ${profile()}
    ${facts({
      USNG: grid.reference(cell),
      State:
        !square && incident.imported
          ? "Outside the incident"
          : SQUARE_STATES[square?.state ?? "raw"],
      Reported:
        square?.state_at &&
        html`
          ${ago(square.state_at)} ${flag(isStale(square, at) && "Stale")}
        `,
      Responders: square?.state === "busy" && String(square.responders ?? "Not reported"),
      Teams: square?.teams.length && square.teams.map(teamLink),
      "Work left": typeof square?.ci === "number" ? number(square.ci) : "No estimate",
      Priority: String(square?.priority ?? 1),
      Elevation: scene().hasElevation && state.elevation?.unknown.some(isIt) && flag("Missing"),
      Relay: relays.length && relays.map(({ id }) => vehicleLink(id)),
    })}
    <fieldset class="actions" ?disabled=${!mayChange()}>
      <button @click=${() => reportDialog(cell)}>Report on it</button>
      ${checkButtons()}
      <button @click=${() => priorityDialog(cell, square?.priority ?? 1)}>Set priority</button>
    </fieldset>
    <h3>Reports</h3>
    ${entries(`/reports?row=${cell.row}&col=${cell.col}`, reportEntry, "No team has reported on this square.")}
  `;
}

/** @param {DarkSquare} square @param {number} at */
function darkNotice(square, at) {
  const since = darkSince(square);
  return html`
    <p class="dark-notice">
      <strong>Dark${since ? ` for ${age(since, at)}` : ""}</strong>
      ${remedy(square)}
    </p>
  `;
}

/** @param {TeamReport} report */
const reportEntry = (report) => entry(report.at, reportLine(report));
