import { viewAt } from "../data/past.js";
import { endTrial } from "../data/site-trial.js";
import { isSiting } from "../data/siting.js";
import { mayAct, mayChange, state } from "../data/store.js";
import { dialogIsOpen, openDialog } from "../dialogs/dialog.js";
import { takeDropped } from "../dialogs/dropped.js";
import { noGoDialog } from "../dialogs/ground.js";
import { checkDialog } from "../dialogs/radio-check.js";
import { reportDialog } from "../dialogs/report.js";
import { vehicleDialog } from "../dialogs/vehicle.js";
import { fitIncident, fitWork } from "../map/map.js";
import { html } from "../shared/lit.js";
import { showTab } from "./panel.js";

/** @param {string} id */
const focus = (id) => document.getElementById(id)?.focus();

/** @type {Record<string, {does: string, run: () => void, changes?: boolean}>} */
const SHORTCUTS = {
  r: {
    does: "Enter a voice report",
    run: () => reportDialog(),
    changes: true,
  },
  x: { does: "Radio check: no signal here", run: () => checkDialog(false), changes: true },
  c: { does: "Radio check: loud and clear", run: () => checkDialog(true), changes: true },
  u: {
    does: "Undo the report or check just sent",
    run: () => state.toast?.undo?.(),
    changes: true,
  },
  v: { does: "Add a vehicle", run: vehicleDialog, changes: true },
  n: { does: "Draw a no-go area", run: noGoDialog, changes: true },
  "/": { does: "Find a team, a vehicle, a square or a place", run: () => focus("find") },
  m: { does: "Go to the map: arrows move, + and − zoom, Enter chooses", run: () => focus("map") },
  0: { does: "Fit the incident on the map", run: fitIncident },
  w: { does: "Fit the busy squares on the map", run: fitWork },
  t: { does: "Go to the time slider", run: () => focus("time") },
  a: { does: "Alerts", run: () => showTab("Alerts") },
  p: { does: "Teams (people)", run: () => showTab("Teams") },
  f: { does: "Fleet", run: () => showTab("Fleet") },
  l: { does: "Log", run: () => showTab("Log") },
  g: { does: "Ground", run: () => showTab("Ground") },
  s: { does: "Sites: where relays should go", run: () => showTab("Sites") },
  Escape: { does: "Stop drawing, close the details, or go back to now", run: stepBack },
  "?": { does: "This list", run: shortcutsDialog },
};

const WITHOUT_INCIDENT = ["/", "m", "Escape", "?"];

function stepBack() {
  if (state.sketch) state.sketch.end(null);
  else if (state.selection) showTab(state.tab);
  else if (isSiting()) endTrial();
  else viewAt(null);
}

export function shortcutsDialog() {
  const rows = Object.entries(SHORTCUTS).map(
    ([key, { does }]) => html`
      <dt><kbd>${key}</kbd></dt>
      <dd>${does}</dd>
    `,
  );
  openDialog({
    title: "Keyboard shortcuts",
    body: () => html`
      <dl>${rows}</dl>
    `,
  });
}

/** @param {KeyboardEvent} event */
function runShortcut(event) {
  const { key, target, ctrlKey, metaKey, altKey } = event;
  const shortcut = SHORTCUTS[key.length === 1 ? key.toLowerCase() : key];
  const isTyping =
    target instanceof Element && target.matches("[type=search], textarea") && key !== "Escape";
  const isCovered = dialogIsOpen() || document.querySelector(":popover-open");
  if (!shortcut || ctrlKey || metaKey || altKey || isTyping || isCovered) return;
  if (!state.incident && !WITHOUT_INCIDENT.includes(key)) return;
  if (shortcut.changes && (!mayChange() || state.sketch)) return;
  event.preventDefault();
  shortcut.run();
}

export function listenForShortcuts() {
  // Captured, since Leaflet keeps some keys to itself.
  addEventListener("keydown", runShortcut, { capture: true });
  // Left to itself, the browser would open a dropped file in place of the console.
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length && mayAct() && !dialogIsOpen()) takeDropped(files);
  });
}
