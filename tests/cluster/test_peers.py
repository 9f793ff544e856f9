"""`mine --listen` and `peer`. Both ends are in this process, one of them on a thread."""

import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import zmq
from counting import counting, withdraw_and_finish
from harness import noise, qcmine, run_in, wait_until, write_edges

from qcmine.cluster import coordinator as coordinator_module
from qcmine.cluster.peer import serve
from qcmine.cluster.tokens import Token
from qcmine.errors import InputError, RunError
from qcmine.messages import Watcher
from qcmine.sched.engine import Engine
from qcmine.sched.local import LocalPool
from qcmine.sched.net import connection, frames, offer, transport
from qcmine.sched.net.address import Address
from qcmine.sched.net.coordinator import Coordinator, Hosting, NullPool
from qcmine.sched.net.keys import keys_of
from qcmine.sched.net.listener import Connected, Disconnected, Listener, Received
from qcmine.sched.net.messages import Grant, Pull, Update, decode, encode
from qcmine.sched.net.peer import await_description, fetch_arrays, work
from qcmine.sched.net.stealing import Load
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import Report
from qcmine.search.bands.app import BandApp

pytestmark = pytest.mark.usefixtures("private")

TOKEN = b"open-sesame"


@pytest.fixture(autouse=True)
def brisk(monkeypatch):
    monkeypatch.setattr(connection, "_PAUSE_SECONDS", 0.01)
    monkeypatch.setattr("qcmine.sched.net.listener._LEAST_SECONDS", 0)


@pytest.fixture
def aside():
    """Runs a function on another thread."""
    with ThreadPoolExecutor() as pool:
        yield pool.submit


@pytest.fixture
def listener(address):
    with Listener(Address.parse(address), TOKEN) as listener:
        yield listener


def be_a_peer(address, cache=None):
    serve(Address.parse(address), Token(None), 1, 20, Watcher(), cache)


def heard(transport, count):
    events = []
    wait_until(lambda: events.extend(transport.receive(0.01)) or len(events) >= count)
    return events


@pytest.mark.parametrize(
    "options",
    [
        "--gamma 0.7 --top 20",
        "--gamma 0.7 --min-size 6 --containing 3 --containing 5",
        "--gamma 0.45 --top 3",
        "--gamma 0 --min-size 1",
        "--gamma 1 --min-size 1 --tau-time 0 --tau-split 0",
        "--gamma 0.7 --min-size 8 --decompose size --tau-split 15",
        "--gamma 0.7 --min-size 8 --decompose none",
        "--gamma 0.7 --min-size 9 --algorithm quickplus --tau-time 0.001 --no-eager-split",
        "--gamma 0.8 --top 5 --algorithm quick --containing 3",
        "--plex 3 --min-size 8 --tau-time 0.001",
        "--plex 4 --top 10 --containing 3",
    ],
)
@pytest.mark.parametrize("cache", [None, 600])
def test_a_peer_alone_gives_the_bytes_of_a_local_run(
    options, cache, address, aside, tmp_path, monkeypatch
):
    monkeypatch.setattr(offer, "CHUNK_BYTES", 100)
    job = ("mine", write_edges(tmp_path / "g.edges", noise(36, 0.45)), *options.split())
    assert qcmine(*job, "--out", tmp_path / "here", "--workers", 1).exit_code == 0
    peer = aside(be_a_peer, address, cache)
    outcome = qcmine(*job, "--out", tmp_path / "there", "--workers", 0, "--listen", address)
    assert (outcome.exit_code, peer.result()) == (0, None)
    here, there = ((tmp_path / out / "maximal.txt").read_bytes() for out in ("here", "there"))
    assert here == there != b""
    hosts = run_in(tmp_path / "there")["hosts"]
    assert [host["share"] for host in hosts] == [0, 1]
    pulls = cache is not None and "--gamma 0 " not in options  # components need the whole graph
    assert [host["pulled_bytes"] > 0 for host in hosts] == [False, pulls]


@pytest.mark.parametrize("density", ["--gamma 1", "--plex 2"])
def test_a_peer_alone_finds_a_largest_set(density, address, aside, tmp_path):
    job = ("mine", write_edges(tmp_path / "g.edges", noise(40, 0.6)), *density.split())
    qcmine(*job, "--top", 2, "--out", tmp_path / "here", "--workers", 1)
    peer = aside(be_a_peer, address)
    remote = ("--workers", 0, "--listen", address, "--tau-time", 0.0002, "--tau-split", 10)
    outcome = qcmine(*job, "--largest", "--out", tmp_path / "there", *remote)
    assert (outcome.exit_code, peer.result()) == (0, None)
    assert run_in(tmp_path / "there")["largest"] == run_in(tmp_path / "here")["largest"]


@pytest.mark.parametrize("decompose", ["time", "none"])
def test_work_is_withdrawn_from_a_peer_and_it_goes_on_with_other_tasks(decompose, listener, aside):
    schedule = Schedule(workers=1, decompose=decompose)

    def be_a_counting_peer():
        with (
            connection.Connection(listener.address, TOKEN) as peer,
            Engine(LocalPool(counting(0.001), schedule, None), schedule, None) as engine,
            pytest.raises(connection.JobEndedError),
        ):
            await_description(peer)
            work(peer, engine, lambda data: True)

    peer = aside(be_a_counting_peer)
    hosting = Hosting(listener, "counting", {}, lambda report: True, lambda name, change: None)
    with Coordinator(NullPool(), schedule, None, hosting) as engine:
        withdraw_and_finish(engine, 10**5, len)
    peer.result()


def test_a_coordinator_and_a_peer_each_make_one_app(job, address, aside, tmp_path, monkeypatch):
    made, make = [], BandApp.__init__
    monkeypatch.setattr(BandApp, "__init__", lambda *given: made.append(make(*given)))
    monkeypatch.setattr(LocalPool, "poll", lambda pool, timeout: [])  # nobody works
    monkeypatch.setattr("qcmine.mining.loop.Loop.is_late", lambda *_: made[1:] and joined)
    joined, update = [], Coordinator._on_message
    monkeypatch.setattr(
        Coordinator,
        "_on_message",
        lambda self, peer, message: (
            (message[:1] == b"U" and joined.append(peer)) or update(self, peer, message)
        ),
    )
    peer = aside(be_a_peer, address)
    assert qcmine(*job, "--out", tmp_path, "--workers", 1, "--listen", address).exit_code == 0
    assert (peer.result(), len(made)) == (None, 2)


def test_an_ipv6_zone_is_kept_when_the_address_is_resolved():
    index, name = socket.if_nameindex()[0]
    assert Address.parse(f"[fe80::1%{name}]:70").resolved() == (f"fe80::1%{index}", 70)
    assert Address.parse("[::1]:70").resolved() == ("::1", 70)
    assert Address.parse("[fe80::1%br-lan.2]:70").host == "fe80::1%br-lan.2"


def test_a_time_limit_ends_the_job_for_its_peers_too(job, address, aside, undisturbed, tmp_path):
    peer = aside(be_a_peer, address)
    endless = (*job[:2], "--gamma", 0.55, "--min-size", 10, "--out", tmp_path, "--time-limit", 2)
    assert qcmine(*endless, "--workers", 0, "--listen", address).exit_code == 0
    assert (peer.result(), run_in(tmp_path)["complete"]) == (None, False)


def test_with_no_peer_a_time_limit_still_holds(job, address, tmp_path):
    outcome = qcmine(
        *job, "--out", tmp_path, "--workers", 0, "--listen", address, "--time-limit", 0.5
    )
    assert (outcome.exit_code, "Not complete" in outcome.stdout) == (0, True)


def test_without_listen_there_is_no_socket_no_token_and_no_zeromq(job, undisturbed, tmp_path):
    code = """
import sys
sys.addaudithook(lambda event, _: event == "socket.bind" and sys.exit("a socket was bound"))
from qcmine.cli.main import commands
commands(standalone_mode=False)
assert "zmq" not in sys.modules
"""
    arguments = map(str, (*job, "--out", tmp_path / "results", "-q"))
    subprocess.run([sys.executable, "-c", code, *arguments], check=True)
    assert not (tmp_path / "config").exists()


# The listener's main thread does nothing in these: it might as well be reading a graph.


@pytest.mark.parametrize(
    ("token", "message"), [("guess", "refuses the token in QCMINE_TOKEN"), ("", "needs a token")]
)
def test_a_wrong_token_is_refused_and_learns_nothing(
    token, message, listener, address, monkeypatch
):
    monkeypatch.setenv("QCMINE_TOKEN", token)
    outcome = qcmine("peer", "--join", address)
    assert (outcome.exit_code, message in outcome.stderr) == (2, True)
    assert "guess" not in outcome.output
    assert listener.receive(0) == []


@pytest.mark.parametrize("mechanism", ["none", "plain", "curve"])
def test_nobody_gets_in_without_the_peers_own_key(mechanism, listener, address):
    with zmq.Context() as context, context.socket(zmq.DEALER) as dealer:
        dealer.linger = 0
        if mechanism == "plain":
            dealer.plain_username = dealer.plain_password = TOKEN
        elif mechanism == "curve":  # even with the coordinator's public key
            dealer.curve_publickey, dealer.curve_secretkey = zmq.curve_keypair()
            dealer.curve_serverkey = keys_of(TOKEN).coordinator.public
        with dealer.get_monitor_socket(zmq.EVENT_DISCONNECTED) as monitor:
            dealer.connect(f"tcp://{address}")
            dealer.send(frames.HELLO + frames.VERSION.encode())
            assert monitor.poll(60_000)
        assert not dealer.poll(0)
    assert listener.receive(0) == []


def test_a_peer_does_not_work_for_a_coordinator_without_the_token(address):
    with Listener(Address.parse(address), b"impostor") as impostor:
        with pytest.raises(InputError, match="refuses the token"):
            be_a_peer(address)
        assert impostor.receive(0) == []


def test_another_version_is_refused_by_name_and_learns_nothing(listener, address, monkeypatch):
    send = connection.Connection._send
    monkeypatch.setattr(
        connection.Connection,
        "_send",
        lambda self, frame: send(self, frame.replace(b"col 4", b"col 9")),
    )
    outcome = qcmine("peer", "--join", address)
    assert outcome.exit_code == 2
    assert "speaks protocol 4 of" in outcome.stderr
    assert "this peer protocol 9 of" in outcome.stderr
    assert listener.receive(0) == []


def test_nothing_can_be_read_on_the_wire(listener, aside):
    seen = bytearray()

    def relay(source, sink):
        while data := source.recv(1 << 16):
            seen.extend(data)
            sink.sendall(data)
        sink.shutdown(socket.SHUT_WR)

    def tap(server):
        with server.accept()[0] as near, socket.create_connection(listener.address) as far:
            back = aside(relay, far, near)
            relay(near, far)
            back.exception()

    with socket.create_server(("127.0.0.1", 0)) as server:
        aside(tap, server)
        with connection.Connection(Address(*server.getsockname()), TOKEN) as peer:
            peer.send(b"upward" * 100)
            listener.send(heard(listener, 2)[0].connection, b"downward" * 100)
            assert heard(peer, 1) == [b"downward" * 100]
    assert len(seen) > 1400
    assert not [word for word in (b"upward", b"downward", b"protocol", TOKEN) if word in seen]


def test_ends_whose_main_threads_are_busy_keep_their_lease(address, monkeypatch):
    monkeypatch.setattr(transport, "LEASE_SECONDS", 0.6)
    heartbeats, heartbeat = threading.Semaphore(0), connection.Connection._heartbeat
    monkeypatch.setattr(
        connection.Connection, "_heartbeat", lambda self: (heartbeat(self), heartbeats.release())
    )
    with (
        Listener(Address.parse(address), TOKEN) as here,
        connection.Connection(here.address, TOKEN) as there,
    ):
        assert all(
            heartbeats.acquire(timeout=60) for _ in range(2 * transport.HEARTBEATS_PER_LEASE)
        )
        assert ([*map(type, here.receive(0))], there.receive(0)) == ([Connected], [])


def test_a_long_message_goes_in_pieces_and_one_past_the_cap_is_refused(listener, monkeypatch):
    message = np.random.default_rng(1).bytes(3 * frames.PIECE_BYTES)
    monkeypatch.setattr(frames, "MESSAGE_BYTES", len(message))
    with connection.Connection(listener.address, TOKEN) as peer:
        peer.send(message)
        assert heard(listener, 2)[1].message == message
        peer.send(message + b"!")
        with pytest.raises(connection.RefusedError, match="over 3 MB"):
            heard(peer, 1)
    assert [*map(type, heard(listener, 1))] == [Disconnected]


def test_a_frame_past_the_cap_ends_its_connection(listener, monkeypatch):
    monkeypatch.setattr(frames, "PIECE_BYTES", 2 * frames.FRAME_BYTES)
    with connection.Connection(listener.address, TOKEN) as peer:
        peer.send(bytes(frames.PIECE_BYTES))
        with pytest.raises(connection.LeaseLostError):
            heard(peer, 1)
    assert Received not in map(type, heard(listener, 2))


def with_task(task, *changes):
    data = task.data.copy()
    for place, value in changes:
        data[place] = value
    return Report([task.id], [task._replace(id=1, data=data)])


@pytest.mark.parametrize(
    "lie",
    [
        lambda task: Report([task.id], results=np.array([task.data[0], 1], np.int32)),
        lambda task: Report([task.id], results=np.array([1, 1], np.int32)),
        lambda task: Report([task.id + 10**6]),
        lambda task: with_task(task, (-1, 10**6)),
        lambda task: with_task(task, (0, 1), (1, 1)),
    ],
)
def test_a_peer_that_reports_invalid_data_is_rejected_and_the_job_goes_on(
    lie, job, undisturbed, address, aside, tmp_path
):
    def lie_and_then_work():
        with connection.connect(Address.parse(address), lambda: TOKEN, 60) as peer:
            fetch_arrays(peer, await_description(peer))
            peer.send(encode(Update(Report(serial=1), Load(1, -1), 0, 0, 0)))
            (grant,) = [one for one in map(decode, heard(peer, 2)) if isinstance(one, Grant)]
            peer.send(encode(Update(lie(grant.tasks[0])._replace(serial=2), Load(1, 0), 1, 0, 0)))
            with pytest.raises(connection.RefusedError):
                heard(peer, 10)
        be_a_peer(address)

    peer = aside(lie_and_then_work)
    outcome = qcmine(*job, "--out", tmp_path, "--workers", 0, "--listen", address)
    assert (peer.result(), "is rejected" in outcome.stderr) == (None, True)
    assert (tmp_path / "maximal.txt").read_bytes() == undisturbed


@pytest.mark.parametrize(("start", "length"), [(10**6, 1), (-1, 1), (0, 0), (0, 1 << 30)])
def test_a_peer_that_pulls_what_is_not_there_is_rejected(
    start, length, job, address, aside, tmp_path, monkeypatch
):
    def pull():
        with connection.connect(Address.parse(address), lambda: TOKEN, 60) as peer:
            await_description(peer)
            peer.send(encode(Pull(np.array([start]), np.array([length]))))
            with pytest.raises(connection.RefusedError, match="a pull"):
                heard(peer, 1)

    peer = aside(pull)
    monkeypatch.setattr("qcmine.mining.loop.Loop.is_late", lambda *_: peer.done())
    outcome = qcmine(*job, "--out", tmp_path, "--workers", 0, "--listen", address)
    assert (peer.result(), "is rejected" in outcome.stderr) == (None, True)


@pytest.mark.parametrize("flaw", ["app", "arrays", "task", "row"])
def test_a_peer_refuses_a_job_that_its_kernels_could_not_survive(
    flaw, job, undisturbed, address, aside, tmp_path, monkeypatch
):
    def flawed(*arguments, honest=coordinator_module.hosting):
        sound = honest(*arguments)
        arrays = {**sound.arrays, "neighbours": sound.arrays["neighbours"] + 1}
        changes = {"app": {"app": "os.system"}, "arrays": {"arrays": arrays}}
        changes["row"] = {"read": lambda pull: sound.read(pull) + 1000}
        return sound._replace(**changes.get(flaw, {}))

    def flawed_tasks(message):
        if isinstance(message, Grant) and flaw == "task":
            message = Grant([task._replace(data=task.data + 1000) for task in message.tasks])
        return encode(message)

    def give_up():
        with pytest.raises(RunError, match="sent invalid data") as caught:
            be_a_peer(address, 600 if flaw == "row" else None)
        return str(caught.value)

    monkeypatch.setattr(coordinator_module, "hosting", flawed)
    monkeypatch.setattr("qcmine.sched.net.coordinator.encode", flawed_tasks)
    peer = aside(give_up)
    # The search ends as soon as the peer has given up.
    monkeypatch.setattr("qcmine.mining.loop.Loop.is_late", lambda *_: peer.done())
    assert qcmine(*job, "--out", tmp_path, "--workers", 0, "--listen", address).exit_code == 0
    assert {"app": "no known kind"}.get(flaw, flaw) in peer.result()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--workers 0", "x>=1"),
        ("--token-file t", "Add --listen"),
        ("--listen 7070", "not HOST:PORT"),
        ("--listen 127.0.0.1:70000", "not HOST:PORT"),
        ("--listen 127.0.0.1:0 --trace t.csv", "--trace does not work with --listen"),
        ("--listen 127.0.0.1:0 --dask d", "--dask does not work with --listen"),
        ("--listen {taken}", "Address already in use"),
    ],
)
def test_options_that_cannot_work_are_refused_before_anything_is_written(
    options, message, job, listener, address, tmp_path
):
    outcome = qcmine(*job, "--out", tmp_path / "out", *options.format(taken=address).split())
    assert (outcome.exit_code, message in outcome.stderr) == (2, True)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("size", "message"), [("500", "as in 500MB"), ("lots", "is not a size")])
def test_a_cache_of_no_usable_size_is_refused(size, message, address):
    outcome = qcmine("peer", "--join", address, "--cache", size)
    assert (outcome.exit_code, message in outcome.stderr) == (2, True)


def test_the_token_is_the_variable_else_the_given_file_else_the_users_own(tmp_path, monkeypatch):
    file = tmp_path / "token"
    assert Token(file).read_or_create() == TOKEN
    monkeypatch.delenv("QCMINE_TOKEN")
    with pytest.raises(InputError, match="cannot be read"):
        Token(file)
    file.write_text("\n")
    with pytest.raises(InputError, match="is empty"):
        Token(file)
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        file.write_text("clé\r\n", encoding)
        assert Token(file).read_or_create() == "clé".encode()
    assert Token(None).read() is None
    assert not (tmp_path / "config").exists()
    made = Token(None).read_or_create()
    assert (len(made), Token(None).read(), Token(None).read_or_create()) == (64, made, made)
