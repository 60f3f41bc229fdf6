// The console's names for the API's types, which `make console-types` generates. This is not a
// .d.ts file, since tsc would skip checking that and let a renamed model pass.
// biome-ignore-all lint/correctness/noUnusedVariables: these are global, and JSDoc uses them

type Api = import("../../../../build/api").Schemas;

/** `Base` with some of its fields given a narrower type. */
type Narrowed<Base, Fields> = Omit<Base, keyof Fields> & Fields;
/** What the live and past forms share, with the fields that only the live one has as optional. */
type LiveOrPast<Live, Past> = Pick<Live, keyof Live & keyof Past> & Partial<Live>;

type About = Api["About"];
type AfterAction = Api["AfterAction"];
type Alert = Api["Alert"];
type Background = Api["BackgroundSummary"];
type Choice = Api["Choice"];
type Closure = Api["NamedClosure"];
type Code = Api["Code"];
type Contours = Api["Contours"];
type Device = Api["IssuedDevice"];
type Elevation = Api["ElevationSummary"];
type Fix = Api["Fix"];
type Forecast = Api["Forecast"];
type Gateway = Api["NamedGateway"];
type Guess = Api["Guess"];
type Heading = Api["Heading"];
type ImportLayer = Api["LayerSummary"];
type Incident = Api["IncidentRecord"];
type LaidGrid = Api["LaidGrid"];
type LoadedNoGo = Api["LoadedNoGo"];
type LogEntry = Api["LogEntry"];
type Login = Api["LoginRecord"];
type Mast = Api["NamedMast"];
type MeshChannel = Api["MeshChannel"];
type NewDevice = Api["NewDevice"];
type NewMeshChannel = Api["NewMeshChannel"];
type TeamLine = Api["TeamLine"];
type PlaceReading = Api["Places"]["items"][number];
type Places = Api["Places"];
type Plan = Api["PlanRecord"];
type Preview = Api["Preview"];
type Profile = Api["GroundProfile"];
type RadioCheck = Api["LoggedCheck"];
type RadioFindings = Api["RadioFindings"];
type RangeTestResult = Api["RangeTestResult"];
type Reach = Api["Reach"];
type Reject = Api["Reject"];
type RoadCount = Api["RoadCount"];
type Sample = Omit<Api["Sample"], "dark_squares">;
type SearchArea = Api["SearchArea"];
type ShiftBriefing = Api["ShiftBriefing"];
type ChosenSite = Api["ChosenSite"];
type SiteProfile = Api["SiteProfile"];
type SitingAnswer = Api["SitingAnswer"];
type SitingProgress = Api["SitingProgress"];
type TriedSite = Api["TriedSite"];
type Zone = Api["Zone"];
type Spread = Api["Spread"];
type SquareTable = Api["SquareTable"];
type Street = Api["Street"];
type TeamFix = Api["TrackPoint"];
type TeamReport = Api["LoggedReport"];
type Token = Api["TokenRecord"];
type UpdateSummary = Api["UpdateSummary"];

type Place = Pick<Fix, "lat" | "lon">;
type Page<T> = Narrowed<Api["Page_Fix_"], { items: T[] }>;
type Square = { [Field in keyof SquareTable]: SquareTable[Field][number] };
type Cell = Pick<Square, "row" | "col">;
type DarkSquare = LiveOrPast<Api["ExplainedDarkSquare"], Api["PastDarkSquare"]>;

// The API has one model for both actions, whose waypoint is null in a `standby`.
type Goto = Api["Order"] & Place & { action: "goto"; usng: string; tolerance_m: number };
type Order = Goto | (Api["Order"] & { action: "standby" });
type IssuedOrder = Api["IssuedOrder"] & Order;
type Held = Narrowed<Api["Held"], { orders: Record<string, Order> }>;

type PastVehicle = Narrowed<Api["PastVehicle"], { order: Order | null }>;
type LiveVehicle = Narrowed<Api["VehicleView"], { order: Order | null }>;
type Vehicle = LiveOrPast<LiveVehicle, PastVehicle> &
  Pick<LiveVehicle, "position_source" | "position_is_fresh">;
type Snapshot = Narrowed<Api["Snapshot"], { vehicles: PastVehicle[]; no_go: { items: NoGo[] } }>;

type LiveTeam = Api["TeamView"];
type Team = LiveOrPast<LiveTeam, Api["PastTeam"]>;

type Outline = GeoJSON.Polygon | GeoJSON.MultiPolygon;
type Roads = GeoJSON.FeatureCollection<GeoJSON.LineString>;
type NoGo = Narrowed<Api["NamedNoGo"], { geometry: Outline }>;
