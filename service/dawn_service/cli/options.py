"""Options that several commands share."""

from pathlib import Path

import click
import platformdirs

DEFAULT_HTTP_PORT = 8000
DEFAULT_MQTT_PORT = 1883

as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")

data_dir = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    envvar="DAWN_DATA_DIR",
    default=platformdirs.user_data_path("dawn"),
    show_default=True,
    help="Where the service keeps its database, broker queue and token.",
)
