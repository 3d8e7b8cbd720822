import re
from urllib.parse import parse_qs, urlsplit
from urllib.request import urlopen


def test_a_new_user_confirms_their_address_by_a_link(inbox, submit):
    submit("/signup", email=inbox.address, password="correct horse")

    message = inbox.next()

    assert message.subject == "Confirm your address"
    with urlopen(message.link("Confirm")) as response:
        assert b"Your address is confirmed" in response.read()


def test_logging_in_takes_the_code_from_the_mail(inbox, submit, user):
    submit("/login", **user)

    # The welcome mail is in this inbox too. The filter passes over it.
    message = inbox.next(subject="login code")

    assert "You are logged in" in submit("/login/code", email=user["email"], code=message.code())


def test_a_forgotten_password_is_reset_by_a_link(inbox, submit, user):
    submit("/forgot", email=user["email"])

    message = inbox.next(subject=re.compile("reset", re.IGNORECASE))
    [token] = parse_qs(urlsplit(message.link("Choose a new password")).query)["token"]

    assert "Your password is changed" in submit("/reset", token=token, password="battery staple")


def test_an_address_without_an_account_gets_no_reset_link(inbox, submit):
    submit("/forgot", email=inbox.address)

    inbox.none(within=0.5)


def test_an_order_brings_an_invoice_as_a_pdf(inbox, submit):
    submit("/order", email=inbox.address)

    message = inbox.next()

    assert [file.content_type for file in message.attachments] == ["application/pdf"]
    assert b"Total: 49.00 EUR" in message.attachment("invoice.pdf")


def test_the_tracked_link_in_the_welcome_mail_leads_to_the_tour(mail, user):
    message = mail.next(user["email"], subject="Welcome")

    # Its URL does not say where it leads, so find it by its text and follow it.
    with urlopen(message.link("Take the tour")) as response:
        assert urlsplit(response.url).path == "/tour"
