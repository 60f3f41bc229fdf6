// What to cover, and with how many relays.

import { endTrial } from "../../data/site-trial.js";
import { changeDraft, draft, findSites, MAX_SITES, search, stopSearch } from "../../data/siting.js";
import { current, mayAct, mayChange, state, update } from "../../data/store.js";
import { elevationDialog, gatewayDialog } from "../../dialogs/ground.js";
import { radioSettingsDialog } from "../../dialogs/radio.js";
import { demandDialog, drawArea, drawRoute } from "../../dialogs/siting.js";
import { reveal } from "../../map/map.js";
import { counted, distance } from "../../shared/format.js";
import { html, live, nothing } from "../../shared/lit.js";

/** @typedef {Event & {target: HTMLInputElement}} Edit */

export function sitingQuestion() {
  const { area, routes } = draft.demand;
  const isWhole = !area && !routes?.length;
  return html`
    <h2>Ground to cover</h2>
    <div class="actions segments">
      <button
        title="All of its ground"
        aria-pressed=${isWhole}
        @click=${() => changeDraft({ demand: {} })}
      >
        Incident
      </button>
      <button aria-pressed=${Boolean(area)} @click=${drawArea}>Draw area</button>
      <button aria-pressed=${Boolean(routes?.length)} @click=${drawRoute}>
        ${routes?.length ? "Add route" : "Draw route"}
      </button>
      <button ?disabled=${!mayAct()} @click=${() => demandDialog()}>Load file</button>
    </div>
    ${groundwork()} ${goalForm()} ${progress()}
  `;
}

/** What the answer will rest on, with the way to mend each gap. */
function groundwork() {
  const { range_m, antenna_m, link_range_m } = current().incident;
  /** @type {[isShown: unknown, words: string, verb: string, mend: () => void][]} */
  const lines = [
    [
      true,
      `Range ${distance(range_m)}, antenna ${antenna_m} m.`,
      "Radio settings",
      radioSettingsDialog,
    ],
    [!state.elevation, "▲ The ground is taken as flat.", "Load elevation", elevationDialog],
    [!state.gateways.length, "▲ Links are assumed.", "Add a command post", gatewayDialog],
    [
      state.gateways.length && !link_range_m,
      "▲ Links are assumed.",
      "Set a link range",
      radioSettingsDialog,
    ],
  ];
  return lines
    .filter(([isShown]) => isShown)
    .map(
      ([, words, verb, mend]) => html`
        <p class="groundwork">
          ${words}
          <button class="link" ?hidden=${!mayChange()} @click=${() => mend()}>${verb}</button>
        </p>
      `,
    );
}

/** @param {"relays" | "percent" | "walkM"} name @param {string} label @param {number[]} limits */
const figure = (name, label, [least, most]) => html`
  <input
    type="number"
    required
    aria-label=${label}
    min=${least}
    max=${most}
    .value=${String(draft[name])}
    @change=${(/** @type {Edit} */ { target }) => target.reportValidity() && changeDraft({ [name]: target.valueAsNumber })}
  />
`;

function goalForm() {
  const locked = draft.sites.filter(({ isLocked }) => isLocked).length;
  /** @param {Edit} event */
  const choose = ({ target }) =>
    changeDraft({ goal: /** @type {typeof draft.goal} */ (target.value) });
  /** @param {SubmitEvent} event */
  async function submit(event) {
    event.preventDefault();
    endTrial();
    if (!(await findSites())) return;
    endTrial(); // it may be of a site that was replaced
    reveal(draft.sites);
  }
  return html`
    <form class="goal" @submit=${submit}>
      <select aria-label="What to find" @change=${choose}>
        <option value="relays" .selected=${live(draft.goal === "relays")}>The best</option>
        <option value="percent" .selected=${live(draft.goal === "percent")}>Fewest for</option>
      </select>
      <label ?hidden=${draft.goal !== "relays"}>
        ${figure("relays", "Number of sites", [1, MAX_SITES])} sites
      </label>
      <label ?hidden=${draft.goal !== "percent"}>
        ${figure("percent", "Percent to cover", [1, 100])} %
      </label>
      <label class="walk" ?hidden=${!state.roads?.features.length}>
        within ${figure("walkM", "Metres from a road", [0, 50_000])} m of a road
      </label>
      <button class="primary" ?disabled=${Boolean(search.progress)}>
        ${locked ? "Find the rest" : "Find sites"}
      </button>
    </form>
    <p class="groundwork" ?hidden=${!draft.forbidden.length}>
      ${counted(draft.forbidden.length, "place")} forbidden.
      <button class="link" @click=${() => changeDraft({ forbidden: [] })}>Allow all</button>
    </p>
  `;
}

function progress() {
  if (search.error)
    return html`
      <p role="alert" class="error">No sites found: ${search.error}</p>
    `;
  if (!search.progress) return nothing;
  function stop() {
    stopSearch();
    update();
  }
  return html`
    <div class="searching">
      <progress aria-label="Search for sites" .value=${search.progress.done}></progress>
      <p role="status">${search.progress.stage}…</p>
      <button class="link" @click=${stop}>Stop</button>
    </div>
  `;
}
