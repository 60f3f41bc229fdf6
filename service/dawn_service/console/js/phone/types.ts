// The phones' names for the API's types, and for what their modules pass to each other.
// biome-ignore-all lint/correctness/noUnusedVariables: these are global, and JSDoc uses them

type Outlook = Api["Outlook"];
type Briefing = Narrowed<Api["Briefing"], { vehicle: LiveVehicle }>;
type Surroundings = Api["Surroundings"];

/** A fix, its error in metres, and the `uptime` when it was measured. */
type Reading = Place & { accuracy: number; takenAt: number };

/** A place, and when the phone was there by the service's clock. */
type DatedPlace = Place & { at: number };

/** What a person said, or a routine `fix`. Its `label` names it to that person. */
type Message = { kind: string; label: string; body: Record<string, unknown> };
/** `at` is on the service's clock, as well as was known. `moment` is an `uptime` of `pageLoad`. */
type Unsent = Message & { id: string; at: number; moment: number; pageLoad: number };

/** The service puts this before the service worker's code. */
declare const RELEASE: { version: string; files: Record<string, string> };
