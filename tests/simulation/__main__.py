"""Plays a range of seeds, prints each failure, and then a tally. Its status is 1 if any failed."""

import argparse
import sys
import time
from collections import Counter, defaultdict
from contextlib import suppress

from dawn_service.workers.garbage import collect_seldom
from tests.simulation.day import play
from tests.simulation.planted import PLANTED

_PROGRESS_EVERY = 250
_STORIES_PER_CHECK = 3


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.simulation", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, default=100, help="how many")
    parser.add_argument("--verbose", action="store_true", help="tell a failure's whole story")
    plants = {plant.__name__: plant for plant, *_ in PLANTED}
    parser.add_argument("--plant", choices=plants, help="a fault to plant in the product first")
    options = parser.parse_args()
    if options.plant:
        plants[options.plant](setattr)
    collect_seldom()

    drawn, judged, failed = Counter(), Counter(), defaultdict(list)
    played, started_s = 0, time.process_time()
    with suppress(KeyboardInterrupt):
        for seed in range(options.first, options.first + options.seeds):
            outcome = play(seed, is_verbose=options.verbose)
            played += 1
            drawn.update(outcome.drawn)
            judged.update(outcome.judged)
            if check := outcome.failed_check:
                failed[check].append(seed)
                is_told = len(failed[check]) <= _STORIES_PER_CHECK
                last_line = outcome.report.splitlines()[-1].strip()
                print(
                    f"\n{outcome.report}\n" if is_told else f"Seed {seed}: {last_line}", flush=True
                )
            if played % _PROGRESS_EVERY == 0:
                print(f"Played up to seed {seed}.", flush=True)

    _print_tally("Drawn", drawn)
    _print_tally("Judged", judged)
    each_s = (time.process_time() - started_s) / max(played, 1)
    print(f"\n{played:,} seeds at {each_s:.2f} s of CPU each.", end=" ")
    print(f"Go on with FIRST={options.first + played}.")
    for check, seeds in failed.items():
        print(f"FAILED {check.name}: seeds {seeds}")
    return 1 if failed else 0


def _print_tally(title, counts):
    print(f"\n{title}")
    for name, count in sorted(counts.items()):
        print(f"{count:>12,}  {name}")


if __name__ == "__main__":
    sys.exit(main())
