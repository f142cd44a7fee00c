"""The recipes of docs/web.md as they are printed, with real nginx and Chromium."""
import html
import http.server
import re
import shutil
import socket
import subprocess
import threading

import pytest
import yaml

from harness import ROOT, TIMEOUT_S, free_port, rftrack, site_text, wait_until
from web_harness import Api

TOKEN = "correct/horse+battery"


def recipes(heading):
    """The code blocks under a heading of the manual."""
    section = (ROOT / "docs/web.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"```\w+\n(.*?)```", section, re.DOTALL)


LOCATION, PROXIED_SITE, LOGIN = recipes("Behind nginx")
FRAMED_SITE, CARD = recipes("A Home Assistant card")


def replaced(text, old, new):
    assert old in text
    return text.replace(old, str(new))


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def serve(site, start_daemon):
    def serve(settings):
        (site.parent / "web-token").write_text(TOKEN + "\n")
        site.write_text(site_text(settings))
        return Api(start_daemon("--web", "127.0.0.1:0"))
    return serve


@pytest.fixture
def nginx(tmp_path, cleanup):
    """Starts nginx with one `location`, and returns its host and port."""
    def start(location, api):
        port = free_port()
        folders = "".join(f"{kind}_temp_path {tmp_path}/{kind};"
                          for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/nginx.pid; events {{}}\n"
            f"http {{ access_log off; {folders} server {{ listen 127.0.0.1:{port};\n"
            f"{replaced(location, '8080', api.port)} }} }}\n")
        program = shutil.which("nginx") or "/usr/sbin/nginx"
        process = subprocess.Popen([program, "-e", "stderr", "-c", tmp_path / "nginx.conf"])
        cleanup.callback(process.wait, TIMEOUT_S)
        cleanup.callback(process.kill)
        wait_until(lambda: process.poll() is not None or is_listening(port), "nginx")
        assert process.poll() is None
        return f"gateway.home.arpa:{port}"
    return start


def test_the_page_works_under_a_sub_path_behind_a_login(page, serve, nginx, site, tmp_path):
    passwords = tmp_path / "passwords"
    hashed = subprocess.check_output(["openssl", "passwd", "-6", "secret"], text=True)
    passwords.write_text(f"me:{hashed}")
    login = replaced(LOGIN, "/etc/nginx/rftrack.passwords", passwords)
    api = serve(PROXIED_SITE)
    host = nginx(replaced(LOCATION, "\n}", f"\n{login}}}"), api)

    page.open(f"http://me:secret@{host}/rftrack/icon.svg")  # As if typed into the browser's dialog, once.
    page.open(f"http://{host}/rftrack")
    page.type("#token", "wrong\n")
    page.wait_for_text("#login-hint", "not accepted")
    page.type("#token", TOKEN + "\n")
    page.wait_for(".node")
    page.click("[data-tab=edit]")
    page.type("#node-x", "0.25")
    page.click("#save")
    page.wait_for_text("#toast", "Saved")
    assert yaml.safe_load(site.read_text())["nodes"][0]["x"] == 0.25

    picture = tmp_path / "plan.png"  # Larger than nginx allows by default.
    sample = ROOT / "tests/outputs/web/samples/picture-v1/floor-plan.image"
    picture.write_bytes(sample.read_bytes().ljust(2_000_000, b"\0"))
    page.click("[data-tab=picture]")
    page.find("#picture-file").send_keys(str(picture))
    page.wait_for("#picture")
    assert "refused" not in api.process.log


@pytest.mark.parametrize("right, wrong, cure", [
    ("Host $http_host", "Host $host", "proxy_set_header Host $http_host;"),
    ("proxy_set_header Host $http_host;", "", "proxy_set_header Host $http_host;"),
    ("proxy_set_header Upgrade $http_upgrade;", "", "proxy_set_header Upgrade $http_upgrade;"),
], ids=["no port", "no host", "no upgrade"])
def test_a_slip_in_the_proxy_is_named_on_the_page_and_in_the_log(page, serve, nginx, right, wrong, cure):
    api = serve(PROXIED_SITE)
    page.open(f"http://{nginx(replaced(LOCATION, right, wrong), api)}/rftrack/#token={TOKEN}")
    page.wait_for_text("#problem", cure)
    page.wait_for_text("#state", "Offline")
    api.process.expect(re.escape(cure))


def test_a_proxy_that_leaves_the_sub_path_on_is_told_so(page, serve, nginx):
    host = nginx(replaced(LOCATION, "8080/", "8080"), serve(PROXIED_SITE))
    page.open(f"http://{host}/rftrack/")
    page.wait_for_text("body", "end proxy_pass with a slash")


@pytest.fixture
def dashboard(cleanup):
    """Starts a stand-in for Home Assistant, which shows the server's `url` in a sandboxed frame."""
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(f'<iframe width=480 height=360 src="{html.escape(self.server.url)}" '
                             'sandbox="allow-forms allow-same-origin allow-scripts"></iframe>'.encode())

    def start():
        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        cleanup.callback(server.server_close)
        cleanup.callback(server.shutdown)
        return server
    return start


def test_the_named_dashboard_may_frame_the_page_and_no_other(page, serve, dashboard):
    named, other = dashboard(), dashboard()
    api = serve(replaced(FRAMED_SITE, "8123", named.server_port))
    named.url = other.url = replaced(replaced(yaml.safe_load(CARD)["url"], "8080", api.port), "TOKEN", TOKEN)

    page.open(f"http://homeassistant.local:{named.server_port}/")
    page.driver.switch_to.frame(0)
    page.wait_for(".node")
    page.wait_for_text("#state", "No data")
    assert page.each("#stage", "e.clientWidth") == [480]
    page.driver.switch_to.default_content()
    assert page.script_errors() == []

    page.open(f"http://homeassistant.local:{other.server_port}/")
    wait_until(lambda: any("frame-ancestors" in error for error in page.script_errors()), "the refusal")
    page.driver.switch_to.frame(0)
    assert page.each("#stage", "1") == []
    page.driver.switch_to.default_content()


@pytest.mark.parametrize("entry", [
    "*", "https://*.example.org", "homeassistant.local:8123", "http://a/lovelace", "http://a; script-src *",
    "http://a http://b", "http://a:99999", "http://[::1]"])
def test_check_refuses_a_frame_ancestor_that_is_not_one_origin(site, entry):
    site.write_text(site_text(f"web: {{frame_ancestors: ['{entry}']}}\n"))
    assert f"'{entry}' is not an origin" in rftrack("check", "-c", site, status=1).stderr
