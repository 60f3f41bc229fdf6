// What a relay would do at the place that was clicked.

import { endTrial, SNAP_M, siteTrial, snapToHighPoint, trySite } from "../../data/site-trial.js";
import { assessment, draft, MAX_SITES, placeSite } from "../../data/siting.js";
import { state } from "../../data/store.js";
import { sketch } from "../../map/sketch.js";
import { distance, percent, worded } from "../../shared/format.js";
import { course, usng } from "../../shared/geo.js";
import { html, nothing } from "../../shared/lit.js";
import { alarm } from "../pieces.js";
import { awayWords, pathWords, profileFigure } from "../profile.js";

/** @typedef {import("../../data/site-trial.js").SiteTrial} SiteTrial */

const SAME_PLACE_M = 1;

export function trialCard() {
  const trial = siteTrial();
  if (!trial) return nothing;
  const { place, index, answer, error } = trial;
  const name = index === null ? "A relay here" : `Site ${index + 1}`;
  function keep() {
    endTrial();
    placeSite(draft.sites.length, place);
  }
  async function profileTo() {
    const places = await sketch("point", "Click where a responder would stand.");
    if (places) trySite(place, index, places[0]);
  }
  return html`
    <section class="site-trial" aria-label="The place being tried">
      <header>
        <strong>${name}: ${usng(place)}</strong>
        <button aria-label="Stop trying this place" @click=${endTrial}>✕</button>
      </header>
      <p role="status">
        ${answer?.linked === false ? alarm("No link") : nothing}
        ${answer ? renumbered(answer.text, index) : error || "Working out its reach…"}
        <b>${gain(trial)}</b>
      </p>
      ${answer?.profile ? pathFigure(answer.profile, trial) : nothing}
      <div class="actions segments">
        <button
          class="primary"
          ?hidden=${index !== null}
          ?disabled=${!answer || draft.sites.length >= MAX_SITES}
          @click=${keep}
        >
          Keep as a site
        </button>
        <button
          ?disabled=${!state.elevation}
          title="Within ${distance(SNAP_M)}"
          @click=${() => snapToHighPoint(trial)}
        >
          Snap to high point
        </button>
        <button ?disabled=${!state.elevation} @click=${profileTo}>Profile to…</button>
      </div>
    </section>
  `;
}

/**
 * The service numbered the other sites without this one.
 * @param {string} words @param {number | null} index
 */
const renumbered = (words, index) =>
  words.replace(/(?<=^site |to site )\d+/, (n) =>
    index !== null && Number(n) > index ? String(Number(n) + 1) : n,
  );

/** @param {SiteTrial} trial */
function gain({ shareWith }) {
  if (shareWith === undefined) return "";
  const before = assessment()?.answer?.covered_share;
  if (before === undefined) return `Cover with it: ${percent(shareWith)}.`;
  return `Cover with it: ${percent(shareWith)}; without: ${percent(before)}.`;
}

/** @param {SiteProfile} profile @param {SiteTrial} trial */
function pathFigure(profile, { place, index }) {
  const { to, to_name, served } = profile;
  if (course(place, to).metres < SAME_PLACE_M) return nothing;
  const whom = to_name ? renumbered(to_name, index) : "a responder";
  const verdict = `It ${served ? "reaches" : "does not reach"} ${whom}, ${awayWords(profile)}.`;
  const farEnd = whom.replace(/^(the|a) /, "").replace(/^command post.*/, "command");
  return profileFigure(profile, ["Here", worded(farEnd)], `${verdict} ${pathWords(profile)}`);
}
