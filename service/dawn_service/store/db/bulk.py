"""Many rows in one statement, sent as one array for each column."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from sqlalchemy import (
    Column,
    ColumnElement,
    Executable,
    Table,
    TableValuedAlias,
    bindparam,
    func,
    literal_column,
    select,
    true,
)
from sqlalchemy.dialects.postgresql import ARRAY, Insert, insert
from sqlalchemy.types import TypeEngine

from dawn_service.store.db.connection import Connection


def _opaque_parameter(parameter: str, kind: TypeEngine[Any]) -> ColumnElement[Any]:
    """A parameter whose value PostgreSQL's planner cannot see, so that one plan serves for all."""
    return select(bindparam(parameter, type_=kind)).scalar_subquery()


def _array_name(table: Table, column: str) -> str:
    return f"each_{table.name}_{column}"


def unnested(table: Table, *names: str) -> TableValuedAlias:
    """A table of these columns, filled from the parameters that `arrays` makes."""
    columns = []
    for name in names:
        array_type = ARRAY(table.c[name].type, dimensions=1)
        columns.append(_opaque_parameter(_array_name(table, name), array_type))
    return func.unnest(*columns).table_valued(*names).render_derived()


def arrays(
    table: Table, rows: Sequence[Mapping[str, Any]], names: Sequence[str]
) -> dict[str, list[Any]]:
    """Parameters named after the table, so that writes to several can share a statement."""
    return {_array_name(table, name): [row[name] for row in rows] for name in names}


def of_incident(table: Table, indexed_as: ColumnElement[str] | None = None) -> ColumnElement[bool]:
    """The rows of the parameter `incident`, for a statement that must keep one good plan."""
    # PostgreSQL takes an incident that is newer than its statistics to have no rows, and would
    # then plan anew at every call, or search all of them for each key of a look-up.
    incident = table.c.incident if indexed_as is None else indexed_as
    return incident == _opaque_parameter("incident", table.c.incident.type)


def is_among(column: ColumnElement[str], parameter: str) -> ColumnElement[bool]:
    """Whether the column is in the list that the parameter gives. Any length has the same plan."""
    listed = ARRAY(column.type)
    # Without the cast, ANY would take the subquery for rows to compare with.
    return column == func.any(_opaque_parameter(parameter, listed).cast(listed))


def matching(
    table: Table,
    key: Sequence[str],
    columns: Sequence[Column[Any]],
    indexed_as: ColumnElement[str] | None = None,
) -> Executable:
    """Selects the rows of the parameter `incident` whose key is among those `arrays` gives.

    `indexed_as` is the column `incident`, if the key's index has it in another form.
    """
    asked = unnested(table, *key)
    same_key = [table.c[name] == asked.c[name] for name in key]
    one = select(*columns).where(of_incident(table, indexed_as), *same_key)
    # LATERAL with an OFFSET keeps to one look-up for each key.
    found = one.offset(literal_column("0")).lateral()
    return select(found).select_from(asked.join(found, true()))


async def put(
    connection: Connection,
    table: Table,
    incident: str,
    rows: Sequence[Mapping[str, Any]],
    *,
    replace: bool = False,
) -> None:
    """Inserts an incident's rows, or with `replace` overwrites those with the same key."""
    if rows:
        names = tuple(name for name in table.c.keys() if name in rows[0])  # noqa: SIM118
        values = {"of_incident": incident, **arrays(table, rows, names)}
        await connection.execute(insertion(table, names, replace), values)


@cache
def insertion(table: Table, names: tuple[str, ...], replace: bool = False) -> Insert:
    """Takes the parameter `of_incident`, and those that `arrays` makes."""
    incident = bindparam("of_incident", type_=table.c.incident.type)
    source = select(incident, unnested(table, *names))
    statement = insert(table).from_select(["incident", *names], source)
    return replacing(table, statement, names) if replace else statement


def replacing(table: Table, statement: Insert, names: Sequence[str]) -> Insert:
    """The insertion, overwriting these columns of a row with the same key."""
    values = {name: statement.excluded[name] for name in names if not table.c[name].primary_key}
    return statement.on_conflict_do_update(index_elements=list(table.primary_key), set_=values)
