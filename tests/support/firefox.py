"""A real Firefox, driven over WebDriver BiDi. Playwright drives only its own build."""

import json
import os
import re
from contextlib import contextmanager
from itertools import count

from websockets.sync.client import connect

from tests.support.processes import Program, eventually
from tests.support.programs import required

# Nothing may go to another host.
_PREFERENCES = {
    "network.proxy.type": 0,
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}


@contextmanager
def firefox(folder):
    path = required("firefox-esr", "firefox")
    profile = folder / "profile"
    profile.mkdir()
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in _PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    command = [path, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", 0]
    with Program(command, folder / "firefox.log", env=os.environ | {"HOME": str(folder)}) as program:
        address = eventually(lambda: re.search(r"BiDi listening on (\S+)", program.output))[1]
        with connect(f"{address}/session", proxy=None, max_size=None) as socket:
            yield Tab(socket)


class Tab:
    def __init__(self, socket):
        self._socket, self._numbers = socket, count()
        self.errors = []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.context = self.send("browsingContext.create", type="tab")["context"]

    def send(self, method, **params):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (answer := json.loads(self._socket.recv(90))).get("id") != number:
            if answer["params"]["level"] == "error":
                self.errors.append(answer["params"]["text"])
        assert answer["type"] == "success", answer
        return answer["result"]

    def go(self, url):
        self.send("browsingContext.navigate", context=self.context, url=url, wait="complete")

    def evaluate(self, expression):
        answer = self.send(
            "script.evaluate", expression=expression, target={"context": self.context}, awaitPromise=True
        )
        assert answer["type"] == "success", answer
        return answer["result"]

    def _in_sight(self, selector):
        """Waits until the element is there, and the form has settled."""
        expression = f"""(() => {{
            const found = document.querySelector({json.dumps(selector)});
            if (!found?.checkVisibility() || document.querySelector("[aria-busy], dialog[open]")) return null;
            found.scrollIntoView({{ block: "center" }});
            return found;
        }})()"""
        return {"sharedId": eventually(lambda: self.evaluate(expression).get("sharedId"), interval=0.1)}

    def _act(self, kind, *actions):
        self.send(
            "input.performActions",
            context=self.context,
            actions=[{"type": kind, "id": kind, "actions": actions}],
        )

    def click(self, selector):
        move = {
            "type": "pointerMove",
            "x": 0,
            "y": 0,
            "origin": {"type": "element", "element": self._in_sight(selector)},
        }
        self._act("pointer", move, {"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0})

    def type(self, selector, text):
        """Into a field, or to pick the item of a menu that starts so."""
        self._in_sight(selector)
        self.evaluate(f"document.querySelector({json.dumps(selector)}).focus()")
        self._act("key", *({"type": move, "value": key} for key in text for move in ("keyDown", "keyUp")))

    def choose_file(self, selector, path):
        element = {"sharedId": self.evaluate(f"document.querySelector({json.dumps(selector)})")["sharedId"]}
        self.send("input.setFiles", context=self.context, element=element, files=[str(path)])

    def text(self, selector):
        self._in_sight(selector)
        found = f"document.querySelector({json.dumps(selector)})"
        return self.evaluate(f"({found}.shadowRoot ?? {found}).textContent")["value"]
