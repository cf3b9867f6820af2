"""A browser at a desktop's and a phone's width, the site on a local server, and the command to compare it with.

`SITE` names the folder that `../build` wrote, and `CERTSAT` the command.
With `SCREENSHOTS`, each test leaves one there.
"""

import functools
import http.server
import os
import shutil
import subprocess
import threading

import pytest
from playwright.sync_api import sync_playwright

SCREENS = {
    "desktop": {"viewport": {"width": 1280, "height": 720}},
    "phone": {"viewport": {"width": 375, "height": 700}, "is_mobile": True, "has_touch": True},
}


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def server():
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=os.environ["SITE"])
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        running.url = f"http://127.0.0.1:{running.server_port}/"
        yield running
        running.shutdown()


@pytest.fixture(params=SCREENS)
def page(browser, request):
    with browser.new_context(**SCREENS[request.param]) as context:
        page, errors = context.new_page(), []
        page.set_default_timeout(20_000)
        page.on("pageerror", lambda error: errors.append(error))
        yield page
        if "SCREENSHOTS" in os.environ:
            page.screenshot(path=f"{os.environ['SCREENSHOTS']}/{request.node.name}.png", full_page=True)
        assert not errors
        assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


@pytest.fixture
def certsat(tmp_path):
    def run(*arguments, stdin=""):
        command = [os.environ["CERTSAT"], *map(str, arguments)]
        return subprocess.run(command, input=stdin, capture_output=True, text=True, cwd=tmp_path, check=False).stdout

    return run
