import { run } from "../phone/run.js";
import { Duty } from "./duty.js";
import { driverView } from "./view.js";

run({
  holder: "vehicle",
  pollMs: 2000,
  connect: (incident, id) => new Duty(incident, id),
  view: (duty) => ({ title: duty.vehicle?.name ?? duty.id, body: driverView(duty) }),
});
