import { act } from "../data/act.js";
import { caption } from "../data/caption.js";
import { alertsAboutPeople } from "../data/judge.js";
import { timeAhead, viewAt } from "../data/past.js";
import { isLinked, isLive, mayChange, state } from "../data/store.js";
import { now } from "../shared/clock.js";
import { clockTime, counted, timeAgo } from "../shared/format.js";
import { html, keyed, nothing } from "../shared/lit.js";

export const banners = () => html`
  ${linkBanner()} ${timeBanner()} ${heldBanner()} ${closedBanner()} ${captionBanner()}
`;

function captionBanner() {
  if (!caption || (state.loaded && !isLive()) || state.viewedAt !== null) return nothing;
  return html`
    <div class="caption">
      <p>Teams reach command only through relay vehicles. DAWN decides where those drive.</p>
      <p role="status">${caption}</p>
    </div>
  `;
}

function linkBanner() {
  if (isLive() || (!state.loaded && state.answering && !state.healthError)) return nothing;
  const [unread] = state.unread;
  let cause = "The link to the service is lost.";
  if (state.healthError) cause = `Part of the service is down: ${state.healthError}.`;
  else if (state.answering && state.streaming && unread)
    cause = `Cannot read ${unread[0]}: ${unread[1]}`;
  const when = `${clockTime(state.liveAt)}, ${timeAgo(state.liveAt, now())}`;
  const since = `${isLinked() ? "All was last well at" : "What you see is from"} ${when}.`;
  return html`
    <div class="banner lost">
      <p role="alert">
        <strong>NOT LIVE</strong>
        ${cause}
      </p>
      <p>${state.liveAt ? since : ""} Trying again…</p>
    </div>
  `;
}

function timeBanner() {
  const ahead = timeAhead();
  if (!state.past && !ahead) return nothing;
  const open = alertsAboutPeople().length;
  let worstNow = open ? ` Now, ${counted(open, "alert")} about people.` : "";
  if (state.dark.length) worstNow = ` Now, ${counted(state.dark.length, "square")} dark.`;
  const words = state.past
    ? html`
        <strong>Looking back</strong>
        to ${clockTime(state.past.at)}.${worstNow}
      `
    : html`
        <strong>Forecast</strong>
        for ${clockTime(ahead ?? 0)}. Dots mark the squares likely to be busy; the rest is now.
      `;
  return html`
    <div class="banner past">
      <p>${words}</p>
      <button @click=${() => viewAt(null)}>Back to now</button>
    </div>
  `;
}

function heldBanner() {
  const { held } = state;
  if (!held?.plan || state.past) return nothing;
  const orders = counted(Object.keys(held.orders).length, "order");
  const approve = () => act(`Approved ${orders}.`, "POST", `/plans/${held.plan}/approve`);
  // Keyed, so that a press that began on one plan cannot end as the approval of the next.
  const button = html`
    <button class="primary" ?disabled=${!mayChange() || !isLinked()} @click=${approve}>
      Approve ${orders}
    </button>
  `;
  return html`
    <div class="banner held">
      <p role="status">
        <strong>Dispatch is held.</strong>
        Waiting for approval: ${orders}.
      </p>
      ${keyed(held.plan, button)}
    </div>
  `;
}

function closedBanner() {
  const closedAt = state.incident?.closed_at;
  if (!closedAt) return nothing;
  return html`
    <div class="banner">
      <p>
        <strong>Closed</strong>
        at ${clockTime(closedAt)}. Reports are rejected and vehicles stand by.
      </p>
    </div>
  `;
}
