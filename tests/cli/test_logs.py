import json
import subprocess
import sys

from tests.harness import clean_environment

SCRIPT = """
import logging
from dawn_service.runtime import logs
logs.set_up()
logging.getLogger("dawn_service.x").info("from %s", "a\\nforged \\x1b[2J", extra={"incident": "i"})
"""


def logged(log_format):
    environment = clean_environment(DAWN_LOG_FORMAT=log_format)
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True)
    (line,) = done.stderr.decode().splitlines()
    return line


def test_a_record_is_one_line_of_json_where_no_terminal_reads_it():
    record = json.loads(logged(None))
    assert (record["level"], record["incident"]) == ("info", "i")
    assert record["message"] == "from a\nforged \x1b[2J"


def test_text_from_outside_forges_no_line_of_a_text_log():
    assert logged("text").endswith(r" info from a\nforged \x1b[2J incident=i")
