import { teamsMatching } from "../data/teams.js";
import { html } from "../shared/lit.js";
import { field } from "./fields.js";

const MOST_SUGGESTIONS = 8;

/**
 * The optional field named `team`, which suggests names from the roster.
 * @param {import("./dialog.js").Dialog} dialog
 * @param {import("./fields.js").Extras} extras
 */
export function teamNameField(dialog, extras) {
  const suggested = teamsMatching(dialog.text("team")).slice(0, MOST_SUGGESTIONS);
  return html`
    ${field("Team", "team", { ...extras, optional: true, list: "team-names" })}
    <datalist id="team-names">
      ${suggested.map(
        ({ name }) => html`
          <option value=${name}></option>
        `,
      )}
    </datalist>
  `;
}
