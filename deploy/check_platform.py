"""Says in one line why the service cannot be installed here, before pip fails at length.

Any Python 3 can run this.
"""

import platform
import sys

OLDEST, NEWEST = (3, 11), (3, 14)


def obstacle(python, system, machine, libc):
    if system not in ("Linux", "Darwin"):
        return "DAWN's service runs on Linux and macOS; on Windows, run make in WSL."
    if system == "Darwin" and machine != "arm64":
        return "DAWN's libraries have no wheels for Intel Macs or an Intel Python; use Compose."
    if system == "Linux" and (machine not in ("x86_64", "aarch64") or libc != "glibc"):
        return "On Linux, DAWN's libraries have wheels only for x86-64 and ARM64, with glibc."
    if not OLDEST <= python <= NEWEST:
        needed = "DAWN needs Python %d.%d to %d.%d, and this is %d.%d" % (OLDEST + NEWEST + python)  # noqa: UP031
        return needed + "; name another, as in: make demo PYTHON=python3.13"
    return None


if __name__ == "__main__":
    here = platform.system(), platform.machine(), platform.libc_ver()[0]
    sys.exit(obstacle(sys.version_info[:2], *here))
