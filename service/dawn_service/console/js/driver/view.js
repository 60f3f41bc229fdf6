import { noGoWarning, waysBack } from "../phone/bearings.js";
import { ageOf, compass, sharingWords, unsentWords } from "../phone/frame.js";
import { position } from "../phone/position.js";
import { clockTime, counted, degrees, distance, duration, worded } from "../shared/format.js";
import { bearingWords, course } from "../shared/geo.js";
import { html, nothing } from "../shared/lit.js";
import { squaresOf, wayLeftM, waypointOf } from "../shared/orders.js";
import { answers } from "./answers.js";
import { map } from "./map.js";

/** @typedef {import("./duty.js").Duty} Duty */

/** @param {Duty} duty */
export function driverView(duty) {
  const { vehicle } = duty;
  return html`
    <div class="banners" role="alert">
      ${noGoWarning(duty)} ${request(duty)} ${relief(duty)} ${hazard(duty)}
    </div>
    ${linkNotice(duty)} ${vehicle ? order(duty, vehicle) : nothing}
  `;
}

/** @param {Duty} duty @param {LiveVehicle} vehicle */
function order(duty, vehicle) {
  const [waypoint, { fix, lack }] = [waypointOf(vehicle), position()];
  return html`
    ${waypoint ? directions(vehicle, waypoint) : standby(duty, vehicle)}
    ${duty.asking ? nothing : map(duty, fix ?? vehicle, waypoint)} ${answers(duty, vehicle)}
    ${waysBack(duty)} ${waypoint ? details(waypoint) : nothing}
    <p class="footnote">
      ${fix ? sharingWords(duty) : `${lack} After “Arrived” you are assumed to be at the waypoint, and asked now and then to confirm it.`}
    </p>
  `;
}

/** @param {string} look @param {string} title @param {string} words */
const banner = (look, title, words) => html`
  <p class="banner ${look}">
    <strong>${title}</strong>
    ${words}
  </p>
`;

/**
 * What the driver is asked to do.
 * @param {Duty} duty
 */
function request({ change, offPostM, confirmWithinMs, relief, vehicle }) {
  if (change && relief === "granted") return nothing;
  if (change) return banner("urgent", "New order.", `${wordsFor(change, vehicle)} Answer below.`);
  if (offPostM)
    return banner(
      "held",
      "You are not at the waypoint.",
      `It is ${distance(offPostM)} away. Drive on, or tell the operator.`,
    );
  if (confirmWithinMs === null) return nothing;
  return banner(
    "held",
    "Are you still there?",
    confirmWithinMs
      ? `Confirm within ${duration(confirmWithinMs / 1000)}, or you will no longer count as cover.`
      : "You do not count as cover until you confirm.",
  );
}

/**
 * A driver may be at the waypoint already, or get there before answering.
 * @param {string} change @param {LiveVehicle | null} vehicle
 */
function wordsFor(change, vehicle) {
  const waypoint = vehicle && waypointOf(vehicle);
  return waypoint && isAt(vehicle, waypoint) ? "Stay where you are." : change;
}

/** @param {Vehicle} vehicle @param {Goto} waypoint */
const isAt = (vehicle, waypoint) =>
  course(position().fix ?? vehicle, waypoint).metres <= waypoint.tolerance_m;

/** @param {Duty} duty */
function relief({ relief, change }) {
  if (!relief) return nothing;
  if (relief === "granted")
    return banner(
      change ? "urgent" : "good",
      "You may leave.",
      "Tap “Ready again” when you are back.",
    );
  return banner(
    "held",
    "Stay until your replacement is there.",
    relief === "unsent" ? "Your request has not got through yet." : "This page will tell you when.",
  );
}

/** @param {Duty} duty */
function hazard({ vehicle, change }) {
  if (!vehicle?.cause || change) return nothing;
  const what = vehicle.cause === "blocked" ? "road is blocked" : "waypoint is not safe";
  return banner("good", `Command knows that the ${what}.`, "You may get another order.");
}

/** @param {Duty} duty */
function linkNotice(duty) {
  const { heardAt } = duty.kept;
  if (duty.isLive || (duty.isConnecting && !duty.vehicle)) return nothing;
  const age = `This order is from ${clockTime(heardAt)}, ${ageOf(heardAt)} ago, and may have changed.`;
  return html`
    <p class="banner lost">
      <strong role="status">NOT LIVE</strong>
      ${duty.vehicle && heardAt ? age : duty.failure} ${unsentWords(duty)}
    </p>
  `;
}

/** @param {Vehicle} vehicle @param {Goto} waypoint */
function directions(vehicle, waypoint) {
  const { fix } = position();
  const { metres, bearing } = course(fix ?? vehicle, waypoint);
  const isThere = isAt(vehicle, waypoint);
  const isRouted = !isThere && Boolean(waypoint.route);
  const measured = isRouted ? "along the route" : "in a straight line";
  const unmeasured =
    vehicle.position_source === "assumed"
      ? "assumed, not measured"
      : "from your last reported position";
  return html`
    <section class="order" aria-label="Waypoint">
      <h2>
        ${isThere ? "Stay at" : "Go to"}
        <span>${waypoint.usng}</span>
      </h2>
      <div class="course">
        ${compass(isThere ? null : bearing)}
        <p>
          <strong>${distance(isRouted ? wayLeftM(fix ?? vehicle, waypoint) : metres)}</strong>
          ${isThere ? (fix ? "You are there" : "Reported there") : bearingWords(bearing)}
          <small>${fix ? measured : unmeasured}</small>
        </p>
      </div>
      ${why(waypoint)}
    </section>
  `;
}

/** @param {Order | null} order */
const why = (order) => html`
  <p class="why" ?hidden=${!order?.why}>${order?.why}</p>
`;

/** @param {Goto} waypoint */
const details = (waypoint) => html`
  <div class="footnote">
    <p>Park within ${distance(waypoint.tolerance_m)} of ${degrees(waypoint)}.</p>
    ${purpose(waypoint)}
  </div>
  <a class="button" href=${navigationLink(waypoint)}>
    Open in navigation
    <small>It ignores no-go areas and pauses this page.</small>
  </a>
`;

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

/** @param {Duty} duty @param {LiveVehicle} vehicle */
function standby({ relief }, { available, state, reason, order }) {
  const marked = `${worded(state)}${reason ? `: ${reason}` : ""}`;
  return html`
    <section class="order" aria-label="Order">
      <h2 class="large">${relief === "granted" ? "Relieved" : "Stand by"}</h2>
      ${available ? why(order) : nothing}
      <p>
        ${available ? "Keep this page open. Your next waypoint will appear here." : `You are marked “${marked}”, and will get no waypoint.`}
      </p>
    </section>
  `;
}
