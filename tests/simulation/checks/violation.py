"""A check by name, and what it raises."""

from typing import NamedTuple


class Check(NamedTuple):
    name: str

    def count(self, ledger, case):
        """Notes that it had something real to judge, so that a tally shows any that never has."""
        ledger.timeline.judged[f"{self.name}: {case}"] += 1

    def require(self, ledger, case, holds, otherwise):
        self.count(ledger, case)
        if not holds:
            raise Violation(self, otherwise)


class Violation(Exception):
    def __init__(self, check, text):
        super().__init__(f"{check.name}: {text}")
        self.check = check
