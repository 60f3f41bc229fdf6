// What a phone can tell by itself: where it is, what to keep out of, and the ways back to a link.

import { distance } from "../shared/format.js";
import { bearingWords, course, usng, wind } from "../shared/geo.js";
import { html, nothing } from "../shared/lit.js";
import { ageOf, compass } from "./frame.js";
import { crossesNoGo, noGoAt } from "./no-go.js";
import { position } from "./position.js";

/** @typedef {import("./link.js").Link<any>} AnyLink */

const WARN_WITHIN_M = 100;
// GPS gives no useful bearing over less.
const SAME_PLACE_M = 30;

/** @param {AnyLink} link */
export function noGoWarning({ place, ground, isInNoGo }) {
  const own = place && noGoAt(ground.noGo, place);
  if (isInNoGo && !own?.isInside)
    return html`
      <p class="no-go-warning inside"><strong>Your last known place is in a no-go area.</strong></p>
    `;
  if (!own) return nothing;
  const { isInside, metres, bearing } = own;
  if (!isInside && metres > WARN_WITHIN_M) return nothing;
  const where = `${distance(metres)} ${wind(bearing)}`;
  return html`
    <p class="no-go-warning ${isInside ? "inside" : ""}">
      <strong>${isInside ? "You are in a no-go area." : `No-go area ${where}.`}</strong>
      ${isInside ? `The nearest edge is ${where}.` : "Keep out."}
      ${position().fix ? nothing : `By your place of ${ageOf(place.at)} ago.`}
    </p>
  `;
}

/** For a page that has lost its link. @param {AnyLink} link */
export function waysBack(link) {
  const { place, kept, ground, news } = link;
  if (link.isLive || link.isConnecting || !place) return nothing;
  const { fix } = position();
  const cover = nearestCover(link, place);
  const isGroundKnown = ground.cutout?.changedAt === news?.ground_changed_at;
  return html`
    <section class="ways-back" aria-label="With no link">
      <p class="own-place">
        <small>
          ${fix ? `You are here, ±${distance(fix.accuracy)}` : `Your place of ${ageOf(place.at)} ago`}
        </small>
        <strong>${usng(place)}</strong>
      </p>
      ${kept.linked ? way(link, place, kept.linked, `Last link, ${ageOf(kept.linked.at)} ago`) : nothing}
      ${cover ? way(link, place, cover, "Nearest known cover") : nothing}
      <small class="caveat">
        Straight lines, from true north. Relays may have moved.
        ${isGroundKnown ? nothing : "No-go areas are not up to date."}
      </small>
    </section>
  `;
}

/**
 * It prefers a way that is clear of no-go areas, and leaves out where the phone stands with no link.
 * @param {AnyLink} link @param {Place} here
 */
function nearestCover({ knownCover, ground }, here) {
  /** @param {Place} place */
  const awayM = (place) => course(here, place).metres;
  const places = knownCover
    .filter((place) => awayM(place) > SAME_PLACE_M && !noGoAt(ground.noGo, place).isInside)
    .sort((one, other) => awayM(one) - awayM(other));
  return places.find((place) => !crossesNoGo(ground.noGo, here, place)) ?? places.at(0);
}

/** @param {AnyLink} link @param {Place} from @param {Place} to @param {string} title */
function way({ ground }, from, to, title) {
  const { metres, bearing } = course(from, to);
  const isThere = metres <= SAME_PLACE_M;
  const isBarred = noGoAt(ground.noGo, to).isInside || crossesNoGo(ground.noGo, from, to);
  return html`
    <div class="way">
      <small>${title}</small>
      ${isThere ? nothing : compass(bearing)}
      <p>
        <strong>${isThere ? "Here" : distance(metres)}</strong>
        ${isThere ? nothing : bearingWords(bearing)}
      </p>
      <b ?hidden=${isThere || !isBarred}>No-go area on the way</b>
    </div>
  `;
}
