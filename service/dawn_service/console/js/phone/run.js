// Runs a phone's page: its link, position, alarm and screen.

import "../shared/theme.js";
import { uptime } from "../shared/clock.js";
import { exerciseBand, markedTitle } from "../shared/exercise.js";
import { render } from "../shared/lit.js";
import { storedToken, takeLink } from "../shared/session.js";
import { sound, unmute } from "./alarm.js";
import { frame, refusal } from "./frame.js";
import { keepPage } from "./offline.js";
import { trackPosition } from "./position.js";
import { stayAwake } from "./wake-lock.js";

const TICK_MS = 1000;
const OFF_DUTY_POLL_MS = 15_000;

/**
 * @template {import("./link.js").Link<any>} PageLink
 * @param {object} page
 * @param {"team" | "vehicle"} page.holder The part of the address that names it.
 * @param {number} page.pollMs
 * @param {(incident: string, id: string) => PageLink} page.connect
 * @param {(link: PageLink) => {title: string, body: unknown}} page.view
 */
export function run({ holder, pollMs, connect, view }) {
  const query = takeLink();
  const [incident, id] = [query.get("incident"), query.get(holder)];
  keepPage();
  if (!incident || !id || !storedToken()) {
    render(refusal("part of it is missing"), document.body);
    return;
  }
  const link = connect(incident, id);
  let isExchanging = false;
  let dueAt = 0;

  function draw() {
    const { title, body } = view(link);
    const isExercise = link.news?.exercise;
    document.title = markedTitle(`${title} · DAWN`, isExercise);
    render([exerciseBand(isExercise), frame(link, title, body)], document.body);
    sound(link.isOnDuty ? link.alarm : { cause: "" });
  }

  async function tick() {
    if (link.isOnDuty) {
      link.keepFix();
      link.collect();
    }
    stayAwake(link.isOnDuty);
    draw();
    const hasUnsent = () => !link.failure && link.outbox.items.length > 0;
    if (isExchanging || !(uptime() >= dueAt || hasUnsent())) return;
    isExchanging = true;
    do await link.exchange();
    while (hasUnsent());
    isExchanging = false;
    dueAt = uptime() + (link.isOnDuty ? pollMs : OFF_DUTY_POLL_MS);
    draw();
  }

  function hurry() {
    dueAt = 0;
    tick();
  }

  // These run after the page's own handlers, which only change state.
  addEventListener("click", () => {
    unmute().then(draw, draw);
    tick();
  });
  addEventListener("submit", tick);
  addEventListener("redraw", draw);
  addEventListener("visibilitychange", () => {
    if (document.hidden && link.isOnDuty) link.rest();
  });
  for (const change of ["online", "offline", "visibilitychange"]) addEventListener(change, hurry);
  setInterval(tick, TICK_MS);
  trackPosition(tick);
  tick();
}
