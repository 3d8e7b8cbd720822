"""The reader's own app, as the Python pages imagine it."""

import os
import smtplib

MAIL = """Subject: Confirm your address
Content-Type: text/html

<p>Your code is 481516.</p><a href="https://acme.test/confirm">Confirm</a>
"""


def sign_up(address):
    with smtplib.SMTP("127.0.0.1", int(os.environ["MAILWIRE_SMTP_PORT"]), local_hostname="test") as smtp:
        smtp.sendmail("hello@acme.test", address, MAIL)
