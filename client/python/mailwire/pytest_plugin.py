"""The fixtures `inbox` and `mail`. pytest finds them by itself once the package is installed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

import pytest

from ._client import DEFAULT_TIMEOUT, MailClient
from ._inbox import Inbox
from ._time import clock

_BEGAN = pytest.StashKey[float]()
_WAITS_END = pytest.StashKey[float]()


class _TimeoutSettings(Protocol):
    timeout: float


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item: pytest.Item) -> None:
    item.stash[_BEGAN] = clock()


@pytest.hookimpl(optionalhook=True, tryfirst=True)
def pytest_timeout_set_timer(item: pytest.Item, settings: _TimeoutSettings) -> None:
    """Called by pytest-timeout, where it is installed. The margin is for fetching a timeout's explanation."""
    item.stash[_WAITS_END] = clock() + settings.timeout - min(1.0, settings.timeout / 5)


@pytest.hookimpl(optionalhook=True, tryfirst=True)
def pytest_timeout_cancel_timer(item: pytest.Item) -> None:
    if _WAITS_END in item.stash:
        del item.stash[_WAITS_END]


@pytest.fixture
def mail(request: pytest.FixtureRequest) -> MailClient:
    """A client of the gateway at MAILWIRE_URL. It counts the mail that has come since this test began."""
    stash = request.node.stash

    def timeout() -> float:
        return max(0.0, stash[_WAITS_END] - clock()) if _WAITS_END in stash else DEFAULT_TIMEOUT

    client = MailClient(timeout=timeout, since="now")
    # Fixtures that were set up before this one may have caused mail already.
    client._windows.made_at = stash.get(_BEGAN, clock())
    return client


@pytest.fixture
def inbox(mail: MailClient) -> Iterator[Inbox]:
    """A fresh address for this test. It and its mail are removed afterwards."""
    with mail.inbox() as fresh:
        yield fresh
