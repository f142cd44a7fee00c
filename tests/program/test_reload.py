"""A reload is all or nothing, and takes access away as surely as it gives it."""
import json
import shutil
import signal
import socket
import subprocess
import urllib.error
import urllib.request

import pytest
import zmq
import zmq.auth
import zmq.utils.monitor

from broker import Broker
from curve_keys import curve, is_admitted
from harness import TIMEOUT_S, free_port, rftrack, site_text, wait_until

ANY_PORT = "publish: {endpoint: 'tcp://127.0.0.1:*'}\n"
TOKEN, OTHER_TOKEN = "the-first-token", "the-second-token"


@pytest.fixture
def run(site, station, start):
    """Starts a daemon whose endpoint the site gives. Its `reload` returns why that failed, if it did."""
    def run(extra):
        site.write_text(site_text(extra))
        daemon = start("run", "-c", site, "--device", station.path)
        daemon.endpoint = daemon.expect(r"publishing on (\S+)")[1]
        daemon.expect("ready")
        daemon.wait_for_its_loop()

        def reload(extra=None, name="test"):
            if extra is not None:
                site.write_text(site_text(extra).replace("site: test", f"site: {name}"))
            daemon.signal(signal.SIGHUP)
            daemon.expect("reloaded the site|going on as before")
            return " ".join(sentence for sentence in status()["attention"] if "reload failed" in sentence)
        daemon.reload = reload
        return daemon
    return run


@pytest.fixture
def taken_port(cleanup):
    return cleanup.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]


def status():
    return json.loads(rftrack("status", "--json").stdout)


def publish(clients, endpoint="tcp://127.0.0.1:*", key="daemon.key_secret"):
    return f"publish: {{endpoint: '{endpoint}', curve_key_file: {key}, curve_clients: [{clients}]}}\n"


def ask_page(port, token=TOKEN):
    request = urllib.request.Request(f"http://127.0.0.1:{port}/api/v1/site",
                                     headers={"Authorization": f"Bearer {token}"})
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(request, timeout=TIMEOUT_S) as reply:
            return reply.status
    except urllib.error.HTTPError as error:
        return error.code


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_an_empty_list_admits_nobody_and_drops_who_was_connected(run, keys, subscribe):
    daemon = run(publish("friend.key"))
    friend = subscribe(daemon.endpoint, **curve(keys, "friend"))
    with friend.socket.get_monitor_socket(zmq.EVENT_DISCONNECTED) as monitor:
        monitor.rcvtimeo = 1000 * TIMEOUT_S
        assert not daemon.reload(publish(""))
        assert zmq.utils.monitor.recv_monitor_message(monitor)["event"] == zmq.EVENT_DISCONNECTED
        friend.socket.disable_monitor()
    assert not is_admitted(daemon.endpoint, **curve(keys, "friend"))
    assert not is_admitted(daemon.endpoint, **curve(keys, "stranger"))


def test_key_files_are_read_again_and_those_still_admitted_go_on(run, keys, subscribe, tmp_path):
    rftrack("keys", tmp_path / "laptop")
    keys["laptop"] = zmq.auth.load_certificate(tmp_path / "laptop.key_secret")
    daemon = run(publish("friend.key, laptop.key"))
    friend = subscribe(daemon.endpoint, **curve(keys, "friend"))
    shutil.copy(tmp_path / "stranger.key", tmp_path / "laptop.key")
    assert not daemon.reload(publish("friend.key, laptop.key"), name="renamed")
    assert not is_admitted(daemon.endpoint, **curve(keys, "laptop"))
    assert is_admitted(daemon.endpoint, **curve(keys, "stranger"))
    assert friend.expect("status", lambda status: status["site"] == "renamed")["seq"] > 0

    shutil.copy(tmp_path / "laptop.key_secret", tmp_path / "daemon.key_secret")
    assert not daemon.reload()
    assert not is_admitted(daemon.endpoint, **curve(keys, "friend"))
    assert is_admitted(daemon.endpoint, **curve({**keys, "daemon": keys["laptop"]}, "friend"))


def test_a_new_token_shuts_out_the_old_one_and_its_open_feed(run, tmp_path):
    port = free_port()
    (tmp_path / "token").write_text(TOKEN + " \r\n")
    extra = ANY_PORT + f"web: {{listen: '127.0.0.1:{port}', token_file: token}}\n"
    daemon = run(extra)
    with socket.create_connection(("127.0.0.1", port), TIMEOUT_S) as feed:
        feed.sendall(f"GET /api/v1/live HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n"
                     f"Authorization: Bearer {TOKEN}\r\n"
                     "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
                     "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n".encode())
        assert feed.recv(4096).startswith(b"HTTP/1.1 101")
        (tmp_path / "token").write_text(OTHER_TOKEN)
        assert not daemon.reload(extra, name="private")
        assert b"private" not in b"".join(iter(lambda: feed.recv(65536), b""))
    assert (ask_page(port), ask_page(port, OTHER_TOKEN)) == (401, 200)


def test_a_new_password_file_logs_in_again(run, cleanup, tmp_path):
    broker = Broker(tmp_path)
    cleanup.callback(broker.kill)
    (tmp_path / "users").write_text("rf:right\n")
    assert subprocess.run(["mosquitto_passwd", "-U", tmp_path / "users"]).returncode == 0
    broker.start(f"password_file {tmp_path / 'users'}")
    (tmp_path / "password").write_text("wrong\n")
    daemon = run(ANY_PORT + f"mqtt: {{port: {broker.port}, username: rf, password_file: password}}\n")
    wait_until(lambda: status()["broker"]["state"] == "failed", "the refusal")
    assert "login" in status()["broker"]["reason"] and "login" in rftrack("status").stdout
    (tmp_path / "password").write_text("right\n")
    assert not daemon.reload()
    wait_until(lambda: status()["broker"] == {"state": "connected", "reason": None}, "the login")


def test_if_any_part_fails_nothing_changes_and_the_status_says_why(run, keys, subscribe, taken_port,
                                                                   tmp_path):
    port, new_port, new_web_port = free_port(), free_port(), free_port()
    (tmp_path / "token").write_text(TOKEN)
    daemon = run(publish("friend.key") + f"web: {{listen: '127.0.0.1:{port}', token_file: token}}\n")
    friend = subscribe(daemon.endpoint, **curve(keys, "friend"))
    # Nothing may fall back on the files of the old settings.
    (tmp_path / "daemon.key_secret").rename(tmp_path / "new.key_secret")
    (tmp_path / "token").unlink()

    moved = f"tcp://127.0.0.1:{new_port}"
    good = {"publish": publish("stranger.key", moved, "new.key_secret"),
            "web": f"web: {{listen: '127.0.0.1:{new_web_port}', token: {OTHER_TOKEN}}}\n",
            "tracker": "tracker: {sensitivity: 2}\n"}
    for section, text, cause in (
            ("publish", publish("stranger.key", moved, "nwe.key_secret"), "nwe.key_secret"),
            ("publish", publish("strnager.key", moved, "new.key_secret"), "strnager.key"),
            ("publish", publish("stranger.key", f"tcp://127.0.0.1:{taken_port}", "new.key_secret"), "in use"),
            ("web", f"web: {{listen: '127.0.0.1:{taken_port}'}}\n", "in use"),
            ("web", "web: {token_file: tokne}\n", "tokne"),
            ("mqtt", "mqtt: {username: u, password_file: gone}\n", "gone"),
            ("tracker", "tracker: {model: site.yaml}\n", "not a model"),
            ("tracker", "tracker: {model: nowhere}\n", "nowhere"),
            ("serial", "serial: {baud: 250000}\n", "serial.baud"),
            ("zones", "zones: [\n", "site.yaml:")):
        assert cause in daemon.reload("".join({**good, section: text}.values()), name="renamed")
        assert status()["site"] == "test" and ask_page(port) == 200
        assert not is_listening(new_port) and not is_listening(new_web_port)
    friend.drain()
    assert "reload failed" in " ".join(friend.expect("status")["attention"])
    numbers = [status["seq"] for status in friend.messages["status"]]
    assert numbers == list(range(numbers[0], numbers[-1] + 1))

    assert not daemon.reload("".join(good.values()), name="renamed")
    assert subscribe(moved, **curve(keys, "stranger")).messages["status"][0]["site"] == "renamed"
    assert ask_page(new_web_port, OTHER_TOKEN) == 200 and not is_listening(port)
    daemon.stop()


def test_an_address_can_change_while_its_port_stays(run, subscribe):
    port, web_port = free_port(), free_port()

    def on(address, extra=""):
        return (f"publish: {{endpoint: 'tcp://{address}:{port}'}}\n"
                f"web: {{listen: '{address}:{web_port}', token: {TOKEN}}}\n{extra}")

    daemon = run(on("127.0.0.1"))
    assert "gone" in daemon.reload(on("0.0.0.0", "mqtt: {username: u, password_file: gone}\n"))
    assert subscribe(daemon.endpoint).messages["status"] and ask_page(web_port) == 200
    assert not daemon.reload(on("0.0.0.0"))
    assert subscribe(daemon.endpoint).messages["status"] and ask_page(web_port) == 200
    assert "anyone who can reach" in daemon.log


def test_the_page_can_be_turned_on_and_off(run):
    port = free_port()
    daemon = run(ANY_PORT)
    for _ in range(2):
        assert not daemon.reload(ANY_PORT + f"web: {{listen: '127.0.0.1:{port}'}}\n")
        assert ask_page(port) == 200
        assert not daemon.reload(ANY_PORT)
        assert not is_listening(port)
    daemon.stop()


def test_a_websocket_endpoint_off_loopback_gets_a_warning_too(start_daemon):
    assert "anyone who can reach" not in start_daemon(publish=f"ws://127.0.0.1:{free_port()}").log
    assert "anyone who can reach" in start_daemon(publish=f"ws://0.0.0.0:{free_port()}").log
