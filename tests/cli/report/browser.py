"""Drives headless Chromium through its DevTools protocol, over a pair of pipes."""

import json
import os
import select
import shutil
import subprocess
import time
from pathlib import Path
from typing import Any

CHROMIUM = shutil.which("chromium")
PATIENCE = 120
KEY_CODES = {"Tab": 9, "Enter": 13, " ": 32, "ArrowLeft": 37, "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40}


class Browser:
    def start(self, profile: Path) -> None:
        theirs_in, self.commands = os.pipe()
        self.answers, theirs_out = os.pipe()
        # Chromium's sandbox does not start as root, nor in most containers. It opens only the tests' own files.
        flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--no-first-run",
                 "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
                 "--host-resolver-rules=MAP * ~NOTFOUND", "--remote-debugging-pipe", f"--user-data-dir={profile}"]
        self.process = subprocess.Popen(
            ["bash", "-c", f'exec "$@" 3<&{theirs_in} 4>&{theirs_out}', "bash", str(CHROMIUM), *flags, "about:blank"],
            pass_fds=(theirs_in, theirs_out), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        os.close(theirs_in)
        os.close(theirs_out)
        self.unread = b""
        self.calls = 0
        self.session: dict[str, str] = {}
        # Uncaught exceptions, and what the page's security policy blocked.
        self.errors: list[str] = []
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Runtime", "Log", "Page"):
            self.call(f"{domain}.enable")
        self.call("Emulation.setDeviceMetricsOverride", width=1400, height=900, deviceScaleFactor=1, mobile=False)

    def close(self) -> None:
        os.close(self.commands)
        self.process.wait(PATIENCE)
        os.close(self.answers)

    def receive(self) -> Any:
        while b"\0" not in self.unread:
            more = select.select([self.answers], [], [], PATIENCE)[0] and os.read(self.answers, 1 << 20)
            if not more:
                raise RuntimeError("Chromium does not answer")
            self.unread += more
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def call(self, method: str, **parameters: Any) -> Any:
        self.calls += 1
        request = {"id": self.calls, "method": method, "params": parameters, **self.session}
        os.write(self.commands, json.dumps(request).encode() + b"\0")
        while (message := self.receive()).get("id") != self.calls:
            is_error = message.get("params", {}).get("entry", {}).get("level") == "error"
            if is_error or message.get("method") == "Runtime.exceptionThrown":
                self.errors.append(json.dumps(message["params"]))
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def evaluate(self, expression: str) -> Any:
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(f"{expression}: {answer['result'].get('description')}")
        return answer["result"].get("value")

    def settle(self) -> None:
        self.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def wait_for(self, selector: str) -> None:
        deadline = time.monotonic() + PATIENCE
        while not self.count(selector):
            if self.errors or time.monotonic() > deadline:
                raise RuntimeError(f"no {selector}: {self.errors}")
            time.sleep(0.02)
        self.settle()

    def open(self, path: Path, fragment: str = "", until: str = "header:not([hidden])") -> None:
        self.call("Page.navigate", url="about:blank")
        self.call("Page.navigate", url=path.as_uri() + fragment)
        self.wait_for(until)

    def count(self, selector: str) -> int:
        return int(self.evaluate(f"document.querySelectorAll({json.dumps(selector)}).length"))

    def ask(self, selector: str, member: str) -> Any:
        return self.evaluate(f"document.querySelector({json.dumps(selector)}).{member}")

    def texts(self, selector: str) -> list[str]:
        return list(self.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})].map(it => it.textContent)"))

    def mouse(self, kind: str, selector: str, right: float = 0, down: float = 0, **more: Any) -> None:
        """At an offset from the element's middle."""
        self.ask(selector, "scrollIntoView({block: 'nearest'})")
        box = self.ask(selector, "getBoundingClientRect().toJSON()")
        self.call("Input.dispatchMouseEvent", type=kind, x=box["x"] + box["width"] / 2 + right,
                  y=box["y"] + box["height"] / 2 + down, **more)
        self.settle()

    def click(self, selector: str, right: float = 0, down: float = 0) -> None:
        for kind in ("mousePressed", "mouseReleased"):
            self.mouse(kind, selector, right, down, button="left", clickCount=1)

    def press(self, *keys: str) -> None:
        for key in keys:
            text = "\r" if key == "Enter" else key if len(key) == 1 else ""
            for kind in ("keyDown", "keyUp"):
                self.call("Input.dispatchKeyEvent", type=kind, key=key, text=text,
                          windowsVirtualKeyCode=KEY_CODES.get(key, 0))
            self.settle()

    def type(self, selector: str, text: str) -> None:
        self.ask(selector, "focus()")
        self.ask(selector, "select()")
        self.press(*text)
