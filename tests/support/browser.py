"""A real Chromium, kept off the network, and the steps that a visitor takes on the page."""

import json
import re
import subprocess
import sys
import zipfile
from contextlib import contextmanager

import polars as pl
from playwright.sync_api import expect, sync_playwright

from tests.support.processes import environment
from tests.support.programs import required

_PATIENCE_SECONDS = 90
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
]


@contextmanager
def chromium():
    path = required("chromium", "chromium-browser", "google-chrome")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=_FLAGS) as browser,
    ):
        yield browser


class Visit:
    """A tab on the page. Leaving it checks that no script failed, and nothing went to another host."""

    def __init__(self, browser, url, folder, **context):
        self.url, self.folder = url, folder
        self.page = browser.new_page(**context)
        self.page.set_default_timeout(1000 * _PATIENCE_SECONDS)
        expect.set_options(timeout=1000 * _PATIENCE_SECONDS)
        self._faults = []
        self.page.on("pageerror", self._faults.append)
        self.page.on("console", self._note_message)
        self.page.on("request", self._note_request)

    def __enter__(self):
        self.page.goto(self.url)
        return self

    def __exit__(self, *_):
        self.page.close()
        assert self._faults == []

    def _note_message(self, message):
        # The browser logs each 4xx answer too, which the page shows by design.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            self._faults.append(message.text)

    def _note_request(self, request):
        if not request.url.removeprefix("blob:").startswith((self.url, "data:")):
            self._faults.append(request.url)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true")

    def tick(self, words):
        self.page.locator("label.choice", has_text=words).click()

    def settle(self):
        """Wait until the form has heard from the API about the last change."""
        expect(self.page.locator("#choices[aria-busy]")).to_have_count(0)

    def unfold(self, summary):
        fold = self.page.locator("details > summary", has_text=summary).locator("visible=true")
        if not fold.evaluate("summary => summary.parentElement.open"):
            fold.click()

    def drop(self, name, text):
        carried = self.page.evaluate_handle(
            "([name, text]) => { const data = new DataTransfer(); data.items.add(new File([text], name)); "
            "return data }",
            [name, text],
        )
        self.page.dispatch_event("body", "drop", {"dataTransfer": carried})

    def forget_the_tab(self):
        """As if the link had been opened in another."""
        self.page.evaluate("sessionStorage.clear()")
        self.page.reload()

    def write(self, name, columns):
        """Save columns as a CSV file, and return its path."""
        pl.DataFrame(columns).write_csv(self.folder / name)
        return self.folder / name

    def choose_file(self, path, button="Choose a file"):
        with self.page.expect_file_chooser() as chooser:
            self.button(button).click()
        chooser.value.set_files(path)

    def open(self, path, target):
        self.choose_file(path)
        self.field("Outcome column").select_option(target)

    def open_example(self):
        self.button("Try the example").click()
        expect(self.field("Outcome column")).to_have_value("progression")

    def run(self, button="Get the report"):
        """Press a button that starts a job, and return the job's result once it is shown."""
        with self.page.expect_response(lambda answer: answer.url.endswith("/v1/jobs")) as submitted:
            self.button(button).click()
        assert submitted.value.ok, submitted.value.text()
        self.page.wait_for_url(re.compile(submitted.value.json()["id"]))
        return self.result()

    def result(self):
        expect(
            self.page.locator("#report, .error:not([hidden])").locator("visible=true").first
        ).to_be_visible()
        assert self.page.locator(".error:visible").all_inner_texts() == []
        return json.loads(self.download("JSON"))

    def download(self, button):
        """The text of what a button saves."""
        with self.page.expect_download() as download:
            self.button(button).click()
        path = download.value.path()
        if zipfile.is_zipfile(path):
            return re.sub("<[^>]+>", "", zipfile.Path(path, "word/document.xml").read_text())
        return path.read_text()

    def commands_give_the_result(self):
        """Whether the curl and the Python under the report each print it."""
        saved = self.download("Text").rpartition("\nData: ")[0]
        env = environment() | {"NO_PROXY": "*"}
        commands = (
            [runner, "-c", self.page.locator(selector).text_content()]
            for selector, runner in {"#curl": "sh", "#python": sys.executable}.items()
        )
        return all(
            subprocess.check_output(each, cwd=self.folder, env=env, text=True) == saved for each in commands
        )

    def fits_the_screen(self):
        return self.page.evaluate("document.documentElement.scrollWidth") <= self.page.viewport_size["width"]
