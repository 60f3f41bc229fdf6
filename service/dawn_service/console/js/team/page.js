import { run } from "../phone/run.js";
import { TeamPhone } from "./team-phone.js";
import { teamView } from "./view.js";

run({
  holder: "team",
  pollMs: 4000,
  connect: (incident, id) => new TeamPhone(incident, id),
  view: (team) => ({ title: team.news?.name ?? team.id, body: teamView(team) }),
});
