"""The log of orders. Each vehicle's newest is its standing order."""

from collections.abc import Collection, Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import (
    Select,
    Text,
    Update,
    bindparam,
    case,
    cast,
    func,
    insert,
    literal,
    or_,
    select,
    true,
    tuple_,
    update,
)

from dawn_service.domain.fleet.orders import Order, Waypoint
from dawn_service.store.db import bulk
from dawn_service.store.db.database import Database
from dawn_service.store.db.shares import Share, is_in_share
from dawn_service.store.db.tables import Moment, incidents, orders, vehicles
from dawn_service.store.db.transaction import Change

_FIRST_RESEND = timedelta(seconds=2)
_MAX_DOUBLINGS = 3
_LONGEST_WAIT = _FIRST_RESEND * (2**_MAX_DOUBLINGS + 1)
# Resending stops for a withdrawn vehicle or a closed incident. The broker still retains the order.
_MAX_SENDS_IF_GONE = 10
_MAX_CLAIMED = 5000

_NEW = ("vehicle", "seq", "waypoint")
_new = bulk.unnested(orders, *_NEW)
_superseded = (
    update(orders)
    .where(orders.c.incident == bindparam("of_incident"), orders.c.standing)
    .where(orders.c.vehicle == func.any(bindparam("ordered")))
    .values(standing=False)
    .returning(orders.c.number)
    .cte()
)
_ISSUE = insert(orders).from_select(
    [*_NEW, "incident", "issued_at", "caused_at", "standing", "sends", "due_at"],
    select(
        _new,
        bindparam("of_incident", type_=Text),
        bindparam("ordered_at", type_=Moment),
        bindparam("order_caused_at", type_=Moment),
        true(),
        literal(0),
        func.now(),
    )
    # Always true. It makes the update run first, as the unique index of standing orders needs.
    .where(select(func.count()).select_from(_superseded).scalar_subquery() >= 0),
)
# A claim that a crash forgets only sends an order twice, so it need not wait for the disk. It must
# wait for a standby: a failover could undo the order itself, and its seq would be used again.
_has_no_standby = func.current_setting("synchronous_standby_names") == ""
_hurry_unless_replicated = case(
    (_has_no_standby, func.set_config("synchronous_commit", "off", True))
)
_due = (
    select(orders.c.number)
    .select_from(orders)
    .join(incidents, incidents.c.id == orders.c.incident)
    .join(
        vehicles, (vehicles.c.incident == orders.c.incident) & (vehicles.c.id == orders.c.vehicle)
    )
    # One that is due later than any wait was timed before the clock was set back.
    .where(orders.c.standing, ~orders.c.due_at.between(func.now(), func.now() + _LONGEST_WAIT))
    .where(or_(orders.c.sends == 0, vehicles.c.echoed_seq.is_distinct_from(orders.c.seq)))
    .where(
        or_(
            incidents.c.closed_at.is_(None) & ~vehicles.c.withdrawn,
            orders.c.sends < _MAX_SENDS_IF_GONE,
        )
    )
    .where(_hurry_unless_replicated.is_distinct_from("on"))
    .limit(_MAX_CLAIMED)
    .with_for_update(of=orders, skip_locked=True)
)


def _claim(due: Select[Any]) -> Update:
    doublings = func.least(orders.c.sends, _MAX_DOUBLINGS)
    wait = bindparam("wait", _FIRST_RESEND).op("*")(func.power(2, doublings))
    first_after = case((orders.c.sends == 1, func.clock_timestamp() - orders.c.caused_at))
    return (
        update(orders)
        .where(orders.c.number == func.any(func.array(due.scalar_subquery())))
        .values(sends=orders.c.sends + 1, due_at=func.now() + wait)
        .returning(orders.c.incident, orders.c.vehicle, cast(orders.c.waypoint, Text), first_after)
    )


_CLAIM_IN_SHARE = _claim(_due.where(is_in_share(orders.c.incident)))
_CLAIM_NEW = _claim(_due.where(bulk.is_among(orders.c.incident, "named"), orders.c.sends == 0))


class Delivery(NamedTuple):
    """A standing order that is due to be published."""

    incident: str
    vehicle: str
    payload: str
    first_after: timedelta | None  # since its cause, if this is its first sending


def issue(change: Change, plan_id: int, new: Mapping[str, Order]) -> None:
    """Makes each order its vehicle's standing one, and wakes the dispatcher."""
    if not new:
        return
    waypoints = {
        vehicle: Waypoint(
            **vars(order), plan=plan_id, issued_at=change.now, exercise=change.incident.exercise
        )
        for vehicle, order in new.items()
    }
    rows = [
        {"vehicle": vehicle, "seq": waypoint.seq, "waypoint": waypoint}
        for vehicle, waypoint in waypoints.items()
    ]
    times = {"ordered_at": change.now, "order_caused_at": change.before.outdated_since}
    change.defer(_ISSUE, {"ordered": list(new), **times, **bulk.arrays(orders, rows, _NEW)})
    change.emit("orders", waypoints)
    change.wake("orders")


async def numbered(
    change: Change, wanted: Collection[tuple[str, int]]
) -> dict[tuple[str, int], Order]:
    """Those that are in the log, by vehicle and `seq`."""
    query = select(orders.c.vehicle, orders.c.seq, orders.c.waypoint).where(
        orders.c.incident == change.incident.id, tuple_(orders.c.vehicle, orders.c.seq).in_(wanted)
    )
    rows = await change.connection.execute(query)
    return {(row.vehicle, row.seq): Order.model_validate(row.waypoint) for row in rows}


async def claim_due(database: Database, share: Share) -> list[Delivery]:
    """The standing orders to publish now. Each falls due again, later, until it is echoed."""
    async with database.statement() as connection:
        return [
            Delivery(*row) for row in await connection.execute(_CLAIM_IN_SHARE, share.parameters)
        ]


async def claim_new(database: Database, named: Sequence[str]) -> list[Delivery]:
    """As `claim_due`, for the unsent orders of a few incidents. It reads no other incident's."""
    async with database.statement() as connection:
        return [Delivery(*row) for row in await connection.execute(_CLAIM_NEW, {"named": named})]


async def make_all_due(database: Database) -> None:
    """Has every standing order sent again, for a broker that may have lost what it retained."""
    is_open = select(incidents.c.id).where(incidents.c.closed_at.is_(None))
    async with database.statement() as connection:
        await connection.execute(
            update(orders)
            .where(orders.c.standing, orders.c.incident.in_(is_open))
            .values(
                sends=0,
                due_at=func.now(),
                caused_at=case((orders.c.sends == 0, orders.c.caused_at)),
            )
        )
