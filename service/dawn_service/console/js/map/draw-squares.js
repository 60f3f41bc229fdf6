// The squares that have people in them.

import { silentSquares } from "../data/contact.js";
import { keyOf } from "../data/squares.js";
import { isOver, scene, state } from "../data/store.js";
import { darkSquares, isUnreported } from "./alarms.js";
import { Labels } from "./labels.js";
import { palette, stripes } from "./palette.js";

/**
 * @typedef {import("./pen.js").Pen} Pen
 * @typedef {import("./view.js").GridView} GridView
 */

const LEAST_SIDE = { busy: 3, dark: 8, figures: 17, unhidden: 48 };
const DARK_CORE = 10;
const TOP_RIGHT_CORNER = [
  [0, -1],
  [1, -1],
  [1, 0],
];
const STAR = Array.from({ length: 10 }, (_, n) =>
  [Math.sin, Math.cos].map((wave) => -wave((n * Math.PI) / 5) * (n % 2 ? 0.45 : 1)),
);

/**
 * Grey where a team is silent, or once the incident is over, since blue would say that they are covered.
 * @param {Pen} pen
 * @param {GridView} view
 */
export function drawBusy(pen, view) {
  const side = Math.max(view.side - 1, LEAST_SIDE.busy);
  pen.squares(
    view.visible(scene().squares.busy.values()),
    side,
    palette()[isOver() ? "edge" : "busy"],
  );
  pen.squares(view.visible(silentSquares()), side, palette().edge);
}

/**
 * Never too small to see, and striped so as not to rest on colour.
 * @param {Pen} pen
 * @param {GridView} view
 */
export function drawDark(pen, view) {
  const colours = palette();
  const side = Math.max(view.side - 1, LEAST_SIDE.dark);
  const shown = view.visible(darkSquares());
  pen.squares(shown, side + 12, colours.dark, 0.25);
  pen.squares(shown, side + 4, colours.ink);
  pen.squares(shown, side, stripes(colours.dark, colours["dark-stripe"]));
}

/**
 * The middles of dark squares again, over the marks that could hide a small one.
 * @param {Pen} pen
 * @param {GridView} view
 * @param {import("./pen.js").Point[]} darkTeams A head count gives way to their marks.
 */
export function drawDarkCores(pen, view, darkTeams) {
  const colours = palette();
  const shown = view.visible(darkSquares());
  const side = Math.min(Math.max(view.side - 1, LEAST_SIDE.dark), DARK_CORE);
  if (view.side < LEAST_SIDE.unhidden)
    pen.squares(shown, side, stripes(colours.dark, colours["dark-stripe"]));
  const { squares, at } = scene();
  const marked = new Labels(view.size);
  for (const mark of darkTeams) marked.take(mark, DARK_CORE);
  pen.font(figureSize(view), 700);
  for (const centre of shown) {
    const square = squares.busy.get(keyOf(centre.cell));
    if (square && isUnreported(square, at)) drawStale(pen, view, centre);
    if (view.side >= LEAST_SIDE.figures && marked.isFree(centre, 16, 16))
      pen.text(String(square?.responders ?? "!"), centre, "#fff", colours["dark-stripe"]);
  }
}

/** @param {GridView} view */
const figureSize = (view) => Math.min(view.side * 0.48, 16);

/** @param {GridView} view */
const halfSide = (view) => Math.max(view.side - 1, LEAST_SIDE.busy) / 2;

/** @param {Pen} pen @param {GridView} view @param {import("./pen.js").Point} centre */
function drawStale(pen, view, { x, y }) {
  const half = halfSide(view);
  const corner = Math.min(half, 11);
  pen
    .shape({ x: x + half - corner, y: y - half + corner }, TOP_RIGHT_CORNER, corner)
    .fill(palette().stale);
}

/**
 * Head counts, stale reports, priorities and the selection.
 * @param {Pen} pen
 * @param {GridView} view
 * @param {Labels} labels
 */
export function drawNotes(pen, view, labels) {
  const colours = palette();
  const { squares, at } = scene();
  const darkKeys = new Set(darkSquares().map(keyOf));
  const half = halfSide(view);
  pen.font(figureSize(view), 700);
  for (const { cell, x, y } of view.visible(squares.busy.values())) {
    const isDark = darkKeys.has(keyOf(cell));
    if (!isDark && isUnreported(cell, at)) drawStale(pen, view, { x, y });
    if (view.side < LEAST_SIDE.figures) continue;
    labels.take({ x, y }, Math.min(view.side, 22));
    if (!isDark) pen.text(String(cell.responders ?? ""), { x, y }, colours["on-busy"]);
    if (cell.priority > 1) {
      pen
        .shape({ x: x - half + 3, y: y - half + 3 }, STAR, 6)
        .stroke(colours.surface, 2)
        .fill(colours.ink);
    }
  }
  for (const centre of view.visible(state.selection?.cell ? [state.selection.cell] : [])) {
    pen
      .square(centre, Math.max(view.side, 10) + 6)
      .stroke(colours.surface, 6)
      .stroke(colours.focus, 3);
  }
}
