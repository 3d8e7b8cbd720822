import json
import os
import smtplib
import subprocess
import threading
from email.message import EmailMessage
from pathlib import Path

import pytest

from mailwire import MailClient

CLI = Path(__file__).parents[3] / "dist/src/cli/main.js"


class Gateway:
    """A real gateway on free loopback ports."""

    def __init__(self, *flags):
        self.flags = flags
        self.http_port = self.smtp_port = 0
        self.start()

    def start(self):
        ports = ["--smtp-port", str(self.smtp_port), "--http-port", str(self.http_port)]
        environment = {name: value for name, value in os.environ.items() if not name.startswith("MAILWIRE_")}
        self.process = subprocess.Popen(
            ["node", CLI, "serve", *ports, *self.flags], env=environment, stdout=subprocess.PIPE
        )
        ready = json.loads(self.process.stdout.readline())
        self.url, self.smtp_port = ready["url"], ready["smtp"]["port"]
        self.http_port = int(self.url.rpartition(":")[2])
        threading.Thread(target=self.process.stdout.read, daemon=True).start()

    def stop(self):
        self.process.kill()
        self.process.wait()

    def send(self, to, subject="Hello", text="Hello", *, html=None, files=(), headers=(), envelope=None):
        message = EmailMessage()
        for name, value in {
            "From": "Acme <app@example.test>",
            "To": to,
            "Subject": subject,
            **dict(headers),
        }.items():
            message[name] = value
        message.set_content(text)
        if html:
            message.add_alternative(html, subtype="html")
        for name, content in files:
            message.add_attachment(content, "application", "pdf", filename=name)
        with smtplib.SMTP("127.0.0.1", self.smtp_port, local_hostname="test") as smtp:
            smtp.send_message(message, to_addrs=envelope)


@pytest.fixture(scope="session")
def gateway():
    shared = Gateway()
    yield shared
    shared.stop()


@pytest.fixture
def own_gateway():
    """Starts gateways that last for one test."""
    started = []
    yield lambda *flags: started.append(Gateway(*flags)) or started[-1]
    for each in started:
        each.stop()


@pytest.fixture
def client(gateway):
    return MailClient(gateway.url, api_key="", timeout=20)


@pytest.fixture
def address():
    return f"{os.urandom(8).hex()}@example.test"
