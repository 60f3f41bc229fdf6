export * from "/assets/vendor/leaflet/dist/leaflet-src.esm.js";
