/** What people call the fields that the service's refusals name. */
const NAMES = new Map([
  ["antenna_m", "antenna height"],
  ["arrive_at", "arrival time"],
  ["budget_s", "time to plan"],
  ["ci", "work left"],
  ["ci_error", "error of work estimates"],
  ["fade_margin_db", "fade margin"],
  ["frequency_mhz", "frequency"],
  ["handheld_m", "responder’s antenna"],
  ["link_range_m", "link range"],
  ["margin_m", "margin"],
  ["move_price_s", "cost of moving a parked relay"],
  ["range_m", "range"],
  ["reach_factor", "hilltop reach"],
  ["seq", "order number"],
  ["silence_limit_s", "silence limit"],
  ["speed_kmh", "speed"],
  ["square_m", "square size"],
  ["tick_s", "time between moves"],
  ["work_ci_per_responder_h", "work per responder-hour"],
  ["'raw'", "'not searched'"],
]);

const ANY_NAME = new RegExp(
  `(?<![\\w'-])(?:grid\\.)?(${[...NAMES.keys()].join("|")})(?![\\w-])`,
  "g",
);

/** The service's words are also for programmers. @param {string} words */
export const withoutFieldNames = (words) =>
  words.replace(ANY_NAME, (found, name) => NAMES.get(name) ?? found);
