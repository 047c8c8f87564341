"""Chromium at a phone's size, driven by its DevTools protocol; and a link to the robot that can freeze."""

import base64
import itertools
import json
import re
import select
import socket
import threading
import urllib.request

import websocket

PHONE = {"width": 390, "height": 780, "deviceScaleFactor": 2, "mobile": True}


def page_link(graph, child):
    """The link that the page node has printed."""
    return graph.until(lambda: re.search(r"Open the page: (\S+)\n", child.log), "the page's link")[1]


class Phone:
    def __init__(self, graph):
        self.graph, self.numbers, self.errors, self.requests = graph, itertools.count(), [], []
        flags = [
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--disable-background-networking",
            "--no-proxy-server",
        ]
        browser = graph.run(
            "chromium", *flags, "--remote-debugging-port=0", f"--user-data-dir={graph.folder / 'chromium'}"
        )
        self.tools = (
            "http://"
            + graph.until(lambda: re.search(r"listening on ws://(\S+?)/", browser.log), "Chromium")[1]
        )

    def _ask_browser(self, path):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        return opener.open(urllib.request.Request(f"{self.tools}/json/{path}", method="PUT")).read()

    def open(self, link):
        self.tab = json.loads(self._ask_browser("new"))
        self.socket = connect(self.tab["webSocketDebuggerUrl"], suppress_origin=True)
        for domain in ("Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.call("Emulation.setDeviceMetricsOverride", **PHONE)
        self.call("Emulation.setTouchEmulationEnabled", enabled=True)
        self.call("Page.navigate", url=link)

    def close_tab(self):
        self._ask_browser(f"close/{self.tab['id']}")

    def call(self, method, **parameters):
        number = next(self.numbers)
        self.socket.send(json.dumps({"id": number, "method": method, "params": parameters}))
        while (message := json.loads(self.socket.recv())).get("id") != number:
            event, details = message.get("method"), message.get("params")
            if event == "Runtime.exceptionThrown" or (
                event == "Log.entryAdded" and details["entry"]["level"] == "error"
            ):
                self.errors.append(details)
            if event == "Network.requestWillBeSent":
                self.requests.append(details["request"]["url"])
        return message["result"]

    def evaluate(self, expression):
        return self.call("Runtime.evaluate", expression=expression, returnByValue=True)["result"].get("value")

    def text(self, selector):
        return self.evaluate(f"document.querySelector({selector!r})?.innerText") or ""

    def wait_for(self, selector, text):
        self.graph.until(lambda: text in self.text(selector), f"{text!r} in {selector}")

    def centre(self, selector):
        """Of an element, once it is there to be touched."""
        script = f"""{{
            const element = document.querySelector({selector!r});
            element?.scrollIntoView({{block: "nearest"}});
            const box = element?.getBoundingClientRect();
            box?.width && !element.disabled ? [box.x + box.width / 2, box.y + box.height / 2] : null
        }}"""
        return self.graph.until(lambda: self.evaluate(script), selector)

    def touch(self, kind, *point):
        points = [dict(zip("xy", point, strict=True))] if point else []
        self.call("Input.dispatchTouchEvent", type=f"touch{kind}", touchPoints=points)

    def tap(self, selector):
        self.touch("Start", *self.centre(selector))
        self.touch("End")

    def answer(self, button, name):
        """Presses a button that asks for a name, and types it."""
        self.tap(button)
        self.centre("#ask-name")
        self.call("Input.insertText", text=name)
        self.tap("#ask-ok")

    def hold_stick(self, ahead, left, kind="Start"):
        x, y = self.centre("#stick")
        self.touch(kind, x - 60 * left, y - 60 * ahead)

    def screenshot(self, file):
        file.write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))


def connect(url, **options):
    """A WebSocket that goes through no proxy of the environment's."""
    return websocket.create_connection(url, timeout=60, http_no_proxy=["*"], **options)


class Link:
    """Passes TCP on to a port of this computer. While it is frozen, what is sent waits and nothing closes."""

    def __init__(self, port):
        self.listener, self.flowing = socket.create_server(("127.0.0.1", 0)), threading.Event()
        self.port = self.listener.getsockname()[1]
        self.flowing.set()
        threading.Thread(target=self._pass_on, args=(port,), daemon=True).start()

    def _pass_on(self, port):
        peers = {}
        while True:
            ready = select.select([self.listener, *peers], [], [])[0][0]
            self.flowing.wait()
            if ready is self.listener:
                near, far = ready.accept()[0], socket.create_connection(("127.0.0.1", port))
                for end in (near, far):
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                peers |= {near: far, far: near}
            elif not _forward(ready, peers[ready]):
                for end in (peers[ready], ready):
                    del peers[end]
                    end.close()


def _forward(source, target):
    try:
        data = source.recv(65536)
        target.sendall(data)
    except OSError:
        return False
    return bool(data)
