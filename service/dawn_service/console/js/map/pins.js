// Pins that can be dragged, to see what a vehicle would cover from somewhere else.

import { tryPlace } from "../data/reach.js";
import { mayChange, state } from "../data/store.js";
import { waypointOf } from "../shared/orders.js";
import * as L from "./leaflet.js";

/**
 * Those of the pinned vehicles, and a loose one at the chosen vehicle's waypoint.
 * @returns {Map<string, Place>}
 */
function pinPlaces() {
  const places = new Map();
  for (const vehicle of mayChange() && !state.sketch ? state.vehicles.values() : []) {
    if (vehicle.id === state.trial?.vehicle) places.set(vehicle.id, state.trial.place);
    else if (vehicle.pin) places.set(vehicle.id, vehicle.pin);
    else if (vehicle.id === state.selection?.vehicle)
      places.set(vehicle.id, waypointOf(vehicle) ?? vehicle);
  }
  return places;
}

/**
 * Returns a function that brings the pins up to date.
 * @param {L.Map} map
 * @param {(vehicle: string, place: Place) => void} onDrop
 */
export function pinLayer(map, onDrop) {
  /** @type {Map<string, L.Marker>} */
  const pins = new Map();
  let dragged = "";

  /** @param {string} id @param {Place} start */
  function add(id, start) {
    const icon = L.divIcon({ className: "pin", iconSize: [26, 28], iconAnchor: [13, 34] });
    const title = `Drag to pin ${id} elsewhere`;
    // The keyboard has the vehicle's Pin button, which previews as well.
    const pin = L.marker([start.lat, start.lon], { icon, title, draggable: true, keyboard: false });
    const place = () => ({ lat: pin.getLatLng().lat, lon: pin.getLatLng().wrap().lng });
    pin.on("dragstart drag", () => {
      dragged = id;
      tryPlace(id, place());
    });
    pin.on("dragend", () => {
      dragged = "";
      onDrop(id, place());
    });
    pins.set(id, pin);
    return pin.addTo(map);
  }

  return () => {
    if (dragged) return;
    const places = pinPlaces();
    for (const [id, pin] of pins) {
      if (places.has(id)) continue;
      pin.remove();
      pins.delete(id);
    }
    for (const [id, place] of places) {
      const pin = (pins.get(id) ?? add(id, place)).setLatLng([place.lat, place.lon]);
      pin.getElement()?.classList.toggle("loose", !state.vehicles.get(id)?.pin);
    }
  };
}
