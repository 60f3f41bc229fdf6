import { request } from "../shared/api.js";

/** @typedef {{id: string, kind: string, data: any}} StreamEvent */

// The service sends a comment every 15 s when it has nothing else to say.
const SILENCE_LIMIT_MS = 20_000;

/**
 * Server-sent events by fetch, since EventSource cannot send a token. Starts with `open`.
 * @param {string} path
 * @param {string} lastId
 * @param {AbortController} control
 * @returns {AsyncGenerator<StreamEvent>}
 */
export async function* events(path, lastId, control) {
  /** @template T @param {Promise<T>} waited */
  function unlessSilent(waited) {
    const timer = setTimeout(() => control.abort(), SILENCE_LIMIT_MS);
    return waited.finally(() => clearTimeout(timer));
  }

  const headers = new Headers(lastId ? { "Last-Event-ID": lastId } : {});
  const { body } = await unlessSilent(
    request(`/api/v1${path}`, { headers, signal: control.signal }),
  );
  if (!body) return;
  yield { id: lastId, kind: "open", data: null };
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const { value } = await unlessSilent(reader.read());
    if (value === undefined) return;
    const blocks = (unfinished + value).split("\n\n");
    unfinished = blocks.pop() ?? "";
    for (const block of blocks) {
      const kind = field(block, "event");
      if (kind) yield { id: field(block, "id"), kind, data: JSON.parse(field(block, "data")) };
    }
  }
}

/** @param {string} block @param {string} name */
function field(block, name) {
  const lines = block.split("\n").filter((line) => line.startsWith(`${name}: `));
  return lines.map((line) => line.slice(name.length + 2)).join("\n");
}
