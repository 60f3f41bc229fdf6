import { noGoWarning, waysBack } from "../phone/bearings.js";
import { ageOf, compass, sharingWords, unsentWords } from "../phone/frame.js";
import { position } from "../phone/position.js";
import { now } from "../shared/clock.js";
import { distance, squareName } from "../shared/format.js";
import { bearingWords, course } from "../shared/geo.js";
import { html, nothing } from "../shared/lit.js";
import { actions, isAsking } from "./actions.js";
import { helpBanner } from "./help.js";
import { verdictOf } from "./verdict.js";

/** @typedef {import("./team-phone.js").TeamPhone} TeamPhone */

const HEADLINES = {
  covered: ["✓", "Covered"],
  endangered: ["!", "Covered, but move out"],
  weak: ["!", "Weak"],
  dark: ["✕", "No cover"],
  unknown: ["?", "Unknown"],
};
const CONFIRM_FOR_MS = 20_000;

/** @param {TeamPhone} team */
export function teamView(team) {
  const { state, why, needsPlace } = verdictOf(team);
  const look = state === "covered" && team.isInNoGo ? "endangered" : state;
  const [sign, headline] = HEADLINES[look];
  const { news } = team;
  const isUncovered = state === "dark" || state === "weak";
  const { fix, lack } = position();
  return html`
    <div class="warnings" aria-live="assertive">${helpBanner(team)} ${noGoWarning(team)}</div>
    <section
      class="verdict ${look} ${isAsking() ? "brief" : ""} ${team.isLive ? "" : "unlinked"}"
      aria-label="Radio cover"
    >
      <h2 aria-live="assertive">
        <span aria-hidden="true">${sign}</span>
        ${headline}
      </h2>
      <div class="detail">
        <p>${why ?? nothing} ${needsPlace ? "Tap “We are here”." : nothing}</p>
        ${news && team.isLive && state !== "covered" ? wayToCover(team, news, isUncovered) : nothing}
        ${
          news && isUncovered
            ? html`
                <p class="coming">${comingWords(news)}</p>
              `
            : nothing
        }
        ${
          state === "covered" && news?.team_is_dark
            ? html`
                <p class="coming">Some of your team has no cover.</p>
              `
            : nothing
        }
        ${news?.place && state !== "unknown" ? placeLine(news.place) : nothing}
      </div>
    </section>
    ${isAsking() ? nothing : waysBack(team)}
    <p class="receipt" role="status">${receipt(team)}</p>
    ${actions(team)}
    <p class="footnote">
      ${fix ? sharingWords(team) : `${lack} Tap “We are here” whenever you move.`}
    </p>
  `;
}

/** @param {TeamPhone} team @param {Outlook} outlook @param {boolean} isCurrent */
function wayToCover({ here }, { nearest }, isCurrent) {
  if (!nearest || !here?.place)
    return isCurrent
      ? html`
          <p>No cover is known that you could walk to.</p>
        `
      : nothing;
  const { metres, bearing } = course(here.place, nearest);
  return html`
    <div class="course">
      ${compass(bearing)}
      <p>
        <small>${isCurrent ? "Nearest cover" : "Cover was last known"}</small>
        <strong>${distance(metres)}</strong>
        ${bearingWords(bearing)}
      </p>
    </div>
  `;
}

/** @param {Outlook} outlook */
function comingWords({ coming, place }) {
  if (!coming)
    return place?.on_grid
      ? "No relay is on its way to you."
      : "You are outside the incident’s area. No relay is sent there.";
  if (!coming.at) return "A relay is on its way, but is late.";
  const minutes = Math.max(1, Math.ceil((Date.parse(coming.at) - now()) / 60_000));
  return `A relay is due in about ${minutes} min${coming.acknowledged ? "" : ", if its driver answers"}.`;
}

/** @param {NonNullable<Outlook["place"]>} place */
function placeLine(place) {
  const whose = !place.is_own
    ? "Your team’s place"
    : place.source === "voice"
      ? "As you typed it"
      : "This phone’s place";
  return html`
    <p class="place">
      ${place.on_grid ? `${squareName(place)} · ` : nothing}${place.usng}
      <br />
      ${whose}, ${ageOf(Date.parse(place.at))} ago
    </p>
  `;
}

/** @param {TeamPhone} team */
function receipt(team) {
  const { lastSaid } = team;
  if (unsentWords(team)) return team.failure ? unsentWords(team) : "Sending…";
  const isRecent = lastSaid && now() - lastSaid.at < CONFIRM_FOR_MS;
  return isRecent ? `Sent: ${lastSaid.label}` : nothing;
}
