import { mayAct, state } from "../data/store.js";
import { boxDialog } from "../dialogs/box.js";
import { exerciseDialog } from "../dialogs/exercise.js";
import { importDialog } from "../dialogs/import.js";
import { html } from "../shared/lit.js";

export function welcome() {
  const named = new URLSearchParams(location.search).get("incident");
  return html`
    <section class="welcome">
      <h2>${named ? `There is no incident “${named}”` : "No incident yet"}</h2>
      <p>
        ${state.incidents.length ? "Choose one at the top of the page." : "One will open here as soon as it is made."}
      </p>
      <fieldset ?disabled=${!mayAct()}>
        <button class="primary" @click=${() => importDialog()}>New incident from files</button>
        <p>
          A perimeter, a damage survey, roads, or any mix of them. An area and its elevation are
          enough to site relays.
        </p>
        <button @click=${boxDialog}>New incident from a box</button>
        <p>Two corners are enough to begin.</p>
        <button @click=${exerciseDialog}>Start an exercise</button>
        <p>Simulated teams and vehicles, to learn the console on.</p>
      </fieldset>
    </section>
  `;
}
