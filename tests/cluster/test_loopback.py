"""Real coordinators and peers on loopback, really killed and frozen."""

import contextlib
import itertools
import os
import random
import signal
import socket
import subprocess
import sys

import psutil
import pytest
from harness import cases, noise, qcmine, results_in, run_in, wait_until, write_edges
from oracle import fingerprint

pytestmark = pytest.mark.usefixtures("private")

# While the file "brake" exists the search only crawls, so a job lasts as long as a test needs.
LAUNCH = """
import os, resource, sys, time
from qcmine.cli.main import main
from qcmine.filter.combiner import CandidateCombiner
from qcmine.mining import loop
from qcmine.sched import watchdog
from qcmine.sched.net import transport
from qcmine.search.bands.app import BandApp

def advance(app, budget, unbraked=BandApp.advance):
    if os.path.exists("brake"):
        print("crawling", file=sys.stderr, flush=True)
        time.sleep(0.05)
    return unbraked(app, budget)

def combine(combiner, results, plain=CandidateCombiner.combine):
    if combiner._known_from > 1 and os.path.exists("hold"):
        print("looking up", file=sys.stderr, flush=True)
        time.sleep(0.5)
    return plain(combiner, results)

CandidateCombiner.combine, loop._MANY_MEMBERS, loop._LOOKUP_SECONDS = combine, 50, 1e9
BandApp.advance, transport.LEASE_SECONDS = advance, 3
watchdog.CHECK_SECONDS = 0.05
resource.setrlimit(resource.RLIMIT_NOFILE, (256, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
main()
"""


class Host(psutil.Popen):
    def __init__(self, log, arguments):
        self.log = log
        with log.open("w") as file:
            command = [sys.executable, "-c", LAUNCH, *map(str, arguments)]
            super().__init__(command, stdout=file, stderr=subprocess.STDOUT, start_new_session=True)

    def says(self, words, times=1):
        def has_said():
            ended, text = self.poll() is not None, self.log.read_text()
            assert text.count(words) >= times or not ended, text
            return text.count(words) >= times

        return wait_until(has_said)

    def works(self):
        return self.says("crawling", self.log.read_text().count("crawling") + 3)

    def ends(self, status=0):
        assert self.wait(120) == status, self.log.read_text()
        assert "Traceback" not in self.log.read_text()


@pytest.fixture
def start(tmp_path, monkeypatch, undisturbed):  # that run leaves the kernels compiled
    monkeypatch.chdir(tmp_path)
    hosts = []

    def start(*arguments):
        hosts.append(Host(tmp_path / f"{len(hosts)}.log", arguments))
        return hosts[-1]

    yield start
    for host in hosts:
        if host.poll() is None:
            os.killpg(host.pid, signal.SIGKILL)
        host.wait()


@pytest.fixture
def brake(tmp_path):
    (tmp_path / "brake").touch()
    return tmp_path / "brake"


@pytest.fixture
def start_peer(start, address):
    return lambda *options: start("peer", "--join", address, "--workers", 1, *options)


@pytest.fixture
def start_coordinator(start, address, job):
    return lambda workers: start(*job, "--listen", address, "--workers", workers)


@pytest.fixture
def is_right(tmp_path, undisturbed):
    return lambda: (tmp_path / "results/maximal.txt").read_bytes() == undisturbed


def test_peers_may_come_early_or_late_be_killed_and_be_frozen(
    start_peer, start_coordinator, brake, is_right, tmp_path, monkeypatch
):
    monkeypatch.delenv("QCMINE_TOKEN")  # as with a shared home
    early = start_peer()
    early.says("Looking for")
    coordinator = start_coordinator(workers=0)
    early.works()
    late, frozen = start_peer(), start_peer()
    late.works(), frozen.works()

    early.kill()
    coordinator.says(f":{early.pid} is lost")
    frozen.suspend()
    coordinator.says(f":{frozen.pid} is lost")
    frozen.resume()
    frozen.says("Searching with", 2), frozen.works()
    brake.unlink()

    coordinator.ends(), late.ends(), frozen.ends()
    assert is_right()
    run = run_in(tmp_path / "results")
    pids = {host["name"].rpartition(":")[2] for host in run["hosts"] if host["share"]}
    assert {str(late.pid), str(frozen.pid)} <= pids
    assert (len(run["hosts"]), run["tasks"]["stolen"] > 0) == (4, True)
    assert sum(host["share"] for host in run["hosts"]) == pytest.approx(1, abs=0.001)
    coordinator.says("tasks stolen")

    token = tmp_path / "config/qcmine/token"
    assert token.stat().st_mode & 0o777 == 0o600
    for file in [*tmp_path.glob("*.log"), *tmp_path.glob("results/*")]:
        assert token.read_bytes().strip() not in file.read_bytes()


@pytest.mark.parametrize("victim", ["peer", "coordinator"])
def test_a_host_may_be_killed_while_peers_look_up_their_candidates(
    start, start_peer, address, victim, tmp_path
):
    write_edges(tmp_path / "noise.txt", noise(70, 0.5))
    job = ["mine", "noise.txt", "--gamma", "0.7", "--min-size", 11]
    assert qcmine(*job, "--workers", 1, "--out", "alone").exit_code == 0
    starters = {"coordinator": lambda: start(*job, "--listen", address, "--workers", 0)}
    starters["peer"] = start_peer
    (tmp_path / "hold").touch()
    hosts = {name: starter() for name, starter in starters.items()}
    hosts["peer"].says("looking up")
    hosts[victim].kill()
    hosts[victim].wait()
    hosts[victim] = starters[victim]()
    hosts["peer"].says("looking up", 1 if victim == "peer" else 2)
    (tmp_path / "hold").unlink()
    hosts["coordinator"].ends(), hosts["peer"].ends()
    assert run_in(tmp_path / "results")["maximal"] == run_in(tmp_path / "alone")["maximal"]


@pytest.mark.parametrize("model", ["--gamma=1", "--gamma=0.8"])
def test_a_peer_finds_the_same_blocks(start, start_peer, address, model, tmp_path):
    write_edges(tmp_path / "log.txt", [(u, v) for u, v in noise(28, 0.6) if u < 14 <= v])
    job, peer = ["mine", "log.txt", "--two-mode", model, "--min-size", "2"], start_peer()
    assert qcmine(*job, "--workers", 1, "--out", "alone").exit_code == 0
    start(*job, "--listen", address, "--workers", 0).ends(), peer.ends()
    assert results_in(tmp_path / "results") == results_in(tmp_path / "alone") != []


def test_peers_with_a_tiny_cache_evict_rows_and_may_be_killed(
    start_peer, start_coordinator, brake, is_right, tmp_path
):
    coordinator, killed = start_coordinator(workers=0), start_peer("--cache", "2KB")
    killed.says("Pulling its rows into a cache of 2.0 KB"), killed.works()
    other = start_peer("--cache", "2KB")
    other.works(), killed.works()
    killed.kill()
    coordinator.says(f":{killed.pid} is lost")
    brake.unlink()
    coordinator.ends(), other.ends()
    assert is_right()
    home, _, last = run_in(tmp_path / "results")["hosts"]
    assert (home["pulled_bytes"], home["evicted_bytes"]) == (0, 0)
    assert last["pulled_bytes"] - 2048 == last["evicted_bytes"] > 0


def test_a_peer_that_is_frozen_past_the_end_does_not_hold_it_up_and_exits_well(
    start_peer, start_coordinator, brake, is_right, tmp_path
):
    coordinator, peer = start_coordinator(workers=1), start_peer()
    peer.works()
    peer.suspend()
    brake.unlink()
    coordinator.ends()
    assert is_right()
    run = run_in(tmp_path / "results")
    assert sum(host["tasks"] for host in run["hosts"]) == run["tasks"]["run"]
    peer.resume()
    peer.ends()


@pytest.mark.parametrize("cache", ["1GB", "4KB"])
def test_a_peer_replaces_its_frozen_workers(
    cache, start, start_coordinator, address, brake, is_right
):
    coordinator = start_coordinator(workers=0)
    peer = start("peer", "--join", address, "--workers", 2, "--cache", cache)

    def workers():
        found = [child for child in peer.children() if "spawn_main" in " ".join(child.cmdline())]
        return len(found) == 2 and found

    frozen = wait_until(workers)
    for worker in frozen:
        worker.suspend()
    wait_until(lambda: not any(worker.is_running() for worker in frozen))
    brake.unlink()
    coordinator.ends(), peer.ends()
    assert is_right()


def test_a_coordinator_that_is_killed_resumes_and_its_peer_rejoins(
    start_peer, start_coordinator, brake, is_right
):
    first, peer = start_coordinator(workers=0), start_peer()
    peer.says("crawling", 40)
    first.kill()
    first.wait()
    peer.says("Lost the coordinator")
    second = start_coordinator(workers=0)
    brake.unlink()
    second.says("Resuming")
    second.ends(), peer.ends()
    assert is_right()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGSTOP])
def test_a_peer_whose_coordinator_is_gone_for_good_exits_with_a_message(
    start_peer, start_coordinator, brake, number
):
    coordinator = start_coordinator(workers=0)
    coordinator.says("Listening")
    peer = start_peer("--wait", 0)
    peer.works()
    coordinator.send_signal(number)
    peer.ends(1)
    peer.says("Error: No coordinator answered")


def test_noise_and_idle_connections_do_not_disturb_the_job(
    start_peer, start_coordinator, brake, is_right, address
):
    coordinator = start_coordinator(workers=0)
    coordinator.says("Listening")
    rng, place = random.Random(1), ("127.0.0.1", int(address.split(":")[1]))
    greeting = b"\xff" + bytes(8) + b"\x7f\x03\x01" + b"CURVE".ljust(52, b"\0")
    openings = (b"", b"GET / HTTP/1.1\r\n\r\n", b"\x01\x00", greeting, greeting + b"\x06\x00\x00")
    with contextlib.ExitStack() as idle:
        for _ in range(400):
            idle.enter_context(socket.create_connection(place))
        peer = start_peer()
        peer.works()
        for opening, length in itertools.product(openings * 5, (1, 100, 100_000)):
            with socket.create_connection(place) as noisy, contextlib.suppress(ConnectionError):
                noisy.sendall(opening + rng.randbytes(length))
        brake.unlink()
        coordinator.ends(), peer.ends()
    assert is_right()
    assert coordinator.log.read_text().count("The peer") == 1


@pytest.mark.parametrize("case", cases("heavy")[1:2] or [None])
@pytest.mark.parametrize("cache", ["1GB", "50KB"])
def test_hosts_of_several_workers_give_a_real_graph_its_known_fingerprint(
    data, case, cache, start, address, tmp_path
):
    peer = start("peer", "--join", address, "--workers", 2, "--cache", cache)
    job = ("--gamma", case["gamma"], "--min-size", case["min_size"], "--tau-time", 0.01)
    start("mine", data / "graphs" / case["graph"], *job, "--listen", address).ends()
    peer.ends()
    assert fingerprint(results_in(tmp_path / "results")) == case["fingerprint"]
