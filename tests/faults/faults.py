"""The ways to break a deployment. Each undoes what it did, as a supervisor or a network would."""

import time
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

import psutil

from tests.faults.checks import check_service_and_vehicles
from tests.faults.field import FLARES
from tests.harness import sql, until

_BROKER_JOBS = ("reports", "positions", "checks", "statuses", "dispatcher")
_JOBS = {
    "ingest": ("reports", "positions", "checks", "statuses"),
    "planner": ("planner",),
    "dispatcher": ("dispatcher", "mesh"),
}


@contextmanager
def paused(*processes):
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()


@contextmanager
def killed(*replicas):
    for replica in replicas:
        replica.kill()
    try:
        yield
    finally:
        for replica in replicas:
            replica.start()


@contextmanager
def broken(wires, how):
    for wire in wires:
        getattr(wire, how)()
    try:
        yield
    finally:
        for wire in wires:
            wire.mend()


@contextmanager
def mid_solve(drill):
    """The planner that is solving. A solve takes milliseconds, so the solvers are held still."""
    planners = drill.deployment.of("planner")
    with paused(*(solver for planner in planners for solver in planner.process.children())):
        yield until(lambda: next((p for p in planners if p.metric("dawn_solves_running")), None))


def kill_api(drill):
    (serving,) = (api for api in drill.deployment.of("api") if api.url == drill.field.operator.url)
    with killed(serving):
        drill.recovers()


def kill_holder(job, drill):
    with killed(drill.deployment.holder(job)):
        drill.recovers()


def kill_planner(drill):
    with ExitStack() as stack:
        with mid_solve(drill) as planner:
            stack.enter_context(killed(planner))
        drill.recovers()


def kill_solver(drill):
    with mid_solve(drill) as planner:
        for solver in planner.process.children():
            solver.kill()
    drill.recovers()


def kill_both(role, drill):
    with killed(*drill.deployment.of(role)):
        drill.is_said(*_JOBS[role], cause="no replica")
        drill.let_reports_come()
    drill.recovers()


def pause_holder(job, drill):
    with paused(drill.deployment.holder(job).process):
        drill.recovers()
    drill.let_reports_come()
    drill.deployment.holder(job)


def pause_planner(drill):
    field = drill.field
    with ExitStack() as stack:
        with mid_solve(drill) as planner:
            solves = planner.metric("dawn_solves_total")
            stack.enter_context(paused(planner.process))
        drill.recovers()  # flips a flare, so the paused planner's answer is now wrong
        successors_plan = field.get("/plan")["id"]
    until(lambda: planner.metric("dawn_solves_total") > solves)
    field.round_trip(FLARES[1])
    for plan in range(successors_plan, field.get("/plan")["id"] + 1):
        assert field.is_heeded(FLARES[0], field.get(f"/plans/{plan}")["relays"])


def restart_database(drill, *, crash=False):
    if crash:
        drill.servers.database.crash()
    else:
        drill.servers.database.stop()
    try:
        drill.is_said("database")
        drill.let_reports_come()
    finally:
        drill.servers.database.start()
    drill.recovers()


def restart_broker(drill, *, wipe=False):
    drill.servers.broker.crash()
    try:
        drill.is_said(*_BROKER_JOBS, cause="broker")
        if wipe:
            drill.servers.broker.wipe()
    finally:
        drill.servers.broker.start()
    drill.recovers()


def break_all_connections(server, how, drill):
    with broken(drill.deployment.wires(server), how):
        drill.is_said(*(_BROKER_JOBS if server == "broker" else ["database"]), cause=server)
        drill.let_reports_come()
    drill.recovers()


def isolate_holder(job, server, how, drill):
    with broken(drill.deployment.holder(job).wires[server], how):
        drill.recovers()
    drill.let_reports_come()


def reboot_vehicle(drill):
    vehicles = drill.field.vehicles
    drill.random.choice([v for v in vehicles if v.order.get("covers")] or vehicles).reboot()
    drill.recovers()


@contextmanager
def failed_over(database):
    database.promote()
    try:
        yield
    finally:
        database.rebuild_standby()


def lose_primary(how, drill):
    database = drill.servers.database
    getattr(database.primary.host, how)()
    lost_at = time.monotonic()
    with failed_over(database):
        drill.recovers(since=lost_at)


def cancel_commits_then_lose_primary(drill):
    """What is committed meanwhile can be read on the primary, and never reaches the standby."""
    database, field = drill.servers.database, drill.field

    def planned_revision():
        return sql(database.url, "SELECT planned_revision FROM incidents")[0][0]

    def has_planned_again():
        database.cancel_waiting_commits()
        return planned_revision() > planned_before

    # Each role gets no further than its first cancelled commit, so that one should be the flare's.
    field.replay.play(False)
    check_service_and_vehicles(field, database.url)
    planned_before = planned_revision()
    with broken([database.replication], "stall"):
        field.flip(FLARES[1], by_voice=True)
        until(has_planned_again, 90)
        field.replay.play(True)
        # The chance to send the plan's orders, and to receipt reports and their repeats.
        for _ in range(20):
            until(database.cancel_waiting_commits)
        database.destroy_primary()
    lost_at = time.monotonic()
    with failed_over(database):
        drill.recovers(since=lost_at)


def leading_node(drill):
    """The worst to lose, since no message is stored until the others have elected its successor."""
    nodes = drill.servers.broker.nodes
    return until(lambda: next((node for node in nodes if node.leads_the_messages()), None))


def node_of_ingest(drill):
    wires = drill.deployment.holder("reports").wires["broker"]
    ways = list(zip(drill.servers.broker.nodes, wires, strict=True))
    return until(lambda: next((node for node, wire in ways if wire.is_in_use), None))


def lose_node(choose, how, drill):
    node = choose(drill)
    getattr(node, how)()
    try:
        drill.recovers()
        # Until the node is back, NATS may give a new subscriber an old retained order.
        # Vehicles that have forgotten theirs must end up with the newest all the same.
        drill.field.replay.play(False)
        for vehicle in drill.field.vehicles:
            vehicle.reboot()
        check_service_and_vehicles(drill.field, drill.database_url)
    finally:
        node.host.plug_in()
        if node.process.poll() is not None:
            node.start()
        drill.servers.broker.wait_until_current()


SHORT_RUN = {
    "api killed": kill_api,
    "ingest killed": partial(kill_holder, "reports"),
    "dispatcher killed": partial(kill_holder, "dispatcher"),
    "planner killed mid-solve": kill_planner,
    "solver killed mid-solve": kill_solver,
    "ingest paused": partial(pause_holder, "reports"),
    "dispatcher paused": partial(pause_holder, "dispatcher"),
    "planner paused mid-solve": pause_planner,
    "database killed": partial(restart_database, crash=True),
    "broker killed": restart_broker,
    "broker killed and wiped": partial(restart_broker, wipe=True),
    "database cut": partial(break_all_connections, "database", "cut"),
    "database stalled": partial(break_all_connections, "database", "stall"),
    "broker cut": partial(break_all_connections, "broker", "cut"),
    "broker stalled": partial(break_all_connections, "broker", "stall"),
    "vehicle rebooted": reboot_vehicle,
}
LONG_RUN = {
    **SHORT_RUN,
    "database restarted": restart_database,
    "ingest of the incident killed": partial(kill_holder, "ingest"),
    "ingest of the incident paused": partial(pause_holder, "ingest"),
    **{f"both of {role} killed": partial(kill_both, role) for role in _JOBS},
    **{
        f"{server} {broken_so} for the holder of {job}": partial(isolate_holder, job, server, how)
        for job in ("reports", "dispatcher")
        for server in ("database", "broker")
        for how, broken_so in (("cut", "cut"), ("stall", "stalled"))
    },
}
_FAILOVERS = {
    "primary killed": partial(lose_primary, "crash"),
    "primary unplugged": partial(lose_primary, "unplug"),
    "primary lost after cancelled commits": cancel_commits_then_lose_primary,
}
_LOST_NODES = {
    "leading node killed": partial(lose_node, leading_node, "crash"),
    "leading node unplugged": partial(lose_node, leading_node, "unplug"),
    "leading node shut down": partial(lose_node, leading_node, "stop"),
    "node of ingest killed": partial(lose_node, node_of_ingest, "crash"),
}
BY_TOPOLOGY = {
    "loopback": LONG_RUN,
    "mosquitto": LONG_RUN | _FAILOVERS,
    "nats": LONG_RUN | _FAILOVERS | _LOST_NODES,
}
