"""Turns a SQLAlchemy statement into SQL and arguments for asyncpg.

A statement is compiled once for as long as it lives. So one that runs often is a module's
constant, and takes its values as parameters.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, cast
from weakref import WeakKeyDictionary

from pydantic_core import to_json
from sqlalchemy import ARRAY, ClauseElement, Executable, UpdateBase
from sqlalchemy.dialects import registry
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.types import TypeEngine

Parameters = Mapping[str, Any]
_Encoder = Callable[[Any], Any]

_DIALECT = registry.load("postgresql.asyncpg")(
    paramstyle="numeric_dollar", json_serializer=lambda value: to_json(value).decode()
)


@dataclass(frozen=True)
class Compiled:
    """A statement as asyncpg takes it."""

    sql: str
    returns_rows: bool
    encoders: Mapping[str, _Encoder | None]  # by parameter, in the order of `$1`, `$2`…
    built_in: Parameters  # the values that are part of the statement

    def arguments(self, parameters: Parameters) -> list[Any]:
        values = {**self.built_in, **parameters}
        return [
            encode(values[name]) if encode else values[name]
            for name, encode in self.encoders.items()
        ]


# By statement, and then by the parameters' names, which say what an INSERT or UPDATE sets.
_known: WeakKeyDictionary[Executable, dict[tuple[str, ...], Compiled]] = WeakKeyDictionary()


def compiled(statement: Executable, parameters: Parameters) -> Compiled:
    by_names = _known.setdefault(statement, {})
    names = tuple(parameters)
    if names not in by_names:
        by_names[names] = _compile(statement, parameters)
    return by_names[names]


def _compile(statement: Executable, parameters: Parameters) -> Compiled:
    clause = cast(ClauseElement, statement)
    compiler = cast(SQLCompiler, clause.compile(dialect=_DIALECT, column_keys=list(parameters)))
    # Expanding gives each item of an IN a parameter of its own, so that list must never change.
    lists = {name for name, parameter in compiler.binds.items() if parameter.expanding}
    assert lists.isdisjoint(parameters), "compare with func.any() to pass a list as a parameter"
    expanded = compiler.construct_expanded_state(dict(parameters), escape_names=False)

    encoders: dict[str, _Encoder | None] = {}
    for name in expanded.positiontup or ():
        if name in compiler.binds:
            encoders[name] = _encoder(compiler.binds[name].type)
        else:
            encoders[name] = expanded.processors.get(name)
    built_in = {name: expanded.parameters[name] for name in encoders if name not in parameters}
    only_writes = isinstance(statement, UpdateBase) and not statement.exported_columns
    return Compiled(expanded.statement, not only_writes, encoders, built_in)


def _encoder(kind: TypeEngine[Any]) -> _Encoder | None:
    """None if asyncpg takes the value as it is."""
    if isinstance(kind, ARRAY) and not _encoder(kind.item_type):
        return None  # SQLAlchemy's would only copy it, an item at a time
    return kind.dialect_impl(_DIALECT).bind_processor(_DIALECT)
