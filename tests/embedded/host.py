"""Stands in for the service: runs both servers on a data directory until Ctrl-C.

python host.py DATA_DIR MQTT_PORT
"""

import signal
import sys
from contextlib import suppress
from pathlib import Path

from dawn_service.embedded.broker import EmbeddedBroker
from dawn_service.embedded.data_dir import DataDir
from dawn_service.embedded.postgres import EmbeddedPostgres

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
with (
    DataDir(Path(sys.argv[1])) as data,
    EmbeddedPostgres(data.path) as postgres,
    EmbeddedBroker(data.path, int(sys.argv[2]), data.admin_token()) as broker,
    suppress(KeyboardInterrupt),
):
    print(postgres.url, broker.url, flush=True)
    sys.stdin.read()
