"""What Prometheus can scrape. No label names an incident, team or vehicle."""

from prometheus_client import Counter, Gauge, Histogram

_SECONDS = (0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)

reports = Counter("dawn_reports", "Reports taken over MQTT, by receipt.", ["status"])
solves = Counter("dawn_solves", "Decisions made, by the lowest rung used.", ["rung"])
solve_failures = Counter("dawn_solve_failures", "Solves that hung, died or failed the check.")
solve_seconds = Histogram("dawn_solve_seconds", "The time of a decision.", buckets=_SECONDS)
solves_running = Gauge("dawn_solves_running", "Decisions under way in this process.")
report_to_waypoint = Histogram(
    "dawn_report_to_waypoint_seconds",
    "From storing a change to the broker's confirmation of each order that follows.",
    buckets=_SECONDS,
)
job_held = Gauge("dawn_job_held", "1 while this process does the job, or a share of it.", ["job"])

# Of the whole service, as read from the database.
TOTALS = {
    "dark_responders": "Responders in dark squares of open incidents, exercises aside.",
    "dark_squares": "Dark squares of open incidents, exercises aside.",
    "lost_teams": "Teams of open incidents that have broken their rhythm, exercises aside.",
    "unacknowledged_orders": "Orders that available vehicles have not echoed, exercises aside.",
    "backlog_messages": "Messages that are set aside or forwarded, and not yet applied.",
    "backlog_incidents": "Incidents with a change that has no plan yet.",
}
