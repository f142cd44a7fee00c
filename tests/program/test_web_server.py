"""The web server's guards and limits, over real sockets."""
import signal
import socket
import subprocess

import pytest
import websocket

from harness import TIMEOUT_S, rftrack, site_text, wait_until
from web_harness import ANY_PORT, Api, expect

TOKEN = "correct-horse-battery"


@pytest.fixture
def api(start_daemon):
    return Api(start_daemon(*ANY_PORT))


def refusal_of_feed(api, **options):
    """The HTTP status with which the live feed is refused, or None if it opens."""
    try:
        api.feed(**options).shutdown()
    except websocket.WebSocketBadStatusException as refusal:
        return refusal.status_code


def connect(api):
    return socket.create_connection(("127.0.0.1", api.port), TIMEOUT_S)


def test_page_comes_with_a_strict_policy(api):
    page = api.request("GET", "/")
    assert page.status == 200 and b"<title>rftrack</title>" in page.data
    policy = page.getheader("Content-Security-Policy")
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
    assert page.getheader("Access-Control-Allow-Origin") is None


def test_another_site_can_neither_watch_nor_change_anything(api, site):
    before = site.read_text()
    edit = {**api.call("GET", "site"), "nodes": [{"id": 1, "x": 1, "y": 1}]}
    assert api.request("PUT", "/api/v1/site", edit, Origin="http://other.test").status == 403
    assert api.request("GET", "/api/v1/site", Host=f"other.test:{api.port}").status == 403
    assert refusal_of_feed(api, origin="http://other.test") == 403
    assert refusal_of_feed(api) is None
    assert site.read_text() == before


def test_it_will_not_listen_off_loopback_without_a_token(site, station):
    done = rftrack("run", "-c", site, "--device", station.path, "--publish", "tcp://127.0.0.1:*",
                   "--web", "0.0.0.0:0", status=1)
    assert "web.token" in done.stderr


def test_token_from_a_file_guards_the_routes_and_is_never_logged(site, start_daemon):
    (site.parent / "token").write_bytes(f"{TOKEN}\r\n".encode("utf-8-sig"))
    site.write_text(site_text("web: {listen: '127.0.0.1:0', token_file: token}\n"))
    api = Api(start_daemon())
    assert api.request("GET", "/api/v1/site").status == 401
    assert api.request("GET", "/api/v1/site", Authorization=f"Bearer {TOKEN}").status == 200
    assert refusal_of_feed(api) == 401
    assert refusal_of_feed(api, header=[f"Authorization: Bearer {TOKEN}"]) is None
    api.process.stop()
    assert TOKEN not in api.process.log


@pytest.mark.parametrize("request_text, status", [
    ("PUT /api/v1/picture/image HTTP/1.1\r\nHost: localhost\r\nContent-Length: 5000000\r\n\r\n", 413),
    ("PUT /api/v1/site HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n", 411),
    (f"GET / HTTP/1.1\r\nHost: localhost\r\nCookie: {'a' * 40000}\r\n\r\n", 431),
    ("hello\r\n\r\n", 400),
], ids=["large", "chunked", "long header", "not HTTP"])
def test_request_past_a_limit_is_refused_before_its_body_is_sent(api, request_text, status):
    with connect(api) as client:
        client.sendall(request_text.encode())
        assert client.recv(12) == f"HTTP/1.1 {status}".encode()
    assert api.request("GET", "/").status == 200


def test_a_client_that_expects_100_continue_gets_it_unless_it_is_refused(api):
    head = "PUT /api/v1/picture/image HTTP/1.1\r\nHost: localhost\r\nExpect: 100-Continue\r\nContent-Length: "
    with connect(api) as client, client.makefile("rb") as replies:
        client.sendall(f"{head}3\r\n\r\n".encode())
        assert replies.readline() + replies.readline() == b"HTTP/1.1 100 Continue\r\n\r\n"
        client.sendall(b"\xff\xd8\xff")
        assert replies.readline().startswith(b"HTTP/1.1 200")
    with connect(api) as client:
        client.sendall(f"{head}5000000\r\n\r\n".encode())
        assert client.recv(12) == b"HTTP/1.1 413"


@pytest.mark.needs_mounts
@pytest.mark.parametrize("folder_mode, file_mode, has_state, outcome", [
    ("rw", "rw", False, "etc/site.yaml.previous"),
    ("ro", "rw", True, "state/site.yaml.previous"),
    ("ro", "rw", False, "give it a state directory"),
    ("rw", "ro", True, "mount it without ':ro'"),
])
def test_a_site_file_mounted_by_itself_is_saved_in_place_or_advice_is_given(
        start, site, station, tmp_path, folder_mode, file_mode, has_state, outcome):
    if subprocess.run(["unshare", "-rm", "true"]).returncode != 0:
        pytest.skip("this user may not make a mount namespace")
    before = site_text(nodes=[(0.125, 0), (4, 0), (4, 3)])
    site.write_text(before)
    inside = tmp_path / "etc/site.yaml"
    inside.parent.mkdir()
    inside.touch()
    mounts = f'mount --bind -o {folder_mode} etc etc && mount --bind -o {file_mode} site.yaml etc/site.yaml'
    api = Api(start("run", "-c", inside, "--device", station.path, "--publish", "tcp://127.0.0.1:*",
                    *ANY_PORT, *(["--state-dir", tmp_path / "state"] if has_state else []), cwd=tmp_path,
                    prefix=["unshare", "-rm", "sh", "-c", mounts + ' && exec "$@"', "sh"]))
    edit = {**api.call("GET", "site"), "nodes": [{"id": 1, "x": 0, "y": 0}]}
    response = api.request("PUT", "/api/v1/site", edit)
    if outcome.endswith(".previous"):
        assert response.status == 200, response.data
        assert site.read_text() == before.replace("0.125", "0")
        assert (tmp_path / outcome).read_text() == before
        assert list(inside.parent.glob("*.part")) == []
    else:
        assert response.status == 422 and outcome in response.data.decode()
        assert site.read_text() == before


@pytest.mark.parametrize("shifts, moved", [
    ({1: 0.5}, []), ({1: 0.55, 2: 0.1}, [{"id": 1, "distance_m": 0.55}]),
    (dict.fromkeys(range(1, 13), 7.1), []),
], ids=["corrected", "moved", "all alike"])
def test_a_preview_names_the_nodes_that_would_lose_their_learning(api, site, shifts, moved):
    layout = api.call("GET", "site")
    for node in layout["nodes"]:
        node["x"] += shifts.get(node["id"], 0)
    assert api.call("POST", "site/preview", layout)["moved"] == moved
    assert site.read_text() == site_text()


def test_undo_never_overwrites_an_edit_made_elsewhere(api, site):
    assert api.request("POST", "/api/v1/site/undo", api.call("GET", "site")).status == 409
    saved = api.call("PUT", "site", {**api.call("GET", "site"), "nodes": [{"id": 1, "x": 1, "y": 1}]})
    assert saved["can_undo"] and saved["nodes"][0]["x"] == 1
    api.process.expect("reloaded the site")
    theirs = site.read_text() + "# Mine too\n"
    site.write_text(theirs)
    assert api.request("POST", "/api/v1/site/undo", saved).status == 422
    api.process.signal(signal.SIGHUP)
    api.process.expect("reloaded the site")
    assert api.request("POST", "/api/v1/site/undo", saved).status == 409
    assert site.read_text() == theirs


def test_clients_are_limited_and_silent_ones_lock_nobody_out(api, cleanup):
    viewers = [api.feed() for _ in range(16)]
    for viewer in viewers:
        cleanup.callback(viewer.shutdown)
    assert refusal_of_feed(api) == api.request("POST", "/api/v1/live").status == 503
    viewers.pop().close()
    wait_until(lambda: refusal_of_feed(api) is None, "room for a viewer")

    silent = [cleanup.enter_context(connect(api)) for _ in range(100)]
    assert api.request("GET", "/").status == 200
    assert silent[0].recv(1) == b""
    assert expect(viewers[0], "site")["site"] == "test"
    api.process.stop()


def test_clients_that_stop_reading_delay_nobody(api, station, walk, cleanup):
    cleanup.callback(api.feed(sockopt=[(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)]).shutdown)
    api.call("PUT", "picture/image", b"\xff\xd8\xff".ljust(4_000_000))
    stalled = cleanup.enter_context(connect(api))
    stalled.sendall(b"GET /api/v1/picture/image HTTP/1.1\r\nHost: localhost\r\n\r\n" * 8)
    assert stalled.recv(12) == b"HTTP/1.1 200"

    viewer = api.feed()
    cleanup.callback(viewer.shutdown)
    station.play(walk.data, 10 * walk.bytes_per_s)
    assert expect(viewer, "position", lambda position: position["people"])["people"][0]["id"] == 1
    assert len(expect(viewer, "links")["links"]) == 66
    api.process.stop()


def test_a_site_file_whose_reload_failed_is_not_edited_from_the_page(api, site):
    refused = site_text("tracker: {model: site.yaml}\n")
    layout = api.call("GET", "site")
    site.write_text(refused)
    api.process.signal(signal.SIGHUP)
    api.process.expect("not a model.*going on")
    layout["nodes"][0]["x"] += 0.5
    response = api.request("PUT", "/api/v1/site", layout)
    assert response.status == 422 and b"reload it first" in response.data
    assert site.read_text() == refused


def test_replay_serves_the_page_too(start, walk, tmp_path, cleanup):
    api = Api(start("replay", walk.capture, "-c", walk.site, "--out", tmp_path / "track.csv", *ANY_PORT))
    viewer = api.feed()
    cleanup.callback(viewer.shutdown)
    assert len(expect(viewer, "site")["nodes"]) == 12
    assert expect(viewer, "status", lambda status: status["t"] > 0)["state"] != "waiting"
