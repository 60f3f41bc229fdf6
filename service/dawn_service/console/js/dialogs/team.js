import { here, state } from "../data/store.js";
import { newTeamId, teamsCalled } from "../data/teams.js";
import { call } from "../shared/api.js";
import { now } from "../shared/clock.js";
import { idOf } from "../shared/ids.js";
import { html } from "../shared/lit.js";
import { openDialog } from "./dialog.js";
import { field, idField, numberField } from "./fields.js";
import { placeField, placeIn } from "./place.js";
import { listAdded, uploadDialog } from "./upload.js";

/** @param {string} name @param {string} [ownId] */
function checkIsFree(name, ownId) {
  const other = teamsCalled(name).find(({ id }) => id !== ownId);
  if (other) throw new Error(`${other.name} (${other.id}) is already on the roster.`);
}

export function teamDialog() {
  openDialog({
    title: "Add a team",
    verb: "Add",
    body: (dialog) => html`
      ${field("Name", "name", { placeholder: "Comm 1" })} ${numberField("Responders", "responders")}
      ${idField(dialog.text("name") && newTeamId(dialog.text("name")), "As its devices send it")}
    `,
    async submit(dialog) {
      const name = dialog.text("name");
      checkIsFree(name);
      const id = dialog.text("id") ? idOf(dialog.text("id"), "team") : newTeamId(name);
      const holder = state.teams.get(id);
      if (holder) throw new Error(`${holder.name} already has the id ${id}.`);
      await call("PUT", here(`/teams/${id}`), { name, responders: dialog.number("responders") });
      return `${name} is on the roster.`;
    },
  });
}

export const rosterDialog = () =>
  uploadDialog({
    title: "Add a list of teams",
    kinds: "CSV or xlsx with name, responders and perhaps id, lat and lon",
    method: "POST",
    path: "/teams",
    done: listAdded("team"),
  });

/** @param {Team} team */
export function editTeamDialog({ id, name, responders }) {
  openDialog({
    title: `Edit ${name}`,
    verb: "Save",
    body: () => html`
      ${field("Name", "name", { value: name })}
      ${numberField("Responders", "responders", { value: responders ?? undefined, optional: responders === null })}
    `,
    async submit(dialog) {
      const edited = { name: dialog.text("name"), responders: dialog.number("responders") };
      if (edited.name !== name) checkIsFree(edited.name, id);
      // A report may have counted it meanwhile.
      if (edited.responders === responders) edited.responders = undefined;
      await call("PUT", here(`/teams/${id}`), edited);
      return `${edited.name} is saved.`;
    },
  });
}

/** @param {Team} team */
export function destinationDialog({ id, name }) {
  openDialog({
    title: `Destination of ${name}`,
    verb: "Set destination",
    body: (dialog) => html`
      ${placeField(dialog)} ${numberField("Arrives in (min)", "minutes", { optional: true })}
    `,
    async submit(dialog) {
      const minutes = dialog.number("minutes");
      await call("PUT", here(`/teams/${id}/destination`), {
        ...(await placeIn(dialog)),
        arrive_at: minutes === undefined ? undefined : new Date(now() + minutes * 60_000),
      });
      return `The destination of ${name} is set.`;
    },
  });
}

/** @param {Team} team */
export function checkOutDialog({ id, name }) {
  openDialog({
    title: `Check out ${name}?`,
    verb: "Check out",
    body: () => html`
      <p>Do this only once all its people are back. No relay is kept for it afterwards.</p>
    `,
    async submit() {
      await call("DELETE", here(`/teams/${id}`));
      return `${name} is checked out.`;
    },
  });
}
