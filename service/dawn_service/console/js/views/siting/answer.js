// The sites, what they cover, and the ways to hand them over.

import { freeVehicles, makeMasts, pinVehicles } from "../../data/site-adoption.js";
import { endTrial, trySite } from "../../data/site-trial.js";
import {
  assessAgain,
  assessment,
  draft,
  forbidSite,
  removeSite,
  toggleLock,
} from "../../data/siting.js";
import { mayChange } from "../../data/store.js";
import { openSiteSheet } from "../../handover/site-sheet.js";
import { counted, percent } from "../../shared/format.js";
import { usng } from "../../shared/geo.js";
import { html, nothing } from "../../shared/lit.js";
import { alarm, empty } from "../pieces.js";
import { curveChart, heardWords } from "./shares.js";

export function sitingAnswer() {
  const { answer, error } = assessment() ?? {};
  if (!draft.sites.length && !answer && !error)
    return empty("Or click anywhere on the map, to see what a relay there would reach.");
  return html`
    <p role="status" class="verdict">
      ${answer?.text ?? (error ? "" : "Working out the cover…")}
      <small ?hidden=${!answer}>${answer && heardWords(answer)}</small>
    </p>
    <p class="error" ?hidden=${!error}>
      Cover is unknown: ${error}
      <button class="link" @click=${assessAgain}>Try again</button>
    </p>
    ${answer ? curveChart(answer) : nothing}
    <ol class="rows" aria-label="Sites">
      ${draft.sites.map((site, index) => siteRow(site, index, answer?.sites[index]))}
    </ol>
    ${empty("Drag a site, or click the map to try a place.")} ${answer ? handOver(answer) : nothing}
  `;
}

/**
 * @param {import("../../data/siting.js").DraftSite} site
 * @param {number} index
 * @param {ChosenSite | undefined} assessed
 */
function siteRow(site, index, assessed) {
  const name = `Site ${index + 1}`;
  /** @param {(index: number) => void} take */
  const takeOut = (take) => () => {
    endTrial();
    take(index);
  };
  return html`
    <li>
      <div>
        <button class="link" @click=${() => trySite(site, index)}>
          ${index + 1} · ${assessed?.usng ?? usng(site)}
        </button>
        <button
          aria-label="Lock ${name}"
          aria-pressed=${site.isLocked}
          title="Keep it in the next search"
          @click=${() => toggleLock(index)}
        >
          Lock
        </button>
        <button
          aria-label="Forbid ${name}"
          title="Keep searches away from here"
          @click=${takeOut(forbidSite)}
        >
          Forbid
        </button>
        <button aria-label="Remove ${name}" title="Remove" @click=${takeOut(removeSite)}>✕</button>
      </div>
      <small>
        ${assessed?.linked === false ? alarm("No link") : nothing}
        ${assessed?.in_no_go ? alarm("No-go") : nothing}
        ${assessed && `${assessed.text} Reaches ${percent(assessed.share)}; ${percent(assessed.sole_share)} hears no other.`}
      </small>
    </li>
  `;
}

/** @param {SitingAnswer} answer */
function handOver(answer) {
  const [sites, free] = [draft.sites.length, freeVehicles().length];
  const mayAdopt = mayChange() && sites > 0;
  return html`
    <div class="actions segments">
      <button class="primary" @click=${openSiteSheet}>Print or download</button>
      <button ?disabled=${!mayAdopt} @click=${makeMasts}>Make masts</button>
      <button ?disabled=${!mayAdopt || free < sites} @click=${pinVehicles}>Pin vehicles</button>
    </div>
    <small ?hidden=${!mayAdopt}>
      A mast counts as on the air at once.
      ${free < sites ? `Pinning needs ${counted(sites, "free vehicle")}; the fleet has ${free}.` : "Pins send the nearest free vehicles."}
    </small>
    <h2>Assumptions</h2>
    <small>${answer.assumptions.join(" ")}</small>
  `;
}
