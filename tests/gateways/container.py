"""container.py FOLDER: runs the image `rftrack` with buildah, with the folder that docs/install.md describes.

The image's own user, command and health check are used. The base station is the image's simulator on a
pseudo-terminal. Run this in a network namespace of its own, as the page listens on every address.
"""
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
import tty
import urllib.error
import urllib.request
from contextlib import ExitStack
from pathlib import Path

TOKEN = "a-token-for-this-trial"
USER_ID, DIALOUT = 1000, 20
WALK_S = 200


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, **options).stdout


def wait_until(condition, what):
    deadline = time.monotonic() + 180
    while True:
        try:
            if condition():
                return print("ok:", what, flush=True)
        except OSError:  # The page is not up yet.
            pass
        assert time.monotonic() < deadline, f"timed out waiting until {what}"
        time.sleep(0.5)


def call(route, body=None, token=TOKEN):
    request = urllib.request.Request(
        f"http://127.0.0.1:8080/api/v1/{route}", body and json.dumps(body).encode(),
        {"Authorization": f"Bearer {token}", "Content-Type": "application/json"},
        method="PUT" if body else "GET")
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as response:
        return json.load(response)


def youngest_descendant(pid):
    children = "".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children")).split()
    return youngest_descendant(int(children[0])) if children else pid


def play(dongle, capture):
    size = len(capture) // (20 * WALK_S)
    for at in range(0, len(capture), size):
        os.write(dongle, capture[at:at + size])
        time.sleep(0.02)


def main(data, cleanup):
    image = json.loads(run("buildah", "inspect", "--type=image", "rftrack"))["Docker"]["config"]
    container = run("buildah", "from", "--pull-never", "rftrack", text=True).strip()
    cleanup.callback(run, "buildah", "rm", container)
    run("buildah", "config", "--volume=/data-", container)  # Or buildah mounts its own over ours.
    inside = ["buildah", "run", "--cap-drop=all", f"--volume={data}:/data", container, "--"]
    health_check = [*inside, *image["Healthcheck"]["Test"][1:]]

    shutil.rmtree(data, ignore_errors=True)
    data.mkdir()
    example = run(*inside, "cat", "/usr/share/rftrack/examples/site.yaml", text=True)
    (data / "site.yaml").write_text(example + 'web: {listen: "0.0.0.0:8080", token_file: web-token}\n')
    (data / "web-token").write_text(TOKEN + "\n")
    for path in (data, *data.iterdir()):
        os.chown(path, USER_ID, USER_ID)
    capture = run(*inside, "rftrack", "simulate", "-c", "site.yaml", "--seconds", str(WALK_S))
    dongle, station = os.openpty()
    tty.setraw(station)
    os.fchown(station, 0, DIALOUT)
    os.fchmod(station, 0o660)

    daemon = subprocess.Popen([*inside, *image["Entrypoint"], *image["Cmd"], "--device", os.ttyname(station)],
                              stdin=subprocess.DEVNULL)
    cleanup.callback(daemon.terminate)
    wait_until(lambda: call("status"), "the page answers")
    pid = youngest_descendant(daemon.pid)
    assert f"Uid:\t{USER_ID}\t" in Path(f"/proc/{pid}/status").read_text()
    try:
        call("status", token="wrong")
        raise AssertionError("the page answers without its token")
    except urllib.error.HTTPError as refusal:
        assert refusal.code == 401

    threading.Thread(target=play, args=(dongle, capture), daemon=True).start()
    wait_until(lambda: call("position")["people"], "it follows the walker")

    layout = call("site")
    layout["zones"][0]["name"] = "lounge"
    call("site", layout)
    wait_until(lambda: re.search("name: .?lounge", (data / "site.yaml").read_text()), "the page has saved")

    healthy = subprocess.run(health_check).returncode
    os.kill(pid, signal.SIGTERM)
    assert daemon.wait(60) == 0 and (data / "state/baseline").exists()
    print("ok: it stops cleanly, and its state is in the volume")
    assert (healthy, subprocess.run(health_check).returncode) == (0, 1)
    print("ok: the health check passes only while the daemon runs")


if __name__ == "__main__":
    with ExitStack() as stack:
        main(Path(sys.argv[1]), stack)
