import socket

import pytest

from dawn_service.embedded.ports import listen
from dawn_service.errors import DawnError


def test_a_taken_port_names_the_flag():
    with listen("127.0.0.1", 0, "HTTP", "--port") as first:
        port = first.getsockname()[1]
        with pytest.raises(DawnError, match=f"^port {port} is taken .* with --port$"):
            listen("127.0.0.1", port, "HTTP", "--port")


def test_a_port_is_free_again_at_once():
    with listen("127.0.0.1", 0, "HTTP", "--port") as first:
        address = first.getsockname()
        with socket.create_connection(address):
            first.accept()[0].close()  # the side that closes first lingers in TIME_WAIT
    listen(*address, "HTTP", "--port").close()


def test_a_port_out_of_range_is_explained():
    with pytest.raises(DawnError, match="port 70000 is not within"):
        listen("127.0.0.1", 70000, "HTTP", "--port")
