// The draft's sites and the place being tried, as markers that can be clicked and dragged.

import { dragTrial, siteTrial, trySite } from "../data/site-trial.js";
import { assessment, draft, isSiting, placeSite } from "../data/siting.js";
import { state } from "../data/store.js";
import * as L from "./leaflet.js";

/**
 * Returns a function that brings the markers up to date.
 * @param {L.Map} map
 */
export function siteMarkers(map) {
  /** By the site's index. Null is for a place that is only being tried. */
  const markers = /** @type {Map<number | null, L.Marker>} */ (new Map());
  let isDragging = false;

  /** @param {number | null} index @param {Place} start */
  function add(index, start) {
    const html = `<b>${index === null ? "?" : index + 1}</b>`;
    const icon = L.divIcon({ className: "site", html, iconSize: [26, 26] });
    const title = `${index === null ? "The place being tried" : `Site ${index + 1}`}: drag to move`;
    // The keyboard has the panel's list, and Enter on the map.
    const marker = L.marker([start.lat, start.lon], {
      icon,
      title,
      draggable: true,
      keyboard: false,
    });
    const place = () => ({ lat: marker.getLatLng().lat, lon: marker.getLatLng().wrap().lng });
    marker.on("click", () => trySite(place(), index));
    marker.on("dragstart drag", () => {
      isDragging = true;
      dragTrial(place(), index);
    });
    marker.on("dragend", () => {
      isDragging = false;
      if (index !== null) placeSite(index, place());
    });
    markers.set(index, marker);
    return marker.addTo(map);
  }

  return () => {
    if (isDragging) return;
    const isShown = isSiting() && state.loaded;
    const trial = isShown ? siteTrial() : null;
    const places = /** @type {Map<number | null, Place>} */ (
      new Map(isShown ? draft.sites.entries() : [])
    );
    if (trial?.index === null) places.set(null, trial.place);
    for (const [index, marker] of markers) {
      if (places.has(index)) continue;
      marker.remove();
      markers.delete(index);
    }
    const assessed = isShown ? assessment()?.answer?.sites : [];
    for (const [index, place] of places) {
      const marker = (markers.get(index) ?? add(index, place)).setLatLng([place.lat, place.lon]);
      const site = index === null ? trial?.answer : assessed?.[index];
      const classes = marker.getElement()?.classList;
      classes?.toggle("tried", index === trial?.index);
      classes?.toggle("locked", index !== null && draft.sites[index].isLocked);
      classes?.toggle("unlinked", site?.linked === false);
    }
  };
}
