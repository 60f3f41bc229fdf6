import { get, messageOf } from "../shared/api.js";
import { uptime } from "../shared/clock.js";
import { keyOf } from "./squares.js";
import { here, state, update } from "./store.js";

const FRESH_MS = 3000;

let latest = { query: "", profile: /** @type {Profile | null} */ (null), error: "", askedAt: 0 };

function darkChoice() {
  const { team, cell } = state.selection ?? {};
  if (team) return state.teams.get(team)?.dark ? `team=${team}` : "";
  const isDark = cell && state.dark.some((square) => keyOf(square) === keyOf(cell));
  return isDark ? `row=${cell.row}&col=${cell.col}` : "";
}

/**
 * The ground between the chosen team or square and its nearest relay, or null unless it is dark
 * now and there is elevation. Asking keeps it fresh.
 */
export function chosenProfile() {
  const query = state.elevation && !state.past && darkChoice();
  if (!query) return null;
  if (query !== latest.query) latest = { query, profile: null, error: "", askedAt: -Infinity };
  const reading = latest;
  if (uptime() - reading.askedAt > FRESH_MS) {
    reading.askedAt = Infinity;
    get(here(`/profile?${query}`))
      .then((profile) => ({ profile, error: "" }))
      .catch((error) => ({ profile: null, error: messageOf(error) }))
      .then((result) => {
        Object.assign(reading, result, { askedAt: uptime() });
        update();
      });
  }
  return reading;
}
