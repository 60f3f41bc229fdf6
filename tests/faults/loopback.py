"""Everything on this machine: the embedded servers, and a proxy for each way to one of them."""

import shutil
from urllib.parse import urlsplit

import psutil

from dawn_service.embedded.broker import EmbeddedBroker
from dawn_service.embedded.ports import LOOPBACK
from dawn_service.embedded.postgres import EmbeddedPostgres
from tests.faults.proxy import Proxy, by_way_of


class Loopback:
    """In the place of a `Network`, and of each of its hosts."""

    address = LOOPBACK
    start = psutil.Popen

    def __init__(self, stack):
        self._stack = stack

    def host(self, _name):
        return self

    def wires(self, _host, urls):
        """The URLs by which a host reaches these servers, and what can break the way to each."""
        proxies = [self._stack.enter_context(Proxy(urlsplit(url).port)) for url in urls]
        return list(map(by_way_of, urls, proxies)), proxies


class _Crashes:
    @property
    def urls(self):
        return [self.url]

    def crash(self):
        (process,) = psutil.Process(self._child._keeper.pid).children()
        process.kill()
        self.stop()


class Postgres(_Crashes, EmbeddedPostgres):
    pass


class Broker(_Crashes, EmbeddedBroker):
    def wipe(self):
        shutil.rmtree(self._home / "jetstream")
