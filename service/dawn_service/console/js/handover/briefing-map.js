// What the briefing shows on the printed map.

import { searchRadiusM } from "../data/contact.js";
import { current, state } from "../data/store.js";
import { counted } from "../shared/format.js";
import { Frame, nearTheGrid } from "./map-frame.js";
import { circle, path, printedMap } from "./printed-map.js";

const SIZE_MM = { width: 112, height: 80 };
const MIN_SEARCH_RADIUS = 3;
const MIN_SQUARE_SIDE = 0.6;

/** @param {ShiftBriefing} briefing */
export function briefingMap({ parties, stations, heading }) {
  const placed = /** @type {(TeamLine & Place)[]} */ (parties.filter(({ usng }) => usng));
  const near = nearTheGrid([...placed, ...stations]);
  const beyond = placed.length + stations.length - near.length;
  const frame = new Frame(near, { ...SIZE_MM, leastHeightM: 3 * current().incident.range_m });
  const marks = [
    ...placed.flatMap((people) =>
      people.team
        ? [{ shape: people.dark ? "dark" : "team", name: people.name, place: people }]
        : [],
    ),
    ...stations.map((station) => {
      const shape = station.is_fixed ? "fixed" : station.in_trouble ? "trouble" : "relay";
      return { shape, name: station.name, place: station };
    }),
  ];
  const squares = (/** @type {boolean} */ isDark) =>
    placed
      .flatMap(({ dark, squares }) => (dark === isDark ? squares : []))
      .map((square) => squareOutline(frame, square))
      .join("");
  const drives = stations.flatMap(({ lon, lat, waypoint: to }) =>
    to ? [[{ lon, lat }, to].map((end) => [end.lon, end.lat])] : [],
  );
  const searchAreas = placed.flatMap(({ team, contact }) => {
    const area = contact === "lost" && state.teams.get(team ?? "")?.may_be;
    if (!area) return [];
    const radius = searchRadiusM(area, Date.parse(heading.at)) * frame.mmPerM;
    return circle(...frame.of(area), Math.max(radius, MIN_SEARCH_RADIUS));
  });
  return printedMap(frame, {
    label: "Map of teams and relays",
    marks,
    key: {
      team: "Team",
      dark: "Dark team",
      ...(searchAreas.length ? { "search-area": "May be here" } : {}),
      "busy-square": "Busy",
      "dark-square": "Dark",
      relay: "Relay",
      trouble: "In trouble",
      fixed: "Mast, command post",
    },
    areas: [path("busy-square", squares(false)), path("dark-square", squares(true))],
    lines: [path("search-area", searchAreas.join("")), path("drive", frame.path(drives))],
    warning: beyond ? `Beyond this map: ${counted(beyond, "mark")}.` : "",
  });
}

/**
 * A square too small to be seen is enlarged.
 * @param {Frame} frame @param {number[]} square
 */
function squareOutline(frame, [row, col]) {
  const { grid } = current();
  const side = Math.max(1, MIN_SQUARE_SIDE / (grid.laid.square_m * frame.mmPerM));
  const corners = [
    grid.place(row, col),
    grid.place(row, col + side),
    grid.place(row + side, col + side),
    grid.place(row + side, col),
  ];
  return `${frame.pathThrough([corners])}z`;
}
