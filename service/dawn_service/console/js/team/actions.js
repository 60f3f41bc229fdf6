// What a team can say. All but a radio check take a second tap, so that a brush of a glove sends nothing.

import { ageOf, question, textForm } from "../phone/frame.js";
import { position } from "../phone/position.js";
import { hasStatus, messageOf } from "../shared/api.js";
import { now } from "../shared/clock.js";
import { distance, squareName, worded } from "../shared/format.js";
import { course, METRES_PER_DEGREE, wind } from "../shared/geo.js";
import { html, nothing } from "../shared/lit.js";
import { confirmation, helpButton, isConfirming } from "./help.js";
import { CHECK_WORDS } from "./team-phone.js";

/**
 * @typedef {import("./team-phone.js").TeamPhone} TeamPhone
 * @typedef {import("./team-phone.js").Spot} Spot
 * @typedef {import("./team-phone.js").DatedSpot} DatedSpot
 */

const WORK_LEFT_H = {
  "15 min": 0.25,
  "30 min": 0.5,
  "1 hour": 1,
  "2 hours": 2,
  "4 hours": 4,
  "8 hours": 8,
};
const PAD = [315, 0, 45, 270, null, 90, 225, 180, 135];
const ARROWS = "↑↗→↘↓↙←↖";
// So near the judged place, a spot is taken to be in its square.
const SAME_SQUARE_M = 10;
const TYPED_HOLDS_MS = 120_000;

/** The question on the screen. @type {((team: TeamPhone) => unknown) | null} */
let asking = null;
/** What the typed place may mean. @type {{choices: Spot[], fault: string}} */
let lookup = { choices: [], fault: "" };
let heads = 1;

export const isAsking = () => asking !== null || isConfirming();

/** @param {typeof asking} next */
function ask(next) {
  asking = next;
  lookup = { choices: [], fault: "" };
}

const back = () => ask(null);

/** @param {unknown} label @param {() => void} say @param {string} [look] */
const choice = (label, say, look = "") => html`
  <button
    class=${look}
    @click=${() => {
      say();
      back();
    }}
  >
    ${label}
  </button>
`;

/** @param {TeamPhone} team */
export function actions(team) {
  if (isConfirming()) return confirmation(team);
  if (asking) return asking(team);
  const { news, here } = team;
  const goal = news?.destination && here?.place && course(here.place, news.destination);
  function count() {
    heads = news?.responders || 1;
    ask(headCount);
  }
  return html`
    <div class="choices">
      ${[false, true].map((heard) => checkButton(team, heard))}
      <button @click=${() => ask(whereAreYou)}>We are here</button>
      <button @click=${() => ask(whereTo)}>
        We are going…
        <small>${goal ? `${distance(goal.metres)} ${wind(goal.bearing)}` : nothing}</small>
      </button>
      <button @click=${() => ask(workLeft)}>
        This square
        <small>done, or work left</small>
      </button>
      <button @click=${count}>
        Head count
        <small>${news?.responders ?? nothing}</small>
      </button>
      ${helpButton(team)}
    </div>
  `;
}

/**
 * A check at the wrong place teaches the wrong thing, so with no recent place it asks for one.
 * @param {TeamPhone} team @param {boolean} heard
 */
function checkButton(team, heard) {
  const words = CHECK_WORDS[Number(heard)];
  /** @param {Spot} spot */
  const say = (spot) => team.sayCheck(heard, spot);
  function tap() {
    const { here, typed } = team;
    if (here && position().fix) say(here);
    else if (typed && now() - typed.at < TYPED_HOLDS_MS) say(typed);
    else ask(() => question(`${words}: where?`, placeForm(team, say), back));
  }
  return html`
    <button @click=${tap}>${words}</button>
  `;
}

/** @param {TeamPhone} team */
function whereAreYou(team) {
  const [{ fix }, { typed }] = [position(), team];
  return question(
    "Where are you?",
    html`
      ${fix ? choice(`Send GPS position, ±${distance(fix.accuracy)}`, () => team.sayFix(fix), "wide tall primary") : nothing}
      ${!fix && typed ? choice(`Still at ${typed.name}`, () => team.sayHere(typed), "wide tall") : nothing}
      ${placeForm(team, (spot) => team.sayHere(spot))}
    `,
    back,
  );
}

/** @param {TeamPhone} team */
function whereTo(team) {
  const [from, { news }] = [team.here?.place, team];
  /** @param {Place} place @param {string} name */
  const go = ({ lat, lon }, name) => team.sayGoing({ where: { lat, lon }, name });
  const stay = () => team.sayGoing(null);
  /** @param {Place} start @param {number} sideM */
  const pad = (start, sideM) => html`
    <div class="wide pad">
      ${PAD.map((bearing) =>
        bearing === null
          ? choice("Stay", stay)
          : choice(
              html`
                <span aria-hidden="true">${ARROWS[bearing / 45]}</span>
                <small>${worded(wind(bearing))}</small>
              `,
              () => go(nextSquare(start, bearing, sideM), `the next square ${wind(bearing)}`),
            ),
      )}
    </div>
  `;
  const nearest = news?.nearest;
  return question(
    "Which square next?",
    html`
      ${from && news ? pad(from, news.square_m) : choice("Stay", stay, "wide")}
      ${nearest ? choice("To the nearest cover", () => go(nearest, "the nearest cover"), "wide") : nothing}
      ${placeForm(team, (spot) => team.sayGoing(spot))}
    `,
    back,
  );
}

/** @param {Place} from @param {number} bearing @param {number} sideM */
function nextSquare({ lat, lon }, bearing, sideM) {
  const [angle, step] = [(bearing * Math.PI) / 180, sideM / METRES_PER_DEGREE];
  const east = (Math.round(Math.sin(angle)) * step) / Math.cos((lat * Math.PI) / 180);
  return { lat: lat + Math.round(Math.cos(angle)) * step, lon: ((lon + east + 540) % 360) - 180 };
}

/** @param {TeamPhone} team */
function workLeft(team) {
  const { here, news } = team;
  if (!here) return whereAreYou(team);
  /** @param {string} time @param {number} ci */
  function estimate(time, ci) {
    // Only `raw` takes back "done". On any other square it could undo somebody's `busy`.
    const state = isKnownDone(team, here) ? { state: /** @type {const} */ ("raw") } : {};
    if (here) team.report(`${time} of work left`, here, { ci, ...state });
  }
  const done = () => team.report("This square is done", here, { state: "cleared", ci: 0 });
  return question(
    "How is this square?",
    html`
      <p class="wide">
        ${here.name}${position().fix ? "" : `, your place of ${ageOf(here.at)} ago`}.
      </p>
      ${choice("Done", done, "wide tall primary")}
      <p class="wide">${news ? "Or the work left, for your whole team:" : nothing}</p>
      ${news ? Object.entries(WORK_LEFT_H).map(([time, hours]) => choice(time, () => estimate(time, hours * news.ci_per_h))) : nothing}
    `,
    back,
  );
}

/** @param {TeamPhone} team @param {DatedSpot | null} here */
function isKnownDone({ news, isLive, outbox }, here) {
  const place = here?.place;
  /** @param {unknown} other */
  const isHere = (other) =>
    place && course(place, /** @type {Place} */ (other)).metres < SAME_SQUARE_M;
  const isUnsent = outbox.messages.some(({ body }) => body.state === "cleared" && isHere(body));
  return isUnsent || (isLive && news?.square_is_cleared && isHere(news.place));
}

/** @param {TeamPhone} team */
function headCount(team) {
  const { here } = team;
  if (!here) return whereAreYou(team);
  /** @param {string} label @param {string} sign @param {number} by */
  const step = (label, sign, by) => html`
    <button
      class="tall"
      aria-label=${label}
      @click=${() => {
        heads = Math.max(1, heads + by);
      }}
    >
      ${sign}
    </button>
  `;
  const send = () => team.report(`Head count ${heads}`, here, { responders: heads });
  return question(
    "How many in the whole team?",
    html`
      <div class="wide pad counter">
        ${step("One fewer", "−", -1)}
        <output>${heads}</output>
        ${step("One more", "+", 1)}
      </div>
      ${choice("Send", send, "wide tall primary")}
    `,
    back,
  );
}

/**
 * Words are read back as squares, and sent only once one is chosen.
 * @param {TeamPhone} team @param {(spot: Spot) => void} take
 */
function placeForm(team, take) {
  /** @param {string} text */
  async function find(text) {
    const found = { choices: /** @type {Spot[]} */ ([]), fault: "" };
    lookup = found;
    try {
      const readings = (await team.readPlaces(text)).filter((each) => !team.isVague(each));
      found.choices = readings.map(spotOf);
      if (!readings.length) found.fault = "That is larger than a square. Give more digits.";
    } catch (error) {
      if (hasStatus(error, 422)) found.fault = messageOf(error);
      else {
        found.fault = "No link to check it. It can be sent as it is, once the link is back.";
        found.choices = [{ where: { spoken: text }, name: text }];
      }
    }
    dispatchEvent(new Event("redraw"));
  }
  return html`
    ${textForm("Square or place: 3 4, FK 157 055", "Find", find)}
    ${
      lookup.fault
        ? html`
            <p class="wide error" role="alert">${lookup.fault}</p>
          `
        : nothing
    }
    ${lookup.choices.map((spot) => choice(`Send ${spot.name}`, () => take(spot), "wide primary"))}
  `;
}

/** @param {PlaceReading} reading @returns {Spot} */
const spotOf = ({ lat, lon, usng, on_grid, ...square }) => ({
  where: { usng },
  place: { lat, lon },
  name: `${on_grid ? squareName(square) : "Off the grid"} (${usng})`,
});
