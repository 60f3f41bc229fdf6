// Asks how teams' messages travel, which decides whether hearing a team proves that it has cover.

import { act } from "../data/act.js";
import { caption } from "../data/caption.js";
import { current, mayChange, state, update } from "../data/store.js";
import { html, nothing } from "../shared/lit.js";

// "No" is the setting's default, so only this browser can know that it was given as an answer.
function answeredKey() {
  const { id, created_at } = current().incident;
  return `dawn.asked-about-radio.${id}.${created_at}`;
}

function noteRadioAnswer() {
  localStorage.setItem(answeredKey(), "yes");
  update();
}

/** @param {boolean} byRadio */
async function answer(byRadio) {
  const meaning = byRadio
    ? "Hearing a team now shows that it has cover."
    : "Hearing a team is no proof of cover.";
  const body = { reports_by_radio: byRadio };
  if (await act(`${meaning} Settings can change that.`, "PATCH", "", body)) noteRadioAnswer();
}

export function radioQuestion() {
  const { reports_by_radio } = current().incident;
  const isAnswered = reports_by_radio || localStorage.getItem(answeredKey());
  if (isAnswered || !mayChange() || !state.teams.size || caption) return nothing;
  return html`
    <h2>How do teams’ messages reach you?</h2>
    <p>If they come only through your relays, then a team that is heard has radio cover.</p>
    <div class="actions">
      <button @click=${() => answer(true)}>By radio, through the relays</button>
      <button @click=${() => answer(false)}>By cell or satellite, or a mix</button>
    </div>
  `;
}
