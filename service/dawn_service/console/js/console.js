import { readCaption, watchCaption } from "./data/caption.js";
import { follow } from "./data/follow.js";
import { Grid } from "./data/grid.js";
import { watchForecast, watchHistory, watchService } from "./data/polls.js";
import { restoreDraft } from "./data/siting.js";
import { state, subscribe, update } from "./data/store.js";
import { dialogIsOpen } from "./dialogs/dialog.js";
import { pinDialog } from "./dialogs/vehicle.js";
import { startMap } from "./map/map.js";
import { get, hasStatus, messageOf } from "./shared/api.js";
import { greet, pause } from "./shared/clock.js";
import { exerciseBand, markedTitle } from "./shared/exercise.js";
import { render } from "./shared/lit.js";
import { storedToken, takeLink } from "./shared/session.js";
import { page, title } from "./views/page.js";
import { listenForShortcuts } from "./views/shortcuts.js";

const RETRY_MS = 2000;

const named = takeLink().get("incident");

/** The newest that is open, and a real one before any exercise. */
function mostPressing() {
  const open = state.incidents.filter(({ closed_at }) => !closed_at);
  return open.findLast(({ exercise }) => !exercise) ?? open.at(-1);
}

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

/**
 * An exercise never pulls an operator away from a real incident, even a closed one.
 * @param {Incident} shown @param {Incident} next
 */
function givesWay(shown, next) {
  if (shown.exercise !== next.exercise) return shown.exercise;
  return Boolean(shown.closed_at) && next.id !== shown.id;
}

/** @param {Incident | undefined} opened As it was when this page loaded. */
function moveOnIfDone(opened) {
  const isIdle = !dialogIsOpen() && !state.sketch && state.viewedAt === null;
  const next = mostPressing();
  const isDone = next && (!state.incident || givesWay(state.incident, next));
  // The demo makes its incident anew under the same id.
  const isRemade = state.incidents.some(
    ({ id, created_at }) => id === opened?.id && created_at !== opened.created_at,
  );
  if (isRemade || (!location.search && isIdle && isDone)) location.reload();
}

async function start() {
  const incident = named
    ? state.incidents.find(({ id }) => id === named)
    : (mostPressing() ?? state.incidents.at(-1));
  update(incident && { incident, grid: new Grid(incident.grid) });
  if (incident) restoreDraft();
  if (incident?.exercise) await readCaption(); // first, so that the map is fitted below it
  startMap(/** @type {HTMLElement} */ (document.getElementById("map")), pinDialog);
  listenForShortcuts();
  watchService(() => moveOnIfDone(incident));
  setInterval(update, 1000);
  if (incident) for (const keepUp of [follow, watchHistory, watchForecast]) keepUp();
  if (incident?.exercise) watchCaption();
}

subscribe(() => {
  const isExercise = state.incident?.exercise;
  render([exerciseBand(isExercise), page()], document.body);
  document.title = markedTitle(title(), isExercise);
});
update();
if (await signIn()) await start();
