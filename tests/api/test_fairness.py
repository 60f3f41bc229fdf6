"""One team's flood, and one incident's slow solve, hold up nobody else."""

from itertools import count

from tests.harness import GRID, sql, until


def test_a_report_overtakes_a_flood_which_is_still_stored_whole_and_in_order(service, incident):
    square, padding = {"row": 3, "col": 4}, "x" * 30_000
    flood = [
        [{"id": f"{m}-{n}", "ci": 1 + 20 * m + n, **square} for n in range(19)]
        + [{"id": f"{m}-last", "ci": 20 * m + 20, "padding": padding, **square}]
        for m in range(150)
    ]
    for message in flood:
        incident.radio.send(f"{incident.topic}/reports/flood", message, wait=False)
    incident.report({"id": "urgent", "row": 9, "col": 9, "state": "busy"})
    until(lambda: len(incident.receipts("flood")) == 3000, 90)

    teams = [topic.rpartition("/")[2] for topic, _ in incident.radio.heard if "receipts" in topic]
    assert teams.index("alpha") < 2000
    assert [r["id"] for r in incident.receipts("flood")] == [r["id"] for m in flood for r in m]
    assert (incident.get("")["report_count"], incident.squares()[3, 4]["ci"]) == (3001, 3000)
    until(lambda: "dawn_backlog_messages 0.0" in service.http.get("/metrics").text)


def test_a_flood_goes_on_among_other_reports_and_answers_each_once_in_order(service, incident):
    ids, others = [f"{number:0100}" for number in range(3000)], count()
    for number, report_id in enumerate(ids, 1):
        report = {"id": report_id, "row": 3, "col": 4, "ci": number}
        incident.radio.send(f"{incident.topic}/reports/flood", report, wait=False)

    def is_over_while_another_reports():
        incident.report({"id": next(others), "row": 9, "col": 9, "ci": 1})
        return len(incident.receipts("flood")) >= len(ids)

    until(is_over_while_another_reports, 90)
    until(lambda: service.metric("dawn_backlog_messages") == 0)
    answered = [(receipt["id"], receipt["status"]) for receipt in incident.receipts("flood")]
    assert answered == [(report_id, "accepted") for report_id in ids]
    assert incident.squares()[3, 4]["ci"] == len(ids)


def test_a_change_with_no_wake_up_gets_its_order_while_another_incident_is_busy(
    service, make_incident
):
    quiet, busy, columns = make_incident(), make_incident(), count()
    for incident in (quiet, busy):
        incident.register("v", 30, 30)
        incident.mark("busy", (3, 4))
    sql(
        service.database_url,
        "WITH moved AS (UPDATE squares SET row = 20 WHERE incident = $1)"
        " UPDATE incidents SET revision = revision + 1 WHERE id = $1",
        quiet.id,
    )

    def is_sent_and_resent():
        left = next(columns)
        busy.mark("cleared", (3, left % 40))
        busy.mark("busy", (3, (left + 5) % 40))
        return [order["covers"] for order in quiet.orders("v")].count([[20, 4]]) >= 2

    until(is_sent_and_resent)


def test_slow_solves_on_every_process_delay_no_other_incident(service, make_incident):
    block = [{"row": row, "col": col, "state": "busy"} for row in range(30) for col in range(30)]
    slow, quick = [make_incident(grid=GRID, budget_s=60) for _ in range(2)], make_incident()
    for incident in slow:
        incident.call("POST", "/reports", [report | {"id": n} for n, report in enumerate(block)])
    until(lambda: service.metric("dawn_solves_running") >= 2)
    assert quick.mark("busy", (3, 4))["relays_needed"] == 1
    assert not any(incident.get("")["plan_is_current"] for incident in slow)
    for incident in slow:
        incident.call("PATCH", "", {"budget_s": 0})
    for solver in service.solvers():
        if solver.cpu_percent(0.2):  # it would go on for its whole minute
            solver.kill()
    for incident in slow:
        incident.settled()


def test_the_metrics_follow_a_report_to_its_waypoint(service, incident):
    incident.register("v", 30, 30)
    incident.settled()

    def counts():
        orders = service.metric("dawn_report_to_waypoint_seconds_count")
        return orders, service.metric("dawn_solves_total", rung="bip")

    before = counts()
    incident.mark("busy", (3, 4), responders=700_001)
    until(lambda: all(now > then for now, then in zip(counts(), before, strict=True)))
    until(lambda: service.metric("dawn_dark_responders") >= 700_001)
    waiting, order = service.metric("dawn_unacknowledged_orders"), incident.order("v")
    incident.status("v", (3.5, 4.5), seq=order["seq"], state="arrived")
    until(lambda: service.metric("dawn_dark_responders") < 700_001)
    assert service.metric("dawn_unacknowledged_orders") < waiting
    assert incident.id not in service.http.get("/metrics").text
