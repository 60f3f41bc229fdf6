import { clockTime, degrees, distance, worded } from "../shared/format.js";
import { course, wind } from "../shared/geo.js";
import { html, nothing } from "../shared/lit.js";
import { waypointOf } from "../shared/orders.js";
import { position } from "./position.js";

/** @typedef {import("./duty.js").Duty} Duty */

/** @param {string} reason */
export const refusal = (reason) => html`
  <main>
    <h1>This link does not work</h1>
    <p role="alert">${worded(reason)}. Ask the operator for a new link.</p>
  </main>
`;

/** @param {Duty} duty @param {(state: string) => void} answer */
export function driverView(duty, answer) {
  const { vehicle, failure, isRefused } = duty;
  if (isRefused) return refusal(failure);
  const waypoint = vehicle && waypointOf(vehicle);
  return html`
    <header>
      <h1>${duty.id}</h1>
      <span class="lamp ${failure ? "lost" : "live"}">
        ${failure ? "✕ No link" : vehicle ? "● Live" : "Connecting…"}
      </span>
    </header>
    <main class=${failure ? "outdated" : ""}>
      <div role="alert">${notice(duty)}</div>
      ${
        vehicle
          ? html`
              ${waypoint ? directions(vehicle, waypoint) : standby(vehicle)}
              ${buttons(duty, vehicle, answer)}
            `
          : nothing
      }
    </main>
  `;
}

/** @param {Duty} duty */
function notice({ failure, heardAt, unsent, isNew }) {
  if (!failure)
    return isNew
      ? html`
          <p class="banner held">
            <strong>New order.</strong>
            Answer below.
          </p>
        `
      : nothing;
  return html`
    <p class="banner lost">
      <strong>NOT LIVE</strong>
      ${heardAt ? `This order is from ${clockTime(heardAt)} and may have changed.` : failure}
      ${unsent ? "Your answer will be sent when the link is back." : ""}
    </p>
  `;
}

/** @param {Vehicle} vehicle @param {Goto} waypoint */
function directions(vehicle, waypoint) {
  const { place } = position();
  const { metres, bearing } = course(place ?? vehicle, waypoint);
  const [zone, block, east, north] = waypoint.usng.split(" ");
  const isThere = metres <= waypoint.tolerance_m;
  return html`
    <section class="order" aria-label="Waypoint">
      <h2>${isThere ? "Stay at" : "Go to"}</h2>
      <p class="usng">
        <span>${zone} ${block}</span>
        ${east} ${north}
      </p>
      <p>${degrees(waypoint)} · park within ${distance(waypoint.tolerance_m)}</p>
      <div class="course">
        <svg viewBox="-50 -50 100 100" aria-hidden="true">
          <circle r="38"></circle>
          <text y="-33">N</text>
          <path
            d=${isThere ? "M-18 2l5-5 9 9 18-19 5 5-23 24z" : "M0-27L17 22L0 12L-17 22z"}
            transform="rotate(${isThere ? 0 : bearing})"
          ></path>
        </svg>
        <p>
          <strong>${distance(metres)}</strong>
          ${isThere ? "You are there" : `${bearing}° ${wind(bearing)}`}
          <small>${place ? "in a straight line" : "from your last reported position"}</small>
        </p>
      </div>
      <a class="button" href=${navigationLink(waypoint)}>Open in navigation</a>
    </section>
  `;
}

/**
 * iOS does not know geo: links.
 * @param {Place} place
 */
const navigationLink = ({ lat, lon }) =>
  /iPhone|iPad|Macintosh/.test(navigator.userAgent)
    ? `maps://?daddr=${lat},${lon}`
    : `geo:${lat},${lon}?q=${lat},${lon}`;

/** @param {Vehicle} vehicle */
const standby = ({ available, state }) => html`
  <section class="order" aria-label="Order">
    <p class="usng">Stand by</p>
    <p>
      ${available ? "Keep this page open. Your next waypoint will appear here." : `You are marked “${worded(state)}”, and will get no waypoint.`}
    </p>
  </section>
`;

/** @param {Duty} duty @param {Vehicle} vehicle @param {(state: string) => void} answer */
function buttons({ isNew }, vehicle, answer) {
  /** @param {string} state @param {string} label */
  const button = (state, label) => html`
    <button
      class=${state}
      aria-pressed=${!isNew && vehicle.state === state}
      @click=${() => answer(state)}
    >
      ${label}
    </button>
  `;
  const { place, lack } = position();
  return html`
    <div class="answers">
      ${waypointOf(vehicle) ? [button("moving", "On my way"), button("arrived", "Arrived")] : button("idle", "Ready")}
      ${button("unable", "Unable")}
    </div>
    <p class="footnote">
      ${place ? "Sending this phone’s position." : `${lack} “Arrived” reports the waypoint as your position.`}
    </p>
  `;
}
