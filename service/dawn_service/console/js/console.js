import { follow } from "./data/follow.js";
import { Grid } from "./data/grid.js";
import { watchForecast, watchHistory, watchService } from "./data/polls.js";
import { state, subscribe, update } from "./data/store.js";
import { dialogIsOpen } from "./dialogs/dialog.js";
import { pinDialog } from "./dialogs/vehicle.js";
import { startMap } from "./map/map.js";
import { get, hasStatus, messageOf } from "./shared/api.js";
import { greet, pause } from "./shared/clock.js";
import { render } from "./shared/lit.js";
import { storedToken, takeLink } from "./shared/session.js";
import { page, title } from "./views/page.js";
import { listenForShortcuts } from "./views/shortcuts.js";

const RETRY_MS = 2000;

const named = takeLink().get("incident");
const newestOpen = () => state.incidents.findLast(({ closed_at }) => !closed_at);

/** Whether the token is good. Waits for as long as the service cannot say. */
async function signIn() {
  if (!storedToken()) update({ signInError: "" });
  while (state.signInError === null) {
    try {
      const about = await greet();
      const { items } = await get("/incidents");
      Object.assign(state, { about, incidents: items, answering: true, healthError: "" });
      return true;
    } catch (error) {
      if (hasStatus(error, 401, 403)) update({ signInError: messageOf(error) });
      else update({ answering: false, healthError: messageOf(error) });
      await pause(RETRY_MS);
    }
  }
  return false;
}

// Only from a closed incident: an exercise must never pull an operator away from a real one.
function moveOnIfDone() {
  const isIdle = !dialogIsOpen() && !state.sketch && state.viewedAt === null;
  const next = newestOpen();
  const isDone = !state.incident || (state.incident.closed_at && next?.id !== state.incident.id);
  if (!location.search && isIdle && next && isDone) location.reload();
}

function start() {
  const incident = named
    ? state.incidents.find(({ id }) => id === named)
    : (newestOpen() ?? state.incidents.at(-1));
  update(incident && { incident, grid: new Grid(incident.grid) });
  startMap(/** @type {HTMLElement} */ (document.getElementById("map")), pinDialog);
  listenForShortcuts();
  watchService(moveOnIfDone);
  setInterval(update, 1000);
  if (incident) for (const keepUp of [follow, watchHistory, watchForecast]) keepUp();
}

subscribe(() => {
  render(page(), document.body);
  document.title = title();
});
update();
if (await signIn()) start();
