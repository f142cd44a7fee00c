"""The web server's guards and limits, over real sockets."""
import signal
import socket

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


def test_clients_are_limited_and_silent_ones_lock_nobody_out(api, cleanup):
    viewers = [api.feed() for _ in range(16)]
    for viewer in viewers:
        cleanup.callback(viewer.shutdown)
    assert refusal_of_feed(api) == 503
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
