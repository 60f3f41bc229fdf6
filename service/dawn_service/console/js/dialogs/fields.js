import { html, nothing } from "../shared/lit.js";

/**
 * @typedef {object} Extras
 * @property {string | number} [value]
 * @property {string} [hint]
 * @property {string} [placeholder]
 * @property {boolean} [optional]
 * @property {string} [pattern]
 * @property {string} [type]
 * @property {string} [list] The id of a datalist.
 */

/** @param {string} label @param {string} name @param {Extras} [extras] */
export const field = (
  label,
  name,
  { value, hint, placeholder, optional, pattern, type, list } = {},
) => html`
  <div class="field">
    <label for="field-${name}">${label}</label>
    <input
      id="field-${name}"
      name=${name}
      type=${type ?? "text"}
      step=${type === "number" ? "any" : nothing}
      value=${value ?? nothing}
      placeholder=${placeholder ?? nothing}
      pattern=${pattern ?? nothing}
      list=${list ?? nothing}
      ?required=${!optional}
      spellcheck="false"
      aria-describedby="hint-${name}"
    />
    <small id="hint-${name}">${hint}</small>
  </div>
`;

/**
 * The optional field named `id`, in which a name does as well.
 * @param {string} placeholder
 * @param {string} [hint]
 */
export const idField = (placeholder, hint = "For links and scripts") =>
  field("Id", "id", { optional: true, placeholder, hint });

/** @param {string} label @param {string} name @param {Extras} [extras] */
export const numberField = (label, name, extras) =>
  field(label, name, { ...extras, type: "number" });

/**
 * @param {string} label
 * @param {string} name
 * @param {[value: string, words: string][]} options
 * @param {string} [chosen]
 */
export const choice = (label, name, options, chosen) => html`
  <div class="field">
    <label for="field-${name}">${label}</label>
    <select id="field-${name}" name=${name}>
      ${options.map(
        ([value, words]) => html`
          <option value=${value} ?selected=${value === chosen}>${words}</option>
        `,
      )}
    </select>
  </div>
`;

/** @param {string} label @param {string} name @param {boolean} checked */
export const tick = (label, name, checked) => html`
  <label class="option">
    <input type="checkbox" name=${name} ?checked=${checked} />
    ${label}
  </label>
`;

export const exerciseTick = () =>
  tick("This is an exercise, not a real incident", "exercise", false);

/** @param {string} name */
export const heightUnit = (name) =>
  choice("Heights are in", name, [
    ["", "What the files say, or else metres"],
    ["m", "Metres"],
    ["ft", "Feet"],
  ]);

/** @param {Place} place */
export const placeText = ({ lat, lon }) => `${lat.toFixed(6)}, ${lon.toFixed(6)}`;

/** @param {File[]} files @param {(files: File[]) => void} take @param {string} kinds */
export function dropZone(files, take, kinds) {
  /** @param {Event & {target: HTMLInputElement}} event */
  function chosen(event) {
    event.stopPropagation();
    take([...(event.target.files ?? [])]);
    event.target.value = "";
  }
  return html`
    <label
      class="drop-zone"
      @drop=${(/** @type {DragEvent} */ event) => take([...(event.dataTransfer?.files ?? [])])}
    >
      <input type="file" multiple @change=${chosen} />
      <strong>Drop files here, or choose them</strong>
      <small>${files.length ? files.map(({ name }) => name).join(", ") : kinds}</small>
    </label>
  `;
}

/** @param {File[]} files @param {(file: File) => string} [partOf] */
export function formOf(files, partOf = () => "files") {
  if (!files.length) throw new Error("Choose a file first.");
  const form = new FormData();
  for (const file of files) form.append(partOf(file), file);
  return form;
}
