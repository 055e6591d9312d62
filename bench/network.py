"""Hosts in network namespaces of their own, and links between them that are slow or cut."""
import contextlib
import ctypes
import fcntl
import heapq
import os
import random
import select
import struct
import subprocess
import threading
import time
from collections.abc import Iterator


def has_namespaces() -> bool:
    return os.access("/dev/net/tun", os.W_OK) and subprocess.run(
        ["unshare", "--net", "--time", "--fork", "true"], capture_output=True).returncode == 0


class Host:
    """Nothing that runs under `prefix` can reach any network but the links made here."""

    def __init__(self, clock_offset: int = 0) -> None:
        self.holder = subprocess.Popen(["unshare", "--net", "sh", "-c", "echo; exec cat"],
                                       stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.holder.stdout
        self.holder.stdout.readline()
        self.prefix = ["nsenter", f"--target={self.holder.pid}", "--net"]
        self.ip("link set lo up")
        if clock_offset:
            self.prefix += ["unshare", "--time", f"--monotonic={clock_offset}", "--kill-child"]

    def ip(self, words: str) -> None:
        subprocess.run([*self.prefix, "ip", *words.split()], check=True)

    def tunnel(self, name: str, address: str, peer: str) -> int:
        """Returns a descriptor that carries the packets between the two addresses."""
        set_namespace = ctypes.CDLL(None).setns
        with open("/proc/thread-self/ns/net") as own, \
                open(f"/proc/{self.holder.pid}/ns/net") as theirs:
            assert set_namespace(theirs.fileno(), 0) == 0
            descriptor = os.open("/dev/net/tun", os.O_RDWR)
            assert set_namespace(own.fileno(), 0) == 0
        set_interface, bare_packets = 0x400454CA, 0x1001
        fcntl.ioctl(descriptor, set_interface, struct.pack("16sH22x", name.encode(), bare_packets))
        self.ip(f"address add {address} peer {peer} dev {name}")
        self.ip(f"link set {name} up")
        return descriptor

    def close(self) -> None:
        self.holder.communicate()


class Star:
    """Joins each host to the hub. Every packet takes the delay, give or take the jitter."""
    HUB = "10.77.0.1"

    def __init__(self, hub: Host, hosts: list[Host], delay: float = 0, jitter: float = 0) -> None:
        self.delay, self.jitter, self.is_cut, self.is_open = delay, jitter, False, True
        self.other_end: dict[int, int] = {}
        for number, host in enumerate(hosts, 2):
            near = hub.tunnel(f"spoke{number}", self.HUB, f"10.77.0.{number}")
            far = host.tunnel("spoke", f"10.77.0.{number}", self.HUB)
            self.other_end |= {near: far, far: near}
        self.thread = threading.Thread(target=self.carry)
        self.thread.start()

    def carry(self) -> None:
        under_way: list[tuple[float, int, bytes]] = []
        while self.is_open:
            wait = max(under_way[0][0] - time.monotonic(), 0) if under_way else 0.05
            for end in select.select(list(self.other_end), [], [], wait)[0]:
                due = time.monotonic() + self.delay + random.uniform(-self.jitter, self.jitter)
                heapq.heappush(under_way, (due, self.other_end[end], os.read(end, 65536)))
            while under_way and under_way[0][0] <= time.monotonic():
                _, end, packet = heapq.heappop(under_way)
                if not self.is_cut:
                    os.write(end, packet)

    def close(self) -> None:
        self.is_open = False
        self.thread.join()
        for end in self.other_end:
            os.close(end)


@contextlib.contextmanager
def hosts(*clock_offsets: int) -> Iterator[list[Host]]:
    with contextlib.ExitStack() as stack:
        yield [stack.enter_context(contextlib.closing(Host(offset))) for offset in clock_offsets]
