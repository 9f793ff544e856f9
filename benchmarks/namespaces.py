"""Three hosts in network namespaces, one of which is cut off and let back.

    python benchmarks/namespaces.py DATA [--case GRAPH GAMMA SIZE]

It needs Linux, `ip`, `unshare` and `nsenter`, and either root or unprivileged user namespaces. The
hosts and the switch between them are all new namespaces, which have no way out and end with it.
The case must take one worker 10 s or more, or it is over before the lost host is back.
"""

import argparse
import contextlib
import json
import os
import secrets
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from cases import QCMINE, Case, fingerprint_of, mine_command

COORDINATOR = "10.0.0.1:7070"
MOST_LEASE_SECONDS = 30


class Namespace:
    def __init__(self, stack: contextlib.ExitStack, within: "Namespace | None" = None) -> None:
        """It lasts as long as a `cat` in it, which ends when its input does."""
        self._stack = stack
        self._user = [] if os.geteuid() == 0 else ["--user", "--preserve-credentials"]
        own_user = ["--map-root-user"] if self._user and not within else []
        command = [*(within.entry if within else ()), "unshare", *own_user, "--net"]
        holder = subprocess.Popen(
            [*command, "sh", "-c", "echo && exec cat"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        if not stack.enter_context(holder).stdout.readline():
            raise SystemExit("This user cannot make a network namespace.")
        self.pid = holder.pid
        self.entry = ["nsenter", "--target", str(self.pid), *self._user, "--net"]

    def ip(self, *commands: str) -> None:
        for command in commands:
            subprocess.run([*self.entry, "ip", *command.split()], check=True)

    def start(self, *command: object) -> subprocess.Popen:
        whole = [*self.entry, *map(str, command)]
        process = subprocess.Popen(
            whole, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process


@contextlib.contextmanager
def network() -> Iterator[tuple[Namespace, list[Namespace]]]:
    """A switch, and the hosts 10.0.0.1 to 10.0.0.3 on its ports 1 to 3."""
    with contextlib.ExitStack() as stack:
        switch = Namespace(stack)
        switch.ip("link add name switch up type bridge")
        hosts = [Namespace(stack, switch) for _ in range(3)]
        for i, host in enumerate(hosts, 1):
            switch.ip(
                f"link add name port{i} type veth peer name cable netns {host.pid}",
                f"link set dev port{i} master switch up",
            )
            host.ip(f"address add 10.0.0.{i}/24 dev cable", "link set dev cable up")
        yield switch, hosts


def hear(process: subprocess.Popen, words: str) -> None:
    said = []
    for line in process.stderr:
        if words in line:
            return
        said.append(line)
    raise SystemExit(f"A host ended without saying {words!r}:\n{''.join(said)}")


def mine_with_a_cut(case: Case, out: Path) -> float:
    """Gives the seconds from the cut to the loss of the lease."""
    join = [*QCMINE, "peer", "--join", COORDINATOR, "--workers", 1]
    mine = [word for word in mine_command(case, out) if word != "--quiet"]
    with network() as (switch, (a, b, c)):
        coordinator = a.start(*mine, "--workers", 0, "--listen", COORDINATOR)
        unlucky = c.start(*join)
        hear(unlucky, "Searching")
        time.sleep(2)  # it reports some work, and does more that it never can
        switch.ip("link set dev port3 nomaster")  # neither end is told: packets just vanish
        cut = time.monotonic()
        hear(coordinator, "is lost")
        seconds = time.monotonic() - cut
        steady = b.start(*join)  # only now, so that there is work left to come back to
        hear(steady, "Searching")
        switch.ip("link set dev port3 master switch")
        hear(unlucky, "Searching")
        for host in (coordinator, steady, unlucky):
            errors = host.communicate()[1]
            if host.returncode:
                raise SystemExit(f"A host ended with status {host.returncode}:\n{errors}")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder that holds graphs/")
    parser.add_argument(
        "--case",
        nargs=3,
        default=("wiki-Vote.txt.gz", "0.6", "59"),
        metavar=("GRAPH", "GAMMA", "SIZE"),
    )
    arguments = parser.parse_args()
    graph, gamma, size = arguments.case
    case = Case(arguments.data.resolve() / "graphs" / graph, gamma, int(size))
    os.environ["QCMINE_TOKEN"] = secrets.token_hex()
    with tempfile.TemporaryDirectory() as name:
        alone, together = Path(name, "alone"), Path(name, "together")
        subprocess.run(mine_command(case, alone), check=True)
        seconds = mine_with_a_cut(case, together)
        expected, got = (fingerprint_of(out / "maximal.txt") for out in (alone, together))
        for host in json.loads((together / "run.json").read_text())["hosts"]:
            print(host)
    print(f"{case}: the lease was lost {seconds:.1f} s after the cut, and the host came back.")
    print(f"The fingerprint is {got}, and {expected} on one host.")
    if got != expected or seconds > MOST_LEASE_SECONDS:
        raise SystemExit("That is wrong.")


if __name__ == "__main__":
    main()
