"""Requests to one gateway's /api/v1, with their failures turned into this package's errors."""

from __future__ import annotations

import json
import os
import re
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from email.message import Message
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from ._errors import MailAuthError, MailConnectionError, refusal
from ._time import clock

# Seconds for which failures may last before a call gives up: briefly for a gateway that has never answered.
_FIRST_CONTACT_PATIENCE = 2.0
_PATIENCE = 10.0
_ANSWER_TIMEOUT = 10.0

Query = Mapping[str, str | int | None]


@dataclass(frozen=True)
class Answer:
    status: int
    headers: Message
    body: bytes

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300


def _pause(length: float) -> None:
    # Not time.sleep, which tests often replace.
    threading.Event().wait(length)


def _error_in(answer: Answer) -> tuple[str, str] | None:
    try:
        error = json.loads(answer.body)["error"]
        return error["code"], error["message"]
    except (ValueError, LookupError, TypeError):
        return None


class Rest:
    """It keeps no connection, so threads and forks can share it. Proxy variables are not read."""

    def __init__(self, url: str | None, api_key: str | None) -> None:
        url = url or os.environ.get("MAILWIRE_URL") or "http://localhost:8025"
        if not re.fullmatch(r"https?://[^/@?#\s]+(/[^?#\s]*)?", url, re.I):
            shown = re.sub(r"\?.*", "?…", re.sub("//.*@", "//…@", url))
            raise ValueError(f"The gateway's URL must look like http://localhost:8025, and is {shown!r}")
        key = os.environ.get("MAILWIRE_API_KEY", "") if api_key is None else api_key
        if re.search("[^!-~]", key):
            raise ValueError("The API key holds a space or a non-ASCII character")
        self.url = url.rstrip("/")
        self._place = urlsplit(self.url)
        self._headers = {"authorization": f"Bearer {key}"} if key else {}
        # Once the gateway has answered, silence is likely to pass.
        self.reached = False

    def send(
        self,
        path: str,
        query: Query | None = None,
        *,
        method: str = "GET",
        body: object = None,
        silence: float = 0,
        patience: float = _PATIENCE,
        tolerate: str = "",
    ) -> Answer:
        """
        The gateway may rightly say nothing for `silence` seconds. A lost connection is tried again for
        `patience` seconds. `tolerate` is an error code that is an answer like any other.
        """
        given = {name: value for name, value in (query or {}).items() if value is not None}
        target = f"{self._place.path}/api/v1{path}" + (
            f"?{urlencode(given, quote_via=quote)}" if given else ""
        )
        failing_since = None
        pause = 0.01
        while True:
            try:
                answer = self._exchange(method, target, body, silence)
                if answer.status != 429:
                    return self._checked(answer, tolerate)
                delay = answer.headers.get("retry-after", "")
                _pause(min(int(delay), 60) if delay.isdecimal() else 1)
            except MailConnectionError:
                failing_since = failing_since or clock()
                allowed = patience if self.reached else min(patience, _FIRST_CONTACT_PATIENCE)
                if clock() - failing_since >= allowed:
                    raise
                _pause(pause)
                pause = min(pause * 2, 0.5)

    def get(self, path: str, query: Query | None = None, *, patience: float = _PATIENCE) -> Any:
        return self.parse(self.send(path, query, patience=patience))

    def parse(self, answer: Answer) -> Any:
        try:
            return json.loads(answer.body)
        except ValueError:
            raise self.not_mailwire("with something other than JSON") from None

    def not_mailwire(self, how: str) -> MailConnectionError:
        return MailConnectionError(
            f"{self.url} answered {how}. Is a Mailwire gateway running behind that URL?"
        )

    def _exchange(self, method: str, target: str, body: object, silence: float) -> Answer:
        connect = HTTPSConnection if self._place.scheme == "https" else HTTPConnection
        connection = connect(self._place.netloc, timeout=silence + _ANSWER_TIMEOUT)
        try:
            if body is None:
                connection.request(method, target, headers=self._headers)
            else:
                headers = {**self._headers, "content-type": "application/json"}
                connection.request(method, target, json.dumps(body).encode(), headers)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        except (OSError, HTTPException) as cause:
            hint = (
                "" if self.reached else " Is it running, and is that its HTTP address (url, or MAILWIRE_URL)?"
            )
            raise MailConnectionError(f"Cannot reach Mailwire at {self.url} ({cause!r}).{hint}") from None
        finally:
            connection.close()

    def _checked(self, answer: Answer, tolerate: str) -> Answer:
        error = None if answer.ok else _error_in(answer)
        if answer.ok or error:
            self.reached = True
            if error and error[0] != tolerate:
                raise refusal(*error)
            return answer
        if answer.status in (401, 403):
            raise MailAuthError(f"{self.url} refused the request with {answer.status}")
        raise self.not_mailwire(f"with HTTP {answer.status}")
