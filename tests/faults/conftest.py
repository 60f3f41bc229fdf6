from collections import defaultdict
from statistics import median

import pytest

pytest.register_assert_rewrite("tests.faults.checks", "tests.faults.drill")


def pytest_terminal_summary(terminalreporter):
    from tests.faults.drill import ROUNDS, SEED

    times = defaultdict(list)
    for report in terminalreporter.getreports("passed"):
        for name, value in report.user_properties:
            if name == "recovery_s":
                times[dict(report.user_properties).get("fault", report.head_line)].append(value)
    if ROUNDS and times:
        terminalreporter.section(f"seconds to recover, with seed {SEED}: median, longest, count")
        for fault, each in sorted(times.items()):
            terminalreporter.line(f"{median(each):5.1f} {max(each):5.1f} {len(each):3}  {fault}")
