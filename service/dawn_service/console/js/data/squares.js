// Over twice a grid's width, so that negative columns have keys of their own too.
const MOST_COLUMNS = 2 ** 20;

/** @param {Cell} cell */
export const keyOf = ({ row, col }) => row * MOST_COLUMNS + col;

/** The squares that anything is known of. */
export class Squares {
  /** @type {Map<number, Square>} */
  known = new Map();
  /** @type {Map<number, Square>} */
  busy = new Map();
  /** Never falls, so that a shade keeps its meaning as work goes on. */
  mostCi = 0;
  version = 0;

  /** @param {SquareTable} table */
  static of({ row, col, state, ci, responders, state_at, priority, teams }) {
    const squares = new Squares();
    squares.put(
      row.map((_, n) => ({
        row: row[n],
        col: col[n],
        state: state[n],
        ci: ci[n],
        responders: responders[n],
        state_at: state_at[n],
        priority: priority[n],
        teams: teams[n],
      })),
    );
    return squares;
  }

  /** @param {Square[]} changed */
  put(changed) {
    for (const square of changed) {
      const key = keyOf(square);
      this.known.set(key, square);
      if (square.state === "busy") this.busy.set(key, square);
      else this.busy.delete(key);
      this.mostCi = Math.max(this.mostCi, square.ci ?? 0);
    }
    this.version += 1;
  }
}
