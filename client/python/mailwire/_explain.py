"""The text of a timeout. A person should see the cause from it alone."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ._address import canonical, matches_any, resemblance, split
from ._errors import MailError, MailTimeoutError, MissKind, NearMiss
from ._filters import describe_filters
from ._mail import Mail, to_mail
from ._mailbox import Mailbox, Wait
from ._rest import Rest
from ._text import printable, quote, shorten
from ._time import Time, format_duration, parse_cursor, position_at, precise_time

# How many of the gateway's latest mails are searched for a similar address.
_RECENT = 300
_SHOWN_PER_KIND = 3
_HEADINGS: dict[MissKind, str] = {
    "partial": "Matched, but too few",
    "filter": "Came, but did not match",
    "older": "Came too early to count",
    "returned": "Already returned by this client",
    "address": "Went to another address",
}
_GAPS = {
    "reset": "The gateway lost its mail during the wait: it restarted or was flushed.",
    "expired": "Some mail of that time has gone, through --retention or --max-storage.",
}


@dataclass(frozen=True)
class _Findings:
    """What the gateway holds, as far as the key may read."""

    own: list[Mail]
    # Of the wait's time, for other addresses.
    others: list[Mail]
    more: bool
    info: dict[str, Any]
    clock: int


def near_miss(kind: MissKind, mail: Mail, reason: str = "") -> NearMiss:
    sender = mail.from_.address if mail.from_ else mail.envelope.from_
    return NearMiss(kind, mail.id, mail.envelope.to, sender, mail.subject, mail.received_at, reason)


def describe_mail(miss: NearMiss) -> str:
    recipients = printable(shorten(", ".join(miss.to), 120))
    return f"{quote(miss.subject)} from {printable(miss.from_) or '<>'} to {recipients}"


def _investigate(rest: Rest, to: list[str], after: int) -> _Findings:
    def latest(patterns: str, limit: int) -> list[Mail]:
        page = rest.get("/messages", {"to": patterns, "status": "any", "limit": limit}, patience=0)
        return [to_mail(summary, rest) for summary in page["messages"]]

    recent = latest("*", _RECENT)
    others = [
        mail
        for mail in recent
        if parse_cursor(mail.cursor)[1] > after
        and not any(matches_any(to, canonical(each)) for each in mail.envelope.to)
    ]
    info, end = rest.get("/info", patience=0), rest.get("/cursor", patience=0)
    return _Findings(latest(",".join(to), 20), others, len(recent) == _RECENT, info, end["clock"])


def _too_early(wait: Wait, own_since: Time) -> str:
    since = wait.filters.get("since")
    if since is None and wait.filters.get("after") is not None:
        return "it is not past the cursor given as `after`"
    since = own_since if since is None else since
    moment = "the start of this process" if since == "start" else since
    return f'it is older than `since` ({moment}); since="all" takes in such mail'


def _own_misses(own: list[Mail], mailbox: Mailbox, wait: Wait, since: Time) -> list[NearMiss]:
    return [
        near_miss("returned", mail, "each mail is returned once")
        if mail.id in mailbox.returned
        else near_miss("older", mail, _too_early(wait, since))
        for mail in own
        if mail.id in mailbox.returned or parse_cursor(mail.cursor)[1] <= wait.window.after
    ]


def _address_misses(to: list[str], others: list[Mail]) -> list[NearMiss]:
    ranked = []
    for mail in others:
        pairs = ((wanted, canonical(address)) for address in mail.envelope.to[:10] for wanted in to[:10])
        likenesses = [likeness for pair in pairs if (likeness := resemblance(*pair))]
        if any(matches_any(to, canonical(named.address)) for named in mail.to + mail.cc):
            likenesses.append((0, "its headers name the address, but its envelope (RCPT TO) does not"))
        if likenesses:
            rank, reason = min(likenesses)
            ranked.append((rank, near_miss("address", mail, reason)))
    return [miss for _, miss in sorted(ranked, key=lambda pair: pair[0])]


def _causes(to: list[str], wait: Wait, found: _Findings) -> list[str]:
    """Those that no single mail shows."""
    lines = []
    if domains := found.info["domains"]:
        for address in to:
            domain = split(address)[1]
            if domain and "*" not in domain and not matches_any(domains, domain):
                lines.append(f"The gateway refuses mail to {address}: its --domain is {', '.join(domains)}.")
                break
    if wait.window.after > found.clock:
        since, now = precise_time(wait.window.after + 1), precise_time(found.clock)
        lines.append(f"`since` is {since}, in the future: the gateway's clock says {now}.")
    return lines


def _traffic(found: _Findings) -> str:
    readable = "" if "*" in found.info["access"]["scope"] else " that this key may read"
    if others := found.others:
        count = "1 mail" if len(others) == 1 else f"{len(others)}{' or more' if found.more else ''} mails"
        last = describe_mail(near_miss("address", others[0]))
        return (
            f"The gateway does get mail: it has {count}{readable} from that time for other addresses. "
            f"The latest is {last}."
        )
    smtp = found.info["smtp"]
    where = f"SMTP port {smtp['port']}" if smtp else "its SMTP port"
    login = ", with the credentials of --smtp-auth" if smtp and smtp["authRequired"] else ""
    return f"The gateway has no mail at all{readable} from that time. Does the app send to {where}{login}?"


def _render(misses: list[NearMiss], found: _Findings | None) -> list[str]:
    def entry(miss: NearMiss) -> str:
        age = miss.received_at.isoformat()
        if found:
            age = f"{format_duration((found.clock - position_at(miss.received_at)) / 1e6)} ago"
        return f"\n  {describe_mail(miss)}, {age}" + (miss.reason and f"\n    {miss.reason}")

    return [
        f"{heading}:{entries}"
        for kind, heading in _HEADINGS.items()
        if (entries := "".join(entry(miss) for miss in misses if miss.kind == kind))
    ]


def explain_timeout(
    rest: Rest, address: str, mailbox: Mailbox, wait: Wait, timeout: float, since: Time
) -> MailTimeoutError:
    misses = [near_miss("partial", mail) for mail in wait.mails[-_SHOWN_PER_KIND:]]
    misses += [near_miss("filter", mail, reason) for mail, reason in wait.passed_over]
    found, remarks = None, []
    # The timeout itself is certain by now. If the hints cannot be had, it goes without them.
    with suppress(MailError):
        found = _investigate(rest, mailbox.to, wait.window.after)
        misses += _own_misses(found.own, mailbox, wait, since)[:_SHOWN_PER_KIND]
        misses += _address_misses(mailbox.to, found.others)[:_SHOWN_PER_KIND]
        remarks = _causes(mailbox.to, wait, found) or ([] if misses else [_traffic(found)])

    got = f"Only {len(wait.mails)} of {wait.count} mails" if wait.count > 1 else "No mail"
    paragraphs = [
        f"{got} for {address}{describe_filters(wait.filters)} within {format_duration(timeout)}.",
        *_render(misses, found),
        *remarks,
        *(text for gap, text in _GAPS.items() if gap in wait.gaps),
        f"Gateway: {rest.url}",
    ]
    return MailTimeoutError("\n\n".join(paragraphs), address, timeout, misses)
