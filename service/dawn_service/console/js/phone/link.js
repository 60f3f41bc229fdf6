// A phone's exchange with the service, as both pages have it.

import { call, hasStatus, messageOf, request } from "../shared/api.js";
import { assumeLead, greet, mayHaveSlept, now, serviceTime, uptime } from "../shared/clock.js";
import { Ground } from "./ground.js";
import { noGoAt } from "./no-go.js";
import { keepPage } from "./offline.js";
import { MAX_MESSAGES, Outbox, timeOf } from "./outbox.js";
import { position } from "./position.js";
import { keep, recall } from "./storage.js";

const ANSWER_WITHIN_MS = 6000;
const GREET_EVERY_MS = 60_000;
const LIVE_FOR_MS = 15_000;
const PLACE_HOLDS_MS = 30_000;
const MAX_NOTICES = 5;

assumeLead(recall("clock") ?? 0);

/**
 * @template News What the service last said.
 * @typedef {object} Kept
 * @property {News | null} news
 * @property {number} heardAt When, by the service's clock.
 * @property {DatedPlace} [linked] Where the phone last had a link.
 * @property {Place[]} [relays] Other vehicles and masts, on a driver's page.
 * @property {string} refusal Why the link itself is bad.
 * @property {string[]} notices What was said and not taken.
 */

/**
 * Sends what is unsent, then reads the news. A page says how by
 * overriding `beat`, `deliver` and `read`.
 * @template {{closed: boolean, exercise: boolean}} News
 */
export class Link {
  failure = "";
  /** The `uptime` when the news was asked for. What an earlier page load heard is never live. */
  askedAt = Number.NEGATIVE_INFINITY;
  greetedAt = Number.NEGATIVE_INFINITY;

  /** @param {string} incident @param {"teams" | "vehicles"} kind @param {string} id */
  constructor(incident, kind, id) {
    this.id = id;
    this.incidentPath = `/incidents/${encodeURIComponent(incident)}`;
    this.path = `${this.incidentPath}/${kind}/${encodeURIComponent(id)}`;
    this.outbox = new Outbox(`${this.path}/outbox`);
    this.ground = new Ground(kind, this.path);
    /** @type {DatedPlace | null} */
    this.measured = recall(`${this.path}/measured`);
    /** @type {Kept<News>} */
    this.kept = recall(this.path) ?? { news: null, heardAt: 0, refusal: "", notices: [] };
  }

  get news() {
    return this.kept.news;
  }

  get isLive() {
    return !this.failure && uptime() - this.askedAt < LIVE_FOR_MS;
  }

  /** Neither heard from nor failed, since the page was opened. */
  get isConnecting() {
    return !this.failure && !Number.isFinite(this.askedAt);
  }

  /** False once the incident is closed, or the link revoked. */
  get isOnDuty() {
    return !this.news?.closed && !this.kept.refusal;
  }

  /** The newest that is known of where this phone is. */
  get place() {
    return this.measured;
  }

  /** Where there was cover, by the last news. @returns {Place[]} */
  get knownCover() {
    return [];
  }

  get isInNoGo() {
    return this.place !== null && noGoAt(this.ground.noGo, this.place).isInside;
  }

  /** Keeps the phone's fix, since it may find no other after a reload. */
  keepFix() {
    const { fix } = position();
    if (!fix) return;
    this.measured = { lat: fix.lat, lon: fix.lon, at: serviceTime(fix.takenAt) };
    keep(`${this.path}/measured`, this.measured);
  }

  /** @param {Partial<Kept<News>>} changes */
  remember(changes) {
    keep(this.path, Object.assign(this.kept, changes));
  }

  /** @param {string} words */
  notify(words) {
    this.remember({ notices: [...this.kept.notices, words].slice(-MAX_NOTICES) });
  }

  /** Whether there was room for it. @param {Message} message */
  say(message) {
    if (this.outbox.add(message)) return true;
    this.notify(`“${message.label}” was not kept: ${MAX_MESSAGES} messages are already waiting.`);
    return false;
  }

  /** @param {string} method @param {string} path @param {object} [body] */
  call(method, path, body) {
    return call(method, path, body, ANSWER_WITHIN_MS);
  }

  /**
   * Sends a position or a status. A hidden page adds that it may be paused at any moment.
   * @param {object} body
   */
  send(body) {
    return this.call("POST", this.beat.path, document.hidden ? { ...body, resting: true } : body);
  }

  /** Says that silence will follow. The request outlives a page that is paused or closed. */
  rest() {
    const { path, body } = this.beat;
    request(`/api/v1${path}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ ...body, resting: true }),
      keepalive: true,
    }).catch(() => {}); // with no link, contact is indeed lost
  }

  async exchange() {
    try {
      if (this.failure || mayHaveSlept() || uptime() - this.greetedAt > GREET_EVERY_MS)
        await this.setClock();
      await this.flush();
      const askedAt = uptime();
      const news = await this.read();
      this.remember({ news, heardAt: serviceTime(askedAt), refusal: "" });
      const { place } = this;
      if (place && now() - place.at < PLACE_HOLDS_MS) this.remember({ linked: place });
      Object.assign(this, { askedAt, failure: "" });
    } catch (error) {
      this.failure = messageOf(error);
      if (hasStatus(error, 401, 403, 404)) this.remember({ news: null, refusal: this.failure });
    }
  }

  async setClock() {
    await greet(ANSWER_WITHIN_MS);
    this.greetedAt = uptime();
    keep("clock", now() - Date.now());
    keepPage();
  }

  /** One at a time, so that nothing overtakes what was said before it. */
  async flush() {
    while (this.outbox.items.length) {
      const [item] = this.outbox.items;
      try {
        await this.deliver(item, timeOf(item));
      } catch (error) {
        // These would be refused again, and hold up all the rest.
        if (!hasStatus(error, 409, 413, 422)) throw error;
        if (item.kind !== "fix") this.notify(`“${item.label}” was not taken: ${messageOf(error)}.`);
      }
      this.outbox.remove(({ id }) => id === item.id);
    }
  }

  /** Puts a routine fix in the outbox, if one is due. */
  collect() {}

  /**
   * What needs attention, if anything. The alarm sounds when it changes, or for as long as it insists.
   * @returns {{cause: string, insists?: boolean}}
   */
  get alarm() {
    return { cause: "" };
  }

  /** Where positions go, and one that only shows life. @returns {{path: string, body: object}} */
  get beat() {
    throw new Error("a page must override this");
  }

  /** @param {Unsent} _item @param {string} _at @returns {Promise<void>} */
  deliver(_item, _at) {
    throw new Error("a page must override this");
  }

  /** @returns {Promise<News>} */
  read() {
    throw new Error("a page must override this");
  }
}
