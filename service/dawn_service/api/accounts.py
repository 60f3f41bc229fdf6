"""Turns the stored logins into a broker's accounts, and keeps the embedded broker's current."""

import asyncio
import logging
from contextlib import suppress

from dawn_service.domain.access.logins import Account, Broker
from dawn_service.errors import DawnError
from dawn_service.mqtt import topics
from dawn_service.store.access import logins, mesh_channels
from dawn_service.store.access.logins import HashedLogin
from dawn_service.store.access.mesh_channels import Mesh
from dawn_service.store.db.database import OUTAGE_TYPES, Database

logger = logging.getLogger(__name__)

_CHECK_S = 2


async def read_accounts(database: Database) -> list[Account]:
    accounts = [_account(login) for login in await logins.read_live(database)]
    return accounts + [_gateway_account(mesh) for mesh in await mesh_channels.read_all(database)]


def _gateway_account(mesh: Mesh) -> Account:
    # Any channel under the root: a gateway also subscribes to `PKI` and to its other channels.
    own = topics.mesh(mesh.root, "+", "+")
    return Account(
        user=mesh.user, bcrypt=mesh.bcrypt, pbkdf2=mesh.pbkdf2, publishes=[own], reads=own
    )


def _account(login: HashedLogin) -> Account:
    if team := login.team:
        own = topics.reports, topics.position, topics.radio_check
        publishes = [topic(login.incident, team) for topic in own]
        reads = topics.receipts(login.incident, team)
    else:
        assert login.vehicle
        publishes = [topics.status(login.incident, login.vehicle)]
        reads = topics.waypoint(login.incident, login.vehicle)
    return Account(
        user=login.user, bcrypt=login.bcrypt, pbkdf2=login.pbkdf2, publishes=publishes, reads=reads
    )


class BrokerAccounts:
    """Keeps the embedded broker's users the same as the stored logins."""

    def __init__(self, database: Database, broker: Broker) -> None:
        self._database, self._broker = database, broker
        self._admitted: set[str] | None = None
        self._turn = asyncio.Lock()

    async def update(self) -> None:
        """Returns once the broker knows of every change that was committed before the call."""
        async with self._turn:
            gateways = {mesh.user for mesh in await mesh_channels.read_all(self._database)}
            if gateways | await logins.live_users(self._database) != self._admitted:
                accounts = await read_accounts(self._database)
                self._admitted = None  # until the broker is known to have taken them
                await asyncio.to_thread(self._broker.admit, accounts)
                self._admitted = {account.user for account in accounts}

    async def run(self) -> None:
        """Catches up after a start or a failed update, and with other replicas' changes."""
        while True:
            try:
                with suppress(*OUTAGE_TYPES):
                    await self.update()
            except DawnError as error:
                logger.error("%s", error)
            await asyncio.sleep(_CHECK_S)
