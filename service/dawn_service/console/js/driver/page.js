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
  let asked = "";

  function draw() {
    render(driverView(duty, answer), document.body);
    const isDueToConfirm = duty.confirmWithinMs !== null;
    const asking = duty.news || (duty.offPostM ? "off post" : isDueToConfirm ? "confirm" : "");
    if (asking && asking !== asked && navigator.userActivation?.hasBeenActive)
      navigator.vibrate?.(BUZZ_MS);
    asked = asking;
  }

  /** @param {string} state @param {Order | null} shown */
  function answer(state, shown) {
    duty.answer(state, shown);
    exchange();
  }

  // One at a time, so that an older status cannot overtake a newer.
  async function exchange() {
    draw();
    if (isExchanging) return;
    isExchanging = true;
    do await duty.exchange();
    while (duty.unsent && !duty.failure);
    isExchanging = false;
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
