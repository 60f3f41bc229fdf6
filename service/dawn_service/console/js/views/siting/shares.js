// An answer's shares, for the screen and for paper.

import { svg } from "/assets/vendor/lit-html/lit-html.js";
import { counted, percent } from "../../shared/format.js";
import { html, nothing } from "../../shared/lit.js";

const [WIDTH, HEIGHT, TOP, FLOOR] = [350, 62, 12, 49];
const MOST_BAR_WIDTH = 70;
const LEAST_LABEL_WIDTH = 28;

/**
 * They add up to 100%, and what is dark is never rounded away.
 * @param {SitingAnswer} answer
 */
export function heardWords({ covered_share, overlap }) {
  const twoShare = Math.min(overlap.two.share, covered_share);
  const [some, two] = [covered_share, twoShare].map((share) => Number.parseInt(percent(share), 10));
  return `${100 - some}% hears no relay, ${some - two}% one, and ${two}% two or more.`;
}

/**
 * With one relay more than was asked for, where the search tried that.
 * @param {SitingAnswer} answer
 */
const sharesOf = ({ curve, next_share }) => (next_share === null ? curve : [...curve, next_share]);

/** @param {SitingAnswer} answer */
export const curveWords = (answer) =>
  sharesOf(answer)
    .map((share, n) => `${percent(share)} with ${n ? n + 1 : "1 relay"}`)
    .join(", ");

/** @param {SitingAnswer} answer */
export function curveChart(answer) {
  const shares = sharesOf(answer);
  if (shares.length < 2) return nothing;
  const step = Math.min(WIDTH / shares.length, MOST_BAR_WIDTH);
  const labelEvery = Math.ceil(LEAST_LABEL_WIDTH / step);
  const bars = shares.map((share, n) => {
    const [left, height] = [n * step, share * (FLOOR - TOP)];
    const name = step > 2 * LEAST_LABEL_WIDTH ? counted(n + 1, "relay") : n + 1;
    const labels = svg`
      <text x=${left + step / 2} y=${FLOOR - height - 2}>${percent(share)}</text>
      <text x=${left + step / 2} y=${HEIGHT - 2}>${name}</text>
    `;
    return svg`
      <rect class=${n < answer.sites.length ? "" : "further"} x=${left + 2} y=${FLOOR - height} width=${step - 4} height=${height} />
      ${(shares.length - 1 - n) % labelEvery ? nothing : labels}
    `;
  });
  return html`
    <svg
      class="curve"
      viewBox="0 0 ${WIDTH} ${HEIGHT}"
      role="img"
      aria-label="Covered: ${curveWords(answer)}"
    >
      ${bars}
    </svg>
  `;
}
