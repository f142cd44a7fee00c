"""`rftrack demo`."""
import json
import os
import signal
import urllib.request

from harness import rftrack

FREE_PORTS = ("--publish", "tcp://127.0.0.1:*", "--web", "127.0.0.1:0")


def test_it_shows_a_person_ends_by_itself_and_leaves_nothing(tmp_path):
    done = rftrack("demo", "--seconds", 30, "--speed", 15, *FREE_PORTS, cwd=tmp_path,
                   env={**os.environ, "TMPDIR": str(tmp_path)})
    lines = [line.partition(" ") for line in done.stdout.splitlines()]
    assert any(json.loads(body)["people"] for topic, _, body in lines if topic == "position")
    assert any(json.loads(body)["occupied"] for topic, _, body in lines if topic == "zone")
    assert not list(tmp_path.iterdir())


def test_it_can_show_a_house():
    done = rftrack("demo", "--floors", 2, "--seconds", 5, "--speed", 15, *FREE_PORTS)
    lines = [line.partition(" ") for line in done.stdout.splitlines()]
    names = {zone["name"] for topic, _, body in lines if topic == "zone"
             for zone in json.loads(body)["zones"]}
    assert {"hall", "landing"} <= names


def test_two_demos_find_their_own_ports(start):
    demos = [start("demo") for _ in range(2)]
    pages = {demo.expect(r"Web page at (\S+)")[1] for demo in demos}
    assert len(pages) == 2
    for page in pages:
        assert b"<html" in urllib.request.build_opener(urllib.request.ProxyHandler({})).open(page).read()
    for demo in demos:
        demo.signal(signal.SIGINT)
        assert demo.wait() == 0
