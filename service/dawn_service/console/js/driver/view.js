import { serviceTime } from "../shared/clock.js";
import { clockTime, counted, degrees, distance, duration, worded } from "../shared/format.js";
import { course, wind } from "../shared/geo.js";
import { html, keyed, nothing } from "../shared/lit.js";
import { squaresOf, waypointOf } from "../shared/orders.js";
import { position } from "./position.js";
import { routeSketch } from "./route.js";

/**
 * @typedef {import("./duty.js").Duty} Duty
 * @typedef {(state: string, shown: Order | null) => void} OnAnswer
 */

/** @param {string} reason */
export const refusal = (reason) => html`
  <main>
    <h1>This link does not work</h1>
    <p role="alert">${worded(reason)}. Ask the operator for a new link.</p>
  </main>
`;

/** @param {Duty} duty @param {OnAnswer} answer */
export function driverView(duty, answer) {
  const { vehicle, failure, isRefused, isOutdated } = duty;
  if (isRefused) return refusal(failure);
  const waypoint = vehicle && waypointOf(vehicle);
  return html`
    <header>
      <h1>${duty.id}</h1>
      <span class="lamp ${isOutdated ? "lost" : "live"}">
        ${isOutdated ? "✕ No link" : vehicle ? "● Live" : "Connecting…"}
      </span>
    </header>
    <main class=${isOutdated ? "outdated" : ""}>
      <div role="alert">${linkNotice(duty)} ${request(duty)}</div>
      ${
        vehicle
          ? html`
              ${waypoint ? directions(vehicle, waypoint) : standby(vehicle)}
              ${keyed(duty.news && vehicle.order?.seq, buttons(duty, vehicle, answer))}
            `
          : nothing
      }
    </main>
  `;
}

/**
 * What the driver is asked to do.
 * @param {Duty} duty
 */
function request({ news, offPostM, confirmWithinMs }) {
  /** @param {string} title @param {string} words */
  const banner = (title, words) => html`
    <p class="banner held">
      <strong>${title}</strong>
      ${words}
    </p>
  `;
  if (news) return banner("New order.", `${news} Answer below.`);
  if (offPostM)
    return banner(
      "You are not at the waypoint.",
      `It is ${distance(offPostM)} away. Drive on, or tell the operator.`,
    );
  if (confirmWithinMs === null) return nothing;
  return banner(
    "Are you still there?",
    confirmWithinMs
      ? `Confirm within ${duration(confirmWithinMs / 1000)}, or you will no longer count as cover.`
      : "You do not count as cover until you confirm.",
  );
}

/** @param {Duty} duty */
function linkNotice({ isOutdated, failure, heardAt, unsent }) {
  if (!isOutdated) return nothing;
  return html`
    <p class="banner lost">
      <strong>NOT LIVE</strong>
      ${heardAt ? `This order is from ${clockTime(serviceTime(heardAt))} and may have changed.` : failure}
      ${unsent ? "Your answer will be sent when the link is back." : ""}
    </p>
  `;
}

/** @param {Vehicle} vehicle @param {Goto} waypoint */
function directions(vehicle, waypoint) {
  const { fix } = position();
  const { metres, bearing } = course(fix ?? vehicle, waypoint);
  const [zone, block, east, north] = waypoint.usng.split(" ");
  const isThere = metres <= waypoint.tolerance_m;
  const unmeasured =
    vehicle.position_source === "assumed"
      ? "assumed, not measured"
      : "from your last reported position";
  return html`
    <section class="order" aria-label="Waypoint">
      <h2>${isThere ? "Stay at" : "Go to"}</h2>
      <p class="usng">
        <span>${zone} ${block}</span>
        ${east} ${north}
      </p>
      <p>${degrees(waypoint)} · park within ${distance(waypoint.tolerance_m)}</p>
      ${purpose(waypoint)}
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
          ${isThere ? (fix ? "You are there" : "Reported there") : `${bearing}° ${wind(bearing)}`}
          <small>${fix ? "in a straight line" : unmeasured}</small>
        </p>
      </div>
      ${isThere ? nothing : routeSketch(waypoint, fix ?? vehicle)}
      <a class="button" href=${navigationLink(waypoint)}>Open in navigation</a>
    </section>
  `;
}

/** @param {Goto} waypoint */
function purpose(waypoint) {
  const { length } = squaresOf(waypoint);
  let words = "You are placed for work to come.";
  if (length) words = `From there you give radio to ${counted(length, "square")}.`;
  if (waypoint.bridge)
    words = "You carry other relays’ link to command. Stay even if nobody is near.";
  return html`
    <p>${words}</p>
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

/**
 * Drawn afresh for each new order, so that a press that began on one cannot answer the next.
 * @param {Duty} duty @param {Vehicle} vehicle @param {OnAnswer} answer
 */
function buttons({ news, confirmWithinMs }, vehicle, answer) {
  const isAsked = Boolean(news) || confirmWithinMs !== null;
  /** @param {string} state @param {string} label */
  const button = (state, label) => html`
    <button
      class=${state}
      aria-pressed=${!isAsked && vehicle.state === state}
      @click=${() => answer(state, vehicle.order)}
    >
      ${label}
    </button>
  `;
  const { fix, lack } = position();
  return html`
    <div class="answers">
      ${waypointOf(vehicle) ? [button("moving", "On my way"), button("arrived", confirmWithinMs === null ? "Arrived" : "Still here")] : button("idle", "Ready")}
      ${button("unable", "Unable")}
    </div>
    <p class="footnote">
      ${fix ? "Sending this phone’s position." : `${lack} After “Arrived” you are assumed to be at the waypoint, and asked now and then to confirm it.`}
    </p>
  `;
}
