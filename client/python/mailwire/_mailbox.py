"""The waits on one `address` argument, over the long poll."""

from __future__ import annotations

import threading
from collections import deque
from dataclasses import dataclass, field

from ._errors import MailConnectionError
from ._filters import Filters, objection
from ._mail import Mail, to_mail
from ._rest import Rest
from ._time import clock, parse_cursor, precise_time
from ._window import Window

# In seconds. The first is below the idle timeout of common proxies.
_LONGEST_POLL = 25.0
_CONFIRM_PATIENCE = 1.0
_LONGEST_TURN = 1.0


@dataclass(eq=False)
class Wait:
    """One call of `next`, `take` or `none`: what it wants, and what it has seen so far."""

    filters: Filters
    window: Window
    count: int
    # `none` only looks: the mail that it finds is still there for `next`.
    takes: bool
    # It has seen every unreturned mail up to this position.
    reached: int = 0
    mails: list[Mail] = field(default_factory=list)
    passed_over: deque[tuple[Mail, str]] = field(default_factory=lambda: deque(maxlen=5))
    gaps: set[str] = field(default_factory=set)
    epoch: str | None = None

    @property
    def complete(self) -> bool:
        return len(self.mails) == self.count

    def observe(self, cursor: str, gap: str | None = None) -> None:
        """Notes where the log stands, to tell afterwards whether it lost mail during the wait."""
        epoch = parse_cursor(cursor)[0]
        self.epoch = self.epoch or epoch
        if gap:
            self.gaps.add(gap)
        if epoch != self.epoch:
            self.gaps.add("reset")


class Mailbox:
    """
    No mail is kept: each call reads the log from its window's start and steps over what was returned. So a
    mail that a filter passed over is found again, and a deleted one is not.
    """

    def __init__(self, rest: Rest, to: list[str]) -> None:
        self.to = to
        # By id, which stays the same if a store's failover gives a mail a second position.
        self.returned: set[str] = set()
        self._rest = rest
        # From a position to the returned mail that follows it, with no other for this address between.
        self._steps: dict[int, int] = {}
        self._queue: list[Wait] = []
        self._changed = threading.Condition()

    def serve(self, wait: Wait, deadline: float) -> None:
        """Returns when the wait is complete, or the gateway has confirmed that no more came in time."""
        wait.reached = wait.window.after
        with self._changed:
            self._queue.append(wait)
        try:
            self._follow(wait, deadline)
            if not wait.complete:
                self._confirm(wait)
        finally:
            with self._changed:
                self._queue.remove(wait)
                if not wait.complete:
                    self._put_back(wait.mails)
                self._changed.notify_all()

    def _follow(self, wait: Wait, deadline: float) -> None:
        while not wait.complete and (left := deadline - clock()) > 0:
            try:
                # A first request does not wait: its answer says where the log stands.
                self._read_one(wait, min(left, _LONGEST_POLL) if wait.epoch else 0, patience=0)
            except MailConnectionError:
                # Once it is back, the wait goes on with what time is left. If not, this says so.
                wait.observe(self._rest.get("/cursor", patience=deadline - clock())["cursor"])
                threading.Event().wait(0.05)

    def _confirm(self, wait: Wait) -> None:
        """Takes in what had come by the deadline, and no more, however fast mail goes on coming."""
        end = self._rest.get("/cursor", patience=_CONFIRM_PATIENCE)["cursor"]
        wait.observe(end)
        head = parse_cursor(end)[1]
        while not wait.complete and wait.reached < head and self._read_one(wait, 0, _CONFIRM_PATIENCE):
            pass

    def _read_one(self, wait: Wait, timeout: float, patience: float) -> bool:
        """Shows the wait its next mail, and says whether there was one."""
        with self._changed:
            while wait.reached in self._steps:
                wait.reached = self._steps[wait.reached]
            previous = wait.reached
        # Unfiltered, so that a timeout can say why a mail did not count. From a time and not a cursor, since
        # a window may start past the log's end.
        query = {
            "to": ",".join(self.to),
            "status": "any",
            "since": precise_time(previous + 1),
            "timeout": f"{timeout:.3f}s",
        }
        answer = self._rest.send(
            "/messages/next", query, silence=timeout, patience=patience, tolerate="timeout"
        )
        if "mailwire-cursor" not in answer.headers:
            raise self._rest.not_mailwire("without a Mailwire-Cursor header")
        wait.observe(answer.headers["mailwire-cursor"], answer.headers.get("mailwire-gap"))
        if answer.ok:
            self._offer(wait, to_mail(self._rest.parse(answer), self._rest), previous)
        return answer.ok

    def _offer(self, wait: Wait, mail: Mail, previous: int) -> None:
        position = parse_cursor(mail.cursor)[1]
        late = wait.window.before is not None and position >= wait.window.before
        reason = "it came after `until`" if late else objection(wait.filters, mail)

        def has_its_turn() -> bool:
            earlier = self._queue[: self._queue.index(wait)]
            return mail.id in self.returned or all(other.reached >= position for other in earlier)

        with self._changed:
            if reason is None:
                # Earlier calls get the same mail from their own polls, unless it was deleted at once.
                self._changed.wait_for(has_its_turn, _LONGEST_TURN)
            if wait.reached != previous:
                return
            wait.reached = position
            if mail.id not in self.returned:
                if reason is not None:
                    wait.passed_over.appendleft((mail, reason))
                else:
                    wait.mails.append(mail)
                    if wait.takes:
                        self.returned.add(mail.id)
            if mail.id in self.returned:
                self._steps[previous] = position
            self._changed.notify_all()

    def _put_back(self, mails: list[Mail]) -> None:
        """What a failed `take` had gathered was never returned, so it is there for other calls again."""
        if not mails:
            return
        positions = {parse_cursor(mail.cursor)[1] for mail in mails}
        self.returned.difference_update(mail.id for mail in mails)
        self._steps = {start: end for start, end in self._steps.items() if end not in positions}
        for other in self._queue:
            other.reached = max(other.window.after, min(other.reached, min(positions) - 1))
