import { isAdmin } from "../data/access.js";
import { act, openIncident } from "../data/act.js";
import { isLive, mayAct, mayChange, state, update } from "../data/store.js";
import { accessScreen, hasAccessScreen } from "../dialogs/access/screen.js";
import { boxDialog } from "../dialogs/box.js";
import { exerciseDialog } from "../dialogs/exercise.js";
import { exportsDialog } from "../dialogs/exports.js";
import { deleteDialog, thinDialog } from "../dialogs/housekeeping.js";
import { importDialog } from "../dialogs/import.js";
import { radioSettingsDialog } from "../dialogs/radio.js";
import { reportDialog } from "../dialogs/report.js";
import { closeDialog, holdDialog, settingsDialog } from "../dialogs/settings.js";
import { openAfterAction } from "../handover/after-action.js";
import { openBriefing } from "../handover/briefing.js";
import { clockTime } from "../shared/format.js";
import { html, nothing, repeat } from "../shared/lit.js";
import { signOut } from "../shared/session.js";
import { otherTheme, switchTheme } from "../shared/theme.js";
import { flag } from "./pieces.js";
import { shortcutsDialog } from "./shortcuts.js";
import { brand } from "./sign-in.js";

export function topBar() {
  const { incident, incidents } = state;
  return html`
    <header class="top-bar">
      ${brand}
      <button class="chooser" popovertarget="incidents" aria-description="Choose an incident">
        ${incident?.name ?? "Incidents"}
      </button>
      <nav id="incidents" class="menu" popover aria-label="Incidents" @click=${hideMenu}>
        ${item("New incident from files…", () => importDialog(), mayAct())}
        ${item("New incident from a box…", boxDialog, mayAct())}
        ${item("Start an exercise…", exerciseDialog, mayAct())}
        <hr />
        ${repeat(incidents.toReversed(), ({ id }) => id, incidentItem)}
      </nav>
      ${linkLamp()}
      <span class="spacer"></span>
      ${incident ? controls(incident) : nothing}
      <button ?hidden=${!mayAct() || !hasAccessScreen()} @click=${accessScreen}>Access</button>
      <button class="chooser" popovertarget="more">More</button>
      <nav id="more" class="menu" popover aria-label="More" @click=${hideMenu}>
        ${incident ? incidentActions(incident) : nothing}
        ${item(`Use the ${otherTheme()} theme`, changeTheme)}
        ${item("Keyboard shortcuts", shortcutsDialog)}
        <a href="/reference" target="_blank">API reference</a>
        <hr />
        ${item(`Sign out (${state.about?.name})`, signOut)}
      </nav>
    </header>
  `;
}

function changeTheme() {
  switchTheme();
  update();
}

/** @param {Event & {currentTarget: HTMLElement}} event */
const hideMenu = (event) => event.currentTarget.hidePopover();

/** @param {string} label @param {() => void} action */
const item = (label, action, enabled = true) => html`
  <button ?disabled=${!enabled} @click=${action}>${label}</button>
`;

/** @param {Incident} incident */
const incidentItem = ({ id, name, closed_at, exercise }) => html`
  <button aria-current=${id === state.incident?.id} @click=${() => openIncident(id)}>
    ${flag(exercise && "Exercise")} ${name}
    <small>${id}${closed_at ? ", closed" : ""}</small>
  </button>
`;

function linkLamp() {
  if (state.incident && !state.loaded)
    return html`
      <span class="lamp">Loading…</span>
    `;
  if (!isLive())
    return html`
      <span class="lamp lost">✕ Not live</span>
    `;
  if (state.past)
    return html`
      <span class="lamp past">◀ Looking back</span>
    `;
  return html`
    <span class="lamp live">
      ● Live
      <time>${clockTime(state.liveAt)}</time>
    </span>
  `;
}

/** @param {Incident} incident */
function controls({ hold }) {
  if (!mayAct())
    return html`
      <span class="lamp">View only</span>
    `;
  return html`
    <fieldset ?disabled=${!mayChange()}>
      <button class=${hold ? "holding" : ""} @click=${holdDialog}>
        <small>Dispatch</small>
        ${hold ? "held" : "automatic"}
      </button>
      <button class="primary" aria-keyshortcuts="r" @click=${() => reportDialog()}>
        Voice report
        <kbd aria-hidden="true">R</kbd>
      </button>
    </fieldset>
  `;
}

/** @param {Incident} incident */
const incidentActions = ({ closed_at }) => html`
  ${item("Briefing…", openBriefing)} ${item("After-action report…", openAfterAction)}
  ${item("Download…", exportsDialog)} ${item("Settings…", settingsDialog, mayChange())}
  ${item("Radio settings…", radioSettingsDialog, mayChange())}
  ${
    closed_at
      ? item("Reopen the incident", () => act("The incident is open.", "POST", "/reopen"), mayAct())
      : item("Close the incident…", closeDialog, mayChange())
  }
  ${isAdmin() ? item("Free disk space…", thinDialog) : nothing}
  ${isAdmin() && closed_at ? item("Delete this incident…", deleteDialog) : nothing}
  <hr />
`;
