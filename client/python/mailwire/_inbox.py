from __future__ import annotations

import builtins
from collections.abc import Callable
from typing import TYPE_CHECKING

from ._filters import Filters
from ._mail import Mail
from ._time import parse_iso

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._client import MailClient


class Inbox:
    """
    A fresh address, with the client's calls bound to it. A `with` block removes it at its end.

        with client.inbox() as inbox:
            sign_up(inbox.address)
            code = inbox.next().code()
    """

    def __init__(self, info: dict[str, str], client: MailClient, remove: Callable[[], None]) -> None:
        self.address = info["address"]
        self.created_at = parse_iso(info["createdAt"])
        self.expires_at = parse_iso(info["expiresAt"])
        self.url = info["url"]
        """Opens the inbox in a browser."""
        self.key = info.get("key")
        """A key for this address alone, where the gateway requires keys."""
        self._client = client
        self._remove = remove

    def next(self, *, timeout: float | None = None, **filters: Unpack[Filters]) -> Mail:
        __tracebackhide__ = True
        return self._client.next(self.address, timeout=timeout, **self._since_created(filters))

    def take(
        self, count: int, *, timeout: float | None = None, **filters: Unpack[Filters]
    ) -> builtins.list[Mail]:
        __tracebackhide__ = True
        return self._client.take(self.address, count, timeout=timeout, **self._since_created(filters))

    def none(self, *, within: float, **filters: Unpack[Filters]) -> None:
        __tracebackhide__ = True
        self._client.none(self.address, within=within, **self._since_created(filters))

    def list(self, *, limit: int | None = None, **filters: Unpack[Filters]) -> builtins.list[Mail]:
        return self._client.list(self.address, limit=limit, **filters)

    def clear(self, **filters: Unpack[Filters]) -> int:
        return self._client.clear(self.address, **filters)

    def remove(self) -> None:
        """Removes the inbox, its key and its mail now, rather than at `expires_at`."""
        self._remove()

    def __enter__(self) -> Inbox:
        return self

    def __exit__(self, *_: object) -> None:
        self.remove()

    def __str__(self) -> str:
        return self.address

    def __repr__(self) -> str:
        return f"<Inbox {self.address}>"

    def _since_created(self, filters: Filters) -> Filters:
        """The address is new, so all its mail counts, whatever the client's own `since` says."""
        return {**filters, "since": self.created_at} if filters.get("since") is None else filters
