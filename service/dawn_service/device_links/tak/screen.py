"""What one client has been shown, and what it still lacks."""

import time
from collections import deque
from datetime import UTC, datetime
from secrets import token_hex

from dawn_service.device_links.tak.feed import Feed
from dawn_service.device_links.tak.wire import Wire
from dawn_service.devices.driver_chat import order_prompt
from dawn_service.devices.tak import cot_items
from dawn_service.devices.tak.cot_items import Item
from dawn_service.devices.tak.picture import Items, Picture, order_items, order_types
from dawn_service.domain.access.devices import IssuedDevice
from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.incidents.exercise import marked

_RENEW_AFTER = 1 / 3  # of an item's life
_NAME_WITHIN_S = 2  # for an app to say who it is, so that chat can be addressed to it


class Screen:
    """One client's map. Only differences are sent, so a slow client builds up no backlog."""

    def __init__(self, wire: Wire, device: IssuedDevice, feed: Feed) -> None:
        self._wire, self._device, self._feed = wire, device, feed
        self.uid = self.callsign = ""  # of the app's user, once known
        self._opened_at = time.monotonic()
        self._held: dict[str, tuple[Item, float]] = {}  # by uid, with when to renew each
        self._order: Order | None = None
        self._order_items: Items = {}
        self._announced: tuple[int, str] | None = None  # an order's seq, and to which uid
        self._knows_it_is_closed = False
        self._shown: deque[tuple[datetime, int]] = deque(maxlen=100)

    def seq_shown_by(self, moment: datetime) -> int | None:
        """The number of the last order that had been sent by then."""
        return next((seq for at, seq in reversed(self._shown) if at <= moment), None)

    async def say(self, text: str, key: str = "") -> None:
        text = marked(text, await self._feed.is_exercise())
        now = datetime.now(UTC)
        await self._wire.send(
            cot_items.chat(key or token_hex(), text, self.uid, self.callsign, now)
        )

    async def run(self) -> None:
        picture = await self._feed.after(None)
        device = self._device
        # An earlier connection may have left these on the map.
        leftovers = self._feed.removed | (
            order_types(device.incident, device.vehicle) if device.vehicle else {}
        )
        while True:
            self._take_order(picture)
            await self._show(self._order_items | picture.shared, leftovers, picture)
            await self._announce(picture)
            picture, leftovers = await self._feed.after(picture), {}

    def _take_order(self, picture: Picture) -> None:
        vehicle = self._device.vehicle
        if vehicle and (order := picture.orders.get(vehicle)) != self._order:
            self._order = order
            self._order_items = order_items(self._device.incident, vehicle, order)

    async def _show(self, items: Items, leftovers: dict[str, str], picture: Picture) -> None:
        gone = {uid: self._held.pop(uid)[0].type for uid in self._held.keys() - items.keys()}
        for uid, kind in (leftovers | gone).items():
            if uid not in items:
                await self._wire.send(cot_items.deletion(uid, kind), picture.at)
        now = time.monotonic()
        for uid, item in items.items():
            held, renew_at = self._held.get(uid, (None, now))
            if item != held or now >= renew_at:
                self._held[uid] = item, now + _RENEW_AFTER * item.life_s
                shown = cot_items.of_exercise(item) if picture.is_exercise else item
                await self._wire.send(shown, picture.at)

    async def _announce(self, picture: Picture) -> None:
        order = self._order
        # A driver whose app was away at the closing is told too.
        is_news = picture.is_closed and not self._knows_it_is_closed
        self._knows_it_is_closed = picture.is_closed
        if order is None:
            if self._announced or (is_news and self._device.vehicle):
                self._announced = None
                why = "The incident is closed" if picture.is_closed else "You are off the fleet"
                await self.say(f"{why}. You have no order.")
            return
        may_speak = self.uid or time.monotonic() - self._opened_at > _NAME_WITHIN_S
        if may_speak and self._announced != (order.seq, self.uid):
            self._announced = order.seq, self.uid
            self._shown.append((datetime.now(UTC), order.seq))
            if order.action == "goto" or order.seq > 1:  # or it has never been sent anywhere
                await self.say(line := order_prompt(order), key=f"{self._device.id} {line}")
