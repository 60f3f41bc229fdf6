"""What a check raises."""


class Violation(Exception):
    def __init__(self, check, text):
        super().__init__(f"{check}: {text}")
        self.check = check


def require(ledger, check, case, holds, text):
    """Judges one real case of a check, and counts it."""
    ledger.judged(f"{check}: {case}")
    if not holds:
        raise Violation(check, text)
