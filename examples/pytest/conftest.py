"""The app's own fixtures. `inbox` and `mail` need no import: they come with the mailwire package."""

import os
import subprocess
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import urlopen

import pytest

APP = Path(__file__).parent.parent / "app" / "main.mjs"


@pytest.fixture(scope="session")
def app_url():
    """The app on a free port. Under xdist each worker has its own, and all share one gateway."""
    environment = {**os.environ, "PORT": "0"}
    with subprocess.Popen(["node", APP], env=environment, stdout=subprocess.PIPE, text=True) as app:
        yield app.stdout.readline().removeprefix("Listening on ").strip()
        app.terminate()


@pytest.fixture
def submit(app_url):
    """Posts a form to the app, and returns the page that it answers with."""

    def post(path, **fields):
        with urlopen(app_url + path, urlencode(fields).encode()) as response:
            return response.read().decode()

    return post


@pytest.fixture
def user(inbox, submit):
    """A confirmed account, whose mail goes to the test's `inbox`."""
    account = {"email": inbox.address, "password": "correct horse"}
    submit("/signup", **account)
    confirmation = inbox.next(subject="Confirm your address")
    urlopen(confirmation.link("Confirm")).close()
    return account
