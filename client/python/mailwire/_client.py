from __future__ import annotations

import builtins
from collections.abc import Callable
from datetime import timedelta
from itertools import islice
from typing import TYPE_CHECKING
from urllib.parse import quote

from ._address import parse_patterns
from ._errors import MailConnectionError, UnexpectedMailError
from ._explain import describe_mail, explain_timeout, near_miss
from ._filters import Filters, check_filters, describe_filters
from ._history import clear_mail, newest_first
from ._inbox import Inbox
from ._mail import Mail
from ._mailbox import Mailbox, Wait
from ._rest import Rest
from ._time import Time, clock, seconds
from ._window import Window, Windows

if TYPE_CHECKING:
    from typing_extensions import Unpack

DEFAULT_TIMEOUT = 30.0


class MailClient:
    """
    Waits for mail on a Mailwire gateway. Wherever it takes an address, it takes a pattern such as
    "*@example.test", or several with commas. Threads may share it, and there is nothing to close.

        client = MailClient()
        sign_up("ada@example.test")
        page.goto(client.next("ada@example.test").link("Confirm"))
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        api_key: str | None = None,
        timeout: float | Callable[[], float] = DEFAULT_TIMEOUT,
        since: Time = "start",
    ) -> None:
        """
        `url` and `api_key` default to MAILWIRE_URL (else http://localhost:8025) and MAILWIRE_API_KEY.
        `timeout` is in seconds, or a function that is asked at each call. `since` is the oldest mail that
        counts: "start" (of this process), "now", "all", a time or a duration.
        """
        self._rest = Rest(url, api_key)
        self._timeout = timeout if callable(timeout) else seconds("timeout", timeout)
        self._windows = Windows(self._rest, since)
        self._mailboxes: dict[str, Mailbox] = {}

    @property
    def url(self) -> str:
        """The gateway's address."""
        return self._rest.url

    def next(self, address: str, *, timeout: float | None = None, **filters: Unpack[Filters]) -> Mail:
        """
        The oldest matching mail that this client has not yet returned for this address, whether it came
        before the call or comes after it. Raises MailTimeoutError, which says what came instead.
        """
        __tracebackhide__ = True
        return self._take("next", address, 1, timeout, filters)[0]

    def take(
        self, address: str, count: int, *, timeout: float | None = None, **filters: Unpack[Filters]
    ) -> builtins.list[Mail]:
        """The next `count` mails, in order. If they do not all come, those that did stay for later calls."""
        __tracebackhide__ = True
        if not isinstance(count, int) or count < 0:
            raise ValueError(f"count must be a whole number, and is {count!r}")
        return self._take("take", address, count, timeout, filters)

    def none(self, address: str, *, within: float, **filters: Unpack[Filters]) -> None:
        """
        Returns once the gateway has confirmed that, `within` seconds from now, `next` has nothing to return.
        Else raises UnexpectedMailError.
        """
        __tracebackhide__ = True
        deadline = clock() + seconds("within", within)
        mailbox = self._mailbox(address)
        wait = Wait(filters, self._window("none", filters), count=1, takes=False)
        mailbox.serve(wait, deadline)

        expected = f"no mail for {address}{describe_filters(filters)}"
        if wait.mails:
            [mail] = wait.mails
            found = f"{describe_mail(near_miss('filter', mail))}, received {mail.json['receivedAt']}"
            error = UnexpectedMailError(f"Expected {expected}, but there is {found}.")
            error.mail = mail
            raise error
        if "reset" in wait.gaps:
            raise MailConnectionError(
                f"Cannot confirm that there was {expected}: the gateway lost its mail meanwhile."
            )

    def inbox(
        self,
        *,
        prefix: str | None = None,
        domain: str | None = None,
        ttl: float | timedelta | str | None = None,
    ) -> Inbox:
        """A fresh address that no other test uses. It lasts for `ttl`, by default the gateway's retention."""
        if ttl is not None and not isinstance(ttl, str):
            ttl = f"{seconds('ttl', ttl.total_seconds() if isinstance(ttl, timedelta) else ttl):.3f}s"
        asked = {"prefix": prefix, "domain": domain, "ttl": ttl}
        body = {name: value for name, value in asked.items() if value is not None}
        info = self._rest.parse(self._rest.send("/inboxes", method="POST", body=body))

        def remove() -> None:
            self._rest.send(
                f"/inboxes/{quote(info['address'], safe='')}", method="DELETE", tolerate="not_found"
            )
            self._mailboxes.pop(info["address"], None)

        return Inbox(info, self, remove)

    def list(
        self, address: str, *, limit: int | None = None, **filters: Unpack[Filters]
    ) -> builtins.list[Mail]:
        """Stored mail, newest first. It covers all history unless the call gives a `since`."""
        if limit is not None and (not isinstance(limit, int) or limit < 1):
            raise ValueError(f"limit must be a whole number above 0, and is {limit!r}")
        to, window = parse_patterns(address), self._history("list", filters)
        return list(islice(newest_first(self._rest, to, window, filters, limit), limit))

    def clear(self, address: str, **filters: Unpack[Filters]) -> int:
        """Deletes the address's mail, refusals too, and returns how many. Other recipients keep theirs."""
        filters["status"] = filters.get("status") or "any"
        return clear_mail(self._rest, parse_patterns(address), self._history("clear", filters), filters)

    def cursor(self) -> str:
        """The log's present end. Pass it as `after` to see only what comes later."""
        return str(self._rest.get("/cursor")["cursor"])

    def _take(
        self, call: str, address: str, count: int, timeout: float | None, filters: Filters
    ) -> builtins.list[Mail]:
        __tracebackhide__ = True
        if timeout is None:
            timeout = self._timeout() if callable(self._timeout) else self._timeout
        deadline = clock() + seconds("timeout", timeout)
        mailbox = self._mailbox(address)
        wait = Wait(filters, self._window(call, filters), count, takes=True)
        mailbox.serve(wait, deadline)
        if not wait.complete:
            raise explain_timeout(self._rest, address, mailbox, wait, timeout, self._windows.since)
        return wait.mails

    def _mailbox(self, address: str) -> Mailbox:
        to = parse_patterns(address)
        return self._mailboxes.setdefault(",".join(to), Mailbox(self._rest, to))

    def _window(self, call: str, filters: Filters) -> Window:
        check_filters(call, filters)
        return self._windows.resolve(filters)

    def _history(self, call: str, filters: Filters) -> Window:
        return self._window(call, {**filters, "since": "all"} if filters.get("since") is None else filters)
