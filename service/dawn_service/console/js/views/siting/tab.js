// The Sites tab: where relays should go, before any team is out.

import { state } from "../../data/store.js";
import { html } from "../../shared/lit.js";
import { empty } from "../pieces.js";
import { sitingAnswer } from "./answer.js";
import { sitingQuestion } from "./question.js";
import { trialCard } from "./trial.js";

export function siting() {
  if (state.past) return empty("Sites are planned only in the present.");
  return html`
    <div class="siting">${sitingQuestion()} ${sitingAnswer()} ${trialCard()}</div>
  `;
}
