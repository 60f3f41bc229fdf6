from contextlib import suppress

import psutil

from tests.harness import until


def test_a_killed_service_loses_neither_reports_nor_its_place_in_the_orders(service, incident):
    incident.register("v", 30, 30)
    incident.mark("busy", (3, 4))
    before = incident.order("v")
    reports = [{"id": f"r{n}", "row": 20, "col": n % 40, "ci": 1 + n} for n in range(2000)]
    for report in reports:
        incident.radio.send(f"{incident.topic}/reports/alpha", report, wait=False)
    until(lambda: len(incident.receipts()) > 1)
    service.kill()
    incident.radio.send(f"{incident.topic}/reports/bravo", {"id": "b", "row": 3, "col": 4, "ci": 0})
    service.start()
    wanted = {report["id"] for report in reports}
    until(lambda: wanted <= {receipt["id"] for receipt in incident.receipts()}, 60)
    until(lambda: incident.order("v")["action"] == "standby")
    assert incident.get("")["report_count"] == 2002
    assert incident.order("v")["seq"] == before["seq"] + 1


def test_a_solver_that_hangs_is_replaced_and_a_lower_rung_answers(service, incident):
    incident.register("v", 30, 30)
    incident.settled()
    broken = until(lambda: service.solvers() if len(service.solvers()) >= 2 else None)
    for process in broken:
        process.suspend()
    incident.report({"id": "a", "row": 3, "col": 4, "state": "busy"})
    # The one that took the task is ended for overrunning; the other must then go on.
    until(lambda: not all(process.is_running() for process in broken))
    for process in broken:
        with suppress(psutil.NoSuchProcess):
            process.resume()
    plan = incident.settled()
    assert incident.order("v")["covers"] == [[3, 4]]
    assert plan["algorithm"] == "circle"
    until(lambda: len(service.solvers()) >= 2 and service.is_ready())


def test_an_untimed_report_redelivered_late_does_not_undo_a_newer_one(service, incident):
    topic, square = f"{incident.topic}/reports/alpha", {"row": 3, "col": 4}
    psutil.Process(service.process.pid).suspend()
    incident.radio.send(topic, square | {"id": "older", "state": "cleared"})
    incident.radio.send(topic, square | {"id": "flush", "ci": 1})
    service.kill()
    service.start()
    incident.radio.send(topic, square | {"id": "newer", "state": "busy"})
    until(lambda: incident.get("")["report_count"] == 3)
    assert incident.squares()[3, 4]["state"] == "busy"
