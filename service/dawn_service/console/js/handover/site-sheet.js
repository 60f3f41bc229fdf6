// The sheet for those who will put the relays up, and the same sites as files.

import { assessment, draft, givenSites, linesOfDemand } from "../data/siting.js";
import { current, state } from "../data/store.js";
import { download } from "../dialogs/save.js";
import { stripes } from "../map/palette.js";
import { now } from "../shared/clock.js";
import { degrees, distance, number, percent } from "../shared/format.js";
import { ringsOf, usng } from "../shared/geo.js";
import { html, render } from "../shared/lit.js";
import { curveWords, heardWords } from "../views/siting/shares.js";
import { Frame } from "./map-frame.js";
import { header, printDialog } from "./printed.js";
import { path, printedMap } from "./printed-map.js";

const WIDTH_MM = 189;
// The map gives way to the table, so that a usual number of sites fits on one page.
const HEIGHT_MM = { most: 160, least: 105, perRow: 8, withNoRow: 184 };
const FILES = { kml: "Google Earth, TAK", geojson: "CalTopo", gpx: "a GPS" };
// As in the key's style.
const TINTS = { two: "#a5c8ee", one: "#e3eefa", none: "#fbe3e5" };
const [STRIPE, STRIPE_SCALE, ROUTE_TINT_MM] = ["#b80f22", 1 / 7, 2];

export function openSiteSheet() {
  const given = givenSites();
  const dialog = printDialog({
    title: "Site sheet",
    fields: () =>
      Object.entries(FILES).map(([kind, reader]) => {
        const save = () =>
          download(`/siting/sites.${kind}`, given).catch((error) => dialog.show(error));
        return html`
          <button type="button" @click=${save}>
            ${kind === "geojson" ? "GeoJSON" : kind.toUpperCase()} for ${reader}
          </button>
        `;
      }),
    async answer() {
      const answer = assessment()?.answer;
      if (!answer) throw new Error("The cover is being worked out again. Refresh in a moment.");
      return { answer, map: await siteMap(answer) };
    },
    layOut({ answer, map }, sheet) {
      sheet.classList.add("site-sheet");
      render(page(answer, map), sheet);
    },
  });
}

/** @param {SitingAnswer} answer @param {unknown} map */
function page(answer, map) {
  const { name, exercise, closed_at } = current().incident;
  const heading = { name, exercise, closed_at, at: new Date(now()).toISOString() };
  const curve = curveWords(answer);
  return html`
    ${header("Relay sites", heading)}
    <p class="summary">
      <strong>${answer.text}</strong>
      ${heardWords(answer)}
    </p>
    ${map}
    <table>
      <thead>
        <tr>
          ${[
            "Relay",
            "USNG and WGS84",
            "Ground",
            "Antenna",
            "Link to command",
            "Access",
            "Reaches",
          ].map(
            (title) => html`
              <th>${title}</th>
            `,
          )}
        </tr>
      </thead>
      <tbody>${answer.sites.map(siteRow)} ${fixedRelays().map(fixedRow)}</tbody>
    </table>
    <h4>Assumptions</h4>
    <p>${answer.assumptions.join(" ")} ${curve && `Covered: ${curve}.`}</p>
  `;
}

const fixedRelays = () => [
  ...state.masts.map((mast) => ({ ...mast, role: "A mast that is already there" })),
  ...state.gateways.map((gateway) => ({ ...gateway, role: "Command post" })),
];

/** @param {Place} place @param {string} reference */
const placeCell = (place, reference) => html`
  <td>
    <b>${reference}</b>
    ${degrees(place)}
  </td>
`;

/** @param {ChosenSite} site */
function siteRow(site) {
  const { name, height_m, antenna_m, linked, link, road_m, in_no_go, share, sole_share } = site;
  const hop =
    link &&
    html`
      <b>To ${link.name}</b>
      ${distance(link.distance_m)}, ${number(link.margin_db)} dB to spare
    `;
  const road = road_m === null ? "Not checked" : `${distance(road_m)} from a road`;
  return html`
    <tr>
      <th class="site-name">${name}</th>
      ${placeCell(site, site.usng)}
      <td>${height_m === null ? "Unknown" : `${number(Math.round(height_m))} m`}</td>
      <td>${number(antenna_m)} m</td>
      <td class=${linked === false ? "bad" : ""}>
        ${hop ?? (linked === null ? "Assumed" : "NONE")}
      </td>
      <td class=${in_no_go ? "bad" : ""}>${in_no_go ? "IN A NO-GO AREA" : road}</td>
      <td>
        <b>${percent(share)}</b>
        ${percent(sole_share)} alone
      </td>
    </tr>
  `;
}

/** @param {ReturnType<typeof fixedRelays>[number]} fixed */
const fixedRow = (fixed) => html`
  <tr>
    <th>${fixed.id}</th>
    ${placeCell(fixed, usng(fixed))}
    <td></td>
    <td>${number(fixed.antenna_m ?? current().incident.antenna_m)} m</td>
    <td colspan="3">${fixed.role}</td>
  </tr>
`;

/** @param {SitingAnswer} answer */
function siteMap({ sites, overlap }) {
  const { routes = [] } = draft.demand;
  const fixed = fixedRelays();
  const hops = sites.flatMap((site) => (site.link ? [[site, site.link]] : []));
  const ground = Object.values(overlap)
    .flatMap(({ zone }) => ringsOf(zone).flat())
    .map(([lon, lat]) => ({ lon, lat }));
  const { most, least, perRow, withNoRow } = HEIGHT_MM;
  const roomMm = withNoRow - perRow * (sites.length + fixed.length);
  const size = { width: WIDTH_MM, height: Math.max(least, Math.min(most, roomMm)) };
  const frame = new Frame([...ground, ...sites, ...hops.flat()], size);
  const beyond = fixed.filter((place) => !frame.holds(frame.of(place))).map(({ id }) => id);

  /** @param {CanvasRenderingContext2D} context */
  function tint(context) {
    const hatching = stripes(TINTS.none, STRIPE);
    hatching.setTransform(new DOMMatrix().scale(STRIPE_SCALE));
    context.lineWidth = ROUTE_TINT_MM;
    context.lineJoin = "round";
    for (const heard of /** @type {const} */ (["two", "one", "none"])) {
      const shape = new Path2D(frame.path(ringsOf(overlap[heard].zone)));
      context.fillStyle = heard === "none" ? hatching : TINTS[heard];
      context.strokeStyle = context.fillStyle;
      context.fill(shape, "evenodd");
      if (routes.length) context.stroke(shape);
    }
  }
  return printedMap(frame, {
    label: "Map of the sites and their cover",
    marks: [
      ...sites.map((site) => ({
        shape: site.linked === false ? "trouble" : "relay",
        name: site.name,
        place: site,
      })),
      ...fixed.map((place) => ({ shape: "fixed", name: place.id, place })),
    ],
    key: {
      relay: "Site",
      ...(sites.some(({ linked }) => linked === false) ? { trouble: "Site with no link" } : {}),
      ...(fixed.length ? { fixed: "Mast, command" } : {}),
      ...(hops.length ? { link: "Link" } : {}),
      shadow: "Hears no relay",
      "hears-one": "One",
      "hears-two": "Two or more",
    },
    tint,
    lines: [path("demand", frame.path(linesOfDemand())), path("link", frame.pathThrough(hops))],
    warning: beyond.length ? `Beyond this map: ${beyond.join(", ")}.` : "",
  });
}
