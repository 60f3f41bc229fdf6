import "../shared/theme.js";
import { render } from "../shared/lit.js";
import { storedToken, takeLink } from "../shared/session.js";
import { Duty } from "./duty.js";
import { trackPosition } from "./position.js";
import { driverView, refusal } from "./view.js";

const POLL_MS = 2000;
const BUZZ_MS = [300, 150, 300];

/** @param {Duty} duty */
function serve(duty) {
  let isExchanging = false;

  const draw = () => render(driverView(duty, answer), document.body);

  /** @param {string} state */
  function answer(state) {
    duty.answer(state);
    draw();
    exchange();
  }

  // One at a time, so that an older status cannot overtake a newer.
  async function exchange() {
    if (isExchanging) return;
    const wasNew = duty.isNew;
    isExchanging = true;
    do await duty.exchange();
    while (duty.unsent && !duty.failure);
    isExchanging = false;
    if (duty.isNew && !wasNew && navigator.userActivation?.hasBeenActive)
      navigator.vibrate?.(BUZZ_MS);
    draw();
  }

  // A sleeping phone sends nothing, and a silent vehicle is replaced.
  function wake() {
    if (document.hidden) return;
    navigator.wakeLock?.request("screen").catch(() => {});
    exchange();
  }

  document.title = `${duty.id} · DAWN`;
  document.addEventListener("visibilitychange", wake);
  setInterval(exchange, POLL_MS);
  trackPosition(draw);
  draw();
  wake();
}

const query = takeLink();
const [incident, vehicle] = [query.get("incident"), query.get("vehicle")];
if (incident && vehicle && storedToken()) serve(new Duty(incident, vehicle));
else render(refusal("part of it is missing"), document.body);
