// What has yet to get through, oldest first.

import { randomId } from "../shared/api.js";
import { serviceTime, uptime } from "../shared/clock.js";
import { keep, recall } from "./storage.js";

export const MAX_MESSAGES = 200;
// After an outage the present place waits behind these, so they are few.
const MAX_FIXES = 20;

/** @param {Unsent} item */
const isFix = ({ kind }) => kind === "fix";

/** Its time by the service's clock, which may be better known now than then. @param {Unsent} item */
export const timeOf = ({ at, moment, pageLoad }) =>
  new Date(pageLoad === performance.timeOrigin ? serviceTime(moment) : at).toISOString();

/** @param {Message} message @param {number} moment @returns {Unsent} */
const dated = (message, moment) => ({
  ...message,
  at: serviceTime(moment),
  moment,
  pageLoad: performance.timeOrigin,
  id: randomId(),
});

export class Outbox {
  /** @param {string} key */
  constructor(key) {
    this.key = key;
  }

  /** @returns {Unsent[]} */
  get items() {
    return recall(this.key) ?? [];
  }

  /** What a person said, as against routine fixes. */
  get messages() {
    return this.items.filter((item) => !isFix(item));
  }

  /**
   * False if there is no room. Fixes always fit: the trail is thinned.
   * @param {Message} message
   * @param {number} moment The `uptime` when it was true.
   */
  add(message, moment = uptime()) {
    if (message.kind !== "fix" && this.messages.length >= MAX_MESSAGES) return false;
    const items = [...this.items, dated(message, moment)];
    const spare = leastMissed(items.filter(isFix));
    keep(
      this.key,
      items.filter((item) => item !== spare),
    );
    return true;
  }

  /** Ahead of all else, in place of any of its kind. It always fits. @param {Message} message */
  addUrgent(message) {
    const others = this.items.filter(({ kind }) => kind !== message.kind);
    keep(this.key, [dated(message, uptime()), ...others]);
  }

  /** @param {(item: Unsent) => boolean} isDone */
  remove(isDone) {
    keep(
      this.key,
      this.items.filter((item) => !isDone(item)),
    );
  }
}

/** Of too many fixes, the one whose loss leaves the shortest gap. @param {Unsent[]} fixes */
function leastMissed(fixes) {
  if (fixes.length <= MAX_FIXES) return null;
  const gaps = fixes.slice(2).map((next, before) => next.at - fixes[before].at);
  return fixes[gaps.indexOf(Math.min(...gaps)) + 1];
}
