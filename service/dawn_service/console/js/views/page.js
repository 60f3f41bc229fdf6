import { isLost } from "../data/contact.js";
import { alertsAboutPeople, headCount } from "../data/judge.js";
import { isLive, isOver, state } from "../data/store.js";
import { counted } from "../shared/format.js";
import { html, nothing } from "../shared/lit.js";
import { banners } from "./banners.js";
import { glance } from "./glance.js";
import { mapArea } from "./map-area.js";
import { panel } from "./panel.js";
import { deleted, signInForm, waiting } from "./sign-in.js";
import { timeline } from "./timeline.js";
import { topBar } from "./top-bar.js";
import { welcome } from "./welcome.js";

export function page() {
  if (state.signInError !== null) return signInForm(state.signInError);
  if (!state.about) return waiting();
  const { incident, toast } = state;
  if (incident && !state.incidents.some(({ id }) => id === incident.id)) return deleted(incident);
  return html`
    ${topBar()}
    <main class="${state.loaded && !isLive() ? "outdated" : ""} ${isOver() ? "over" : ""}">
      ${incident ? glance() : nothing}
      <div class="stage">
        ${banners()} ${provisionalBanner()} ${mapArea()} ${incident ? timeline() : nothing}
      </div>
      <div class="panel">${incident ? panel() : welcome()}</div>
      <div role="status" class="toasts">
        ${
          toast
            ? html`
                <p class=${toast.failed ? "toast failed" : "toast"}>
                  ${toast.text} ${toast.undo ? undoButton(toast.undo) : nothing}
                </p>
              `
            : nothing
        }
      </div>
    </main>
  `;
}

function provisionalBanner() {
  if (!state.plan?.provisional || state.past || isOver()) return nothing;
  return html`
    <div class="banner">
      <p role="status">
        <strong>DAWN is still getting ready.</strong>
        Relays are being sent, perhaps more than are needed. Better plans follow by themselves.
      </p>
    </div>
  `;
}

/** @param {() => void} undo */
const undoButton = (undo) => html`
  <button aria-keyshortcuts="u" @click=${undo}>
    Undo
    <kbd aria-hidden="true">U</kbd>
  </button>
`;

/** Tells the worst even from another tab. */
export function title() {
  if (!state.incident || !state.loaded || state.signInError !== null) return "DAWN";
  if (state.incident.closed_at) return `Closed · ${state.incident.name} · DAWN`;
  const open = alertsAboutPeople().length;
  let worst = open ? `${counted(open, "alert")} about people · ` : "";
  if (state.dark.length) worst = `${headCount(state.dark, state.teams) || "Squares"} dark · `;
  const lost = [...state.teams.values()].filter(isLost).length;
  if (lost) worst = `${counted(lost, "team")} lost · ${state.dark.length ? worst : ""}`;
  return `${isLive() ? worst : "NOT LIVE · "}${state.incident.name} · DAWN`;
}
