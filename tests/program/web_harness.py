"""Clients of the web page: plain HTTP, its live feed, and headless Chromium."""
import http.client
import json
import os
import shutil
import time

import websocket
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.pointer_input import PointerInput
from selenium.webdriver.common.by import By

from harness import NODES, TIMEOUT_S, rftrack, wait_until

# The names in the manual's recipes lead to this machine, and no other name leads anywhere.
HOST_RULES = ("MAP gateway.home.arpa 127.0.0.1, MAP homeassistant.local 127.0.0.1, MAP * ~NOTFOUND, "
              "EXCLUDE 127.0.0.1")
ANY_PORT = ("--web", "127.0.0.1:0")
DESKTOP = {"width": 1280, "height": 760, "deviceScaleFactor": 1, "mobile": False}
PHONE = {"width": 390, "height": 780, "deviceScaleFactor": 1, "mobile": True}


class Api:
    """The routes of a running program."""

    def __init__(self, process):
        self.process = process
        self.port = int(process.find(r"Web page at http://127\.0\.0\.1:(\d+)/")[1])
        self.url = f"http://127.0.0.1:{self.port}/"

    def request(self, method, path, body=None, **headers):
        """Return the response, with its body in `data`."""
        if isinstance(body, dict):
            body, headers = json.dumps(body), {"Content-Type": "application/json", **headers}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_S)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            response.data = response.read()
            return response
        finally:
            connection.close()

    def call(self, method, route, body=None):
        response = self.request(method, f"/api/v1/{route}", body)
        assert response.status == 200, response.data
        return json.loads(response.data)

    def status(self):
        """The newest status, once there is one."""
        wait_until(lambda: self.request("GET", "/api/v1/status").status != 503, "the first status")
        return self.call("GET", "status")

    def feed(self, **options):
        address = f"ws://127.0.0.1:{self.port}/api/v1/live"
        return websocket.create_connection(address, TIMEOUT_S, http_no_proxy=["127.0.0.1"], **options)


def expect(feed, topic, condition=lambda message: True):
    """Read the live feed until a message of this topic meets the condition, and return it."""
    deadline = time.monotonic() + TIMEOUT_S
    while time.monotonic() < deadline:
        got, _, body = feed.recv().partition(" ")
        if got == topic and condition(message := json.loads(body)):
            return message
    raise AssertionError(f"no such {topic} message")


class Browser:
    """Chromium, used as a person would: with a mouse on a desktop and a finger on a phone."""

    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                     "disable-background-networking", "disable-component-update", "disable-dev-shm-usage",
                     "no-proxy-server", "host-resolver-rules=" + HOST_RULES):
            options.add_argument(f"--{flag}")
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self.pointer = "mouse"

    def open(self, url, screen=DESKTOP, theme="light"):
        self.pointer = "touch" if screen["mobile"] else "mouse"
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": screen["mobile"]})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [
            {"name": "prefers-color-scheme", "value": theme},
            {"name": "prefers-reduced-motion", "value": "reduce"}]})
        self.driver.get(url)

    def keep_picture(self, name):
        """If RFTRACK_SCREENSHOTS names a folder."""
        if folder := os.environ.get("RFTRACK_SCREENSHOTS"):
            self.centres("body")
            self.driver.save_screenshot(f"{folder}/{name}.png")

    def script_errors(self):
        """Exceptions and breaches of the content security policy since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["source"] != "network"]

    def each(self, selector, expression):
        """A JavaScript expression of `e`, for every element that matches."""
        return self.driver.execute_script(
            f"return [...document.querySelectorAll(arguments[0])].map((e) => {expression})", selector)

    def wait_for(self, selector):
        """Wait until an element is on show and enabled."""
        wait_until(lambda: any(self.each(selector, "e.checkVisibility() && !e.disabled")), selector)

    def wait_for_text(self, selector, text):
        wait_until(lambda: any(text in got for got in self.each(selector, "e.textContent")),
                   f"{text!r} in {selector}")

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def click(self, selector):
        self.wait_for(selector)
        self.each(selector, "e.scrollIntoView({block: 'center'})")
        self.find(selector).click()

    def type(self, selector, text):
        self.wait_for(selector)
        self.find(selector).clear()
        self.find(selector).send_keys(text)

    def centres(self, selector):
        """In pixels from the window's corner, once the page has laid out and drawn what is pending."""
        self.driver.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
        boxes = self.each(selector, "e.getBoundingClientRect()")
        return [(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in boxes]

    def press(self, *pixels):
        """Tap one pixel, or drag through several."""
        actions = ActionBuilder(self.driver, mouse=PointerInput(self.pointer, self.pointer), duration=0)
        actions.pointer_action.move_to_location(*map(round, pixels[0])).pointer_down()
        for pixel in pixels[1:]:
            actions.pointer_action.move_to_location(*map(round, pixel))
        actions.pointer_action.pointer_up()
        actions.perform()


def pixel(page, x, y):
    """Where a point of the floor is on the screen, going by two nodes that no test moves."""
    nodes = page.centres(".node circle")
    (left, bottom), (right, top) = nodes[NODES.index((0, 0))], nodes[NODES.index((6, 5))]
    return left + (right - left) * x / 6, bottom + (top - bottom) * y / 5


def open_tab(page, api, tab, screen=DESKTOP):
    page.open(api.url, screen)
    page.wait_for(".node")
    page.click(f"[data-tab={tab}]")


def start_walk(api, station, site, begin=None):
    """Play the empty home for as long as a guided walk takes to start, by default through its route."""
    empty = site.with_name("empty.bin")
    rftrack("simulate", "-c", site, "--scenario", "empty", "--seconds", 10, "--out", empty)
    station.play(empty.read_bytes() * 100, empty.stat().st_size // 5)

    def has_started():
        begin() if begin else api.request("POST", "/api/v1/walk", {"action": "start"})
        return api.call("GET", "walk")["state"] == "walking"
    wait_until(has_started, "the walk to start")
    station.pause()
    wait_until(lambda: api.status()["state"] == "waiting", "the last frames")
    return api.call("GET", "walk")
