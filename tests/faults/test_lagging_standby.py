"""The checks can fail: a standby that is not synchronous does lose receipted reports."""

import pytest

from tests.faults.checks import check_everything
from tests.faults.drill import TOPOLOGIES
from tests.faults.faults import broken, failed_over
from tests.faults.topologies import drill_on
from tests.harness import until


@pytest.mark.timeout(400)
@pytest.mark.skipif("mosquitto" not in TOPOLOGIES, reason="needs the long run: make faults")
def test_the_checks_notice_what_it_lost(may_start_servers, tmp_path):
    with drill_on("mosquitto", tmp_path) as drill:
        database, field = drill.servers.database, drill.field
        notebook = field.notebooks[-1]  # by voice, so that no broker can deliver it again
        database.primary.set("synchronous_standby_names", "''")
        database.wait_for_standby("async")
        with broken([database.replication], "stall"):
            notebook.write({"row": 1, "col": 1, "state": "busy"})
            until(lambda: notebook.receipted)
            database.destroy_primary()
        with failed_over(database):
            drill.deployment.wait_until_whole()
        with pytest.raises(AssertionError, match="receipted, but not stored"):
            check_everything(field, drill.database_url)
