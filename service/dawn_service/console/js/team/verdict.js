// Whether this phone has cover. Any doubt makes that unknown.

import { ageOf } from "../phone/frame.js";
import { lastFix, position } from "../phone/position.js";
import { now, serviceTime } from "../shared/clock.js";
import { course } from "../shared/geo.js";

// The service may date a place this much earlier than the phone does.
const CLOCK_ERROR_MS = 3000;
// On small squares the service moves nobody by a rougher fix.
const ROUGH_M = 50;

/**
 * Whether a fix puts the phone beyond the cover around the place that was judged.
 * @param {Outlook} outlook @param {Reading | null} fix
 */
export function hasLeft({ place, covered, weak, room_m, square_m }, fix) {
  if (!place || !fix) return false;
  const isOutdated = !position().fix && serviceTime(fix.takenAt) < Date.parse(place.at);
  // A rough fix is why people type their place, so it counts against that only beyond its error.
  const errorM = place.source === "voice" ? fix.accuracy : 0;
  return (
    !isOutdated && course(place, fix).metres - errorM > (covered && !weak ? room_m : square_m / 2)
  );
}

/** Whether a place was typed in that the service has not judged. @param {import("./team-phone.js").TeamPhone} team */
function awaitsTyped({ typed, news, outbox }) {
  if (!typed || !news?.place) return false;
  const { at, is_own, source } = news.place;
  if (outbox.messages.some(({ kind }) => kind === "position")) return true;
  const leadMs = Date.parse(at) - typed.at;
  return is_own || source === "voice" ? leadMs < -CLOCK_ERROR_MS : leadMs < CLOCK_ERROR_MS;
}

/**
 * @param {import("./team-phone.js").TeamPhone} team
 * @returns {{state: "covered" | "weak" | "dark" | "unknown", why?: string, needsPlace?: boolean}}
 */
export function verdictOf(team) {
  const { news } = team;
  /** @param {string} why */
  const unknown = (why, needsPlace = false) => ({
    state: /** @type {const} */ ("unknown"),
    why,
    needsPlace,
  });
  if (!news) return unknown(team.failure ? "No link, and no news yet." : "Asking…");
  // A hidden page is frozen as it stands, and is seen again before it can be redrawn.
  if (!team.isLive || (document.hidden && news.covered))
    return unknown(
      `${team.failure ? "No link. " : ""}The last news is ${ageOf(team.kept.heardAt)} old.`,
    );
  const { place, covered } = news;
  if (!place) return unknown("Your place is not known.", true);
  const age = ageOf(Date.parse(place.at));
  if (awaitsTyped(team) || hasLeft(news, lastFix()))
    return unknown(
      `You have moved since your place of ${age} ago.`,
      (position().fix?.accuracy ?? Infinity) > ROUGH_M,
    );
  if (covered === null || now() > Date.parse(place.expires_at))
    return unknown(`Your last place is ${age} old.`, true);
  if (news.weak) return { state: "weak", why: "You are being heard, but may lose contact here." };
  return { state: covered ? "covered" : "dark" };
}
