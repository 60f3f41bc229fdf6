"""Hosts made of namespaces, on a bridge that has no way out.

The namespaces have no names, and the machine's own network is never touched. Each host lasts only
while a pipe from this process is open, so a test that is killed leaves nothing behind.
"""

import ctypes
import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from ipaddress import ip_network
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

from tests.access.certificates import make_certificate

_SUBNET = ip_network("10.77.0.0/24")
_CLONE_NEWNET = 0x40000000
_libc = ctypes.CDLL(None, use_errno=True)
# When the first process of a PID namespace ends, the kernel kills all the others.
# This one ends with its input, and meanwhile reaps orphans by ignoring SIGCHLD.
_FIRST_PROCESS = ("unshare", "--net", "--ipc", "--pid", "--fork")
_FIRST_PROCESS += ("env", "--ignore-signal=CHLD", "cat")
# Packets are judged as they arrive, so that their sender learns no more than on a real network.
_FIREWALL = """
table ip faults {
    set stalled { type ipv4_addr; }
    set cut { type ipv4_addr; }
    chain input {
        type filter hook input priority filter;
        ip saddr @stalled drop
        tcp flags rst accept
        ip saddr @cut meta l4proto tcp reject with tcp reset
    }
}
"""


def program(name, package):
    if not (path := shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")):
        pytest.skip(f"needs {name}: apt install {package}")
    return path


class Host:
    """Its `home` holds its certificate, and belongs to `user`, who runs its server."""

    user = "nobody"

    def __init__(self, name, address, home, log, stack):
        self.name, self.address, self.home, self.log = name, address, home, log
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        first = stack.enter_context(subprocess.Popen(_FIRST_PROCESS, **pipes))
        first.stdin.write(b"\n")
        assert first.stdout.readline(), "the namespaces were not made"
        self.pid = first.pid
        self._started = []
        stack.callback(self.crash)

    @contextmanager
    def visited(self):
        """The calling thread's new sockets are this host's."""
        with _joined(self.pid, "net"):
            yield

    def start(self, command, **options):
        with _joined(self.pid, "net", "ipc", "pid_for_children"):
            self._started.append(psutil.Popen(command, **options))
        return self._started[-1]

    def serve(self, *command):
        as_its_user = {"user": self.user, "cwd": self.home, "env": {"HOME": self.home}}
        with self.log.open("a") as log:
            return self.start(command, stdout=log, stderr=log, **as_its_user)

    def configure(self, *command, script=None):
        with self.visited():
            return _run(*command, script=script)

    def crash(self):
        """Kills every process that was started here, with its children."""
        running = [process for process in self._started if process.poll() is None]
        for process in running:
            process.suspend()  # or it might start another child
        for process in running:
            children = process.children(recursive=True)
            process.kill()
            process.wait()
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.kill()
            psutil.wait_procs(children, 30)
        self._started.clear()

    def unplug(self):
        _run("ip", "link", "set", self.name, "nomaster")

    def plug_in(self):
        _run("ip", "link", "set", self.name, "master", "switch", "up")


class Wire:
    """The way between two hosts. It breaks in the same ways as a `Proxy`."""

    def __init__(self, near, far):
        self._near, self._far = near, far
        self._fault = None

    @property
    def is_in_use(self):
        return bool(
            self._near.configure("ss", "-Htn", "state", "established", "dst", self._far.address)
        )

    def cut(self):
        """Each packet is answered with a reset."""
        self._fault = "cut"
        self._tell_both_ends("add")

    def stall(self):
        """Each packet is lost."""
        self._fault = "stalled"
        self._tell_both_ends("add")

    def mend(self):
        self._tell_both_ends("delete")

    def _tell_both_ends(self, verb):
        for host, other in ((self._near, self._far), (self._far, self._near)):
            host.configure("nft", f"{verb} element ip faults {self._fault} {{ {other.address} }}")


class Network:
    """Makes hosts. The test's own thread, and those that it starts, are at the switch."""

    def __init__(self, logs, homes, stack):
        self._logs, self._homes, self._stack = logs, homes, stack
        self._addresses, self._hosts = _SUBNET.hosts(), {}
        self._signer = make_certificate(homes, "authority", "DNS:authority")
        self.authority = self._signer[0]
        _run("ip", "link", "add", "switch", "type", "bridge")
        # A bridge otherwise takes the lowest address of its ports, which changes as they do.
        _run("ip", "link", "set", "switch", "address", "02:00:00:00:00:01")
        _bring_up(_run, "switch", next(self._addresses))

    def host(self, name):
        address, home = str(next(self._addresses)), self._homes / name
        host = Host(name, address, home, self._logs / f"{name}.log", self._stack)
        self._hosts[address] = host
        self._furnish(host)
        _run("ip", "link", "add", name, "type", "veth", "peer", "eth0", "netns", str(host.pid))
        host.plug_in()
        _bring_up(host.configure, "eth0", address)
        host.configure("nft", "-f", "-", script=_FIREWALL)
        return host

    def wires(self, host, urls):
        """As `Loopback.wires`."""
        return urls, [Wire(host, self._hosts[urlsplit(url).hostname]) for url in urls]

    def _furnish(self, host):
        host.home.mkdir()
        make_certificate(host.home, "server", f"IP:{host.address}", self._signer)
        shutil.copy(self.authority, host.home)
        for path in (host.home, *host.home.iterdir()):
            shutil.chown(path, host.user)


@contextmanager
def private_network(logs):
    for name, package in (("ip", "iproute2"), ("nft", "nftables"), ("unshare", "util-linux")):
        program(name, package)
    if subprocess.run(_FIRST_PROCESS, input=b"", capture_output=True).returncode:
        pytest.skip("needs Linux and root, to make network namespaces")
    with ExitStack() as stack:
        homes = stack.enter_context(_public_directory())
        stack.enter_context(_returning("net"))
        _check(_libc.unshare(_CLONE_NEWNET))
        yield Network(logs, homes, stack)


@contextmanager
def _public_directory():
    """Unlike pytest's, it is open to other users. It goes when this process does."""
    path = Path(tempfile.mkdtemp(prefix="dawn-hosts-", dir="/tmp"))
    path.chmod(0o755)
    # A second try, in case a dying server wrote one more file.
    remove_at_end = ["sh", "-c", 'read -r _; rm -rf "$0" || { sleep 1; rm -rf "$0"; }', path]
    with subprocess.Popen(remove_at_end, stdin=subprocess.PIPE, start_new_session=True):
        yield path


def _bring_up(run, device, address):
    run("ip", "address", "add", f"{address}/{_SUBNET.prefixlen}", "dev", device)
    run("ip", "link", "set", device, "up")
    run("ip", "link", "set", "lo", "up")


def _run(name, *arguments, script=None):
    command = [program(name, "iproute2"), *arguments]
    return subprocess.run(
        command, input=script, text=True, check=True, stdout=subprocess.PIPE
    ).stdout


@contextmanager
def _joined(pid, *kinds):
    with ExitStack() as stack:
        for kind in kinds:
            stack.enter_context(_returning(kind))
            with Path(f"/proc/{pid}/ns/{kind}").open() as theirs:
                _check(_libc.setns(theirs.fileno(), 0))
        yield


@contextmanager
def _returning(kind):
    """Afterwards the thread is back in the namespace of this kind that it is in now."""
    with Path(f"/proc/thread-self/ns/{kind}").open() as own:
        try:
            yield
        finally:
            _check(_libc.setns(own.fileno(), 0))


def _check(result):
    if result:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
