"""A loopback TCP proxy that can be slow, cut or stalled."""

import socket
import threading
import time
from contextlib import suppress
from urllib.parse import urlsplit

from dawn_service.embedded.ports import LOOPBACK


class Proxy:
    def __init__(self, target_port, delay_s=0):
        self._delay_s = delay_s
        self._target = (LOOPBACK, target_port)
        self._listener = socket.create_server((LOOPBACK, 0))
        self.port = self._listener.getsockname()[1]
        self._is_cut = False
        self._flowing = threading.Event()
        self._flowing.set()
        self._closing = threading.Event()
        self._closing.set()
        self.last_words = threading.Event()  # of some connection have been passed on
        self._sockets = set()
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        _hang_up(self._listener)
        self._listener.close()
        self.cut()
        self._flowing.set()
        self._closing.set()

    @property
    def is_in_use(self):
        return bool(self._sockets)

    def cut(self):
        """Ends each connection, and each new one."""
        self._is_cut = True
        _hang_up(*self._sockets)

    def stall(self):
        """Lets nothing through, not even the news that one end has closed."""
        self._flowing.clear()

    def hide_closes(self):
        """Lets everything through but the news that one end has closed."""
        self._closing.clear()

    def mend(self):
        """What a stall held back arrives now, late."""
        self._is_cut = False
        self._flowing.set()
        self._closing.set()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                threading.Thread(target=self._serve, args=(client,), daemon=True).start()

    def _serve(self, client):
        self._flowing.wait()
        with suppress(OSError), client, socket.create_connection(self._target) as server:
            self._sockets |= {client, server}
            if not self._is_cut:
                answers = threading.Thread(target=self._carry, args=(server, client), daemon=True)
                answers.start()
                self._carry(client, server)
                answers.join()
            self._sockets -= {client, server}

    def _carry(self, source, sink):
        with suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(65536):
                time.sleep(self._delay_s)
                self._flowing.wait()
                sink.sendall(data)
            self.last_words.set()
        self._flowing.wait()
        self._closing.wait()
        _hang_up(source, sink)


def by_way_of(url, proxy):
    parts = urlsplit(url)
    login = parts.netloc.rpartition("@")[0]
    return parts._replace(netloc=f"{login}@{LOOPBACK}:{proxy.port}").geturl()


def _hang_up(*sockets):
    for each in sockets:
        with suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)
