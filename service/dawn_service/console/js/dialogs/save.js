import { current, here } from "../data/store.js";
import { request } from "../shared/api.js";

const KEEP_BLOB_MS = 60_000;

/**
 * Hands the browser a file to download.
 * @param {Blob} content @param {string} name
 */
export function save(content, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(content);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_BLOB_MS);
}

/**
 * By fetch, since a plain link cannot carry the token.
 * @param {string} path Under the incident. It ends with the file's name.
 * @param {object} [question] What the file is to be of.
 */
export async function download(path, question) {
  const headers = { "Content-Type": "application/json" };
  const options = question ? { method: "POST", body: JSON.stringify(question), headers } : {};
  const response = await request(`/api/v1${here(path)}`, options);
  const { id, exercise } = current().incident;
  save(await response.blob(), `${exercise ? "EXERCISE-" : ""}${id}-${path.split("/").at(-1)}`);
}
