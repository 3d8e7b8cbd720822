import pytest

pytest_plugins = ["pytester"]

SEND = """
import os, smtplib, pytest

def send(to, subject):
    with smtplib.SMTP("127.0.0.1", int(os.environ["MAILWIRE_SMTP_PORT"]), local_hostname="test") as smtp:
        smtp.sendmail("app@example.test", to, f"Subject: {subject}\\r\\n\\r\\nHello")
"""


@pytest.fixture
def run(pytester, gateway, monkeypatch):
    monkeypatch.setenv("MAILWIRE_URL", gateway.url)
    monkeypatch.setenv("MAILWIRE_API_KEY", "")
    monkeypatch.setenv("MAILWIRE_SMTP_PORT", str(gateway.smtp_port))

    def run_tests(source, *flags):
        pytester.makepyfile(SEND + source)
        return pytester.runpytest_subprocess(*flags)

    return run_tests


def test_under_xdist_each_test_has_its_own_inbox_which_is_removed_afterwards(run, client):
    source = """
@pytest.mark.parametrize("number", range(12))
def test_own(inbox, number):
    send(inbox.address, f"xdist {number}")
    assert inbox.next().subject == f"xdist {number}"
    inbox.none(within=0)
"""
    run(source, "-n", "2").assert_outcomes(passed=12)
    assert client.list("*", subject="xdist") == []


def test_mail_counts_what_this_tests_fixtures_caused_and_not_what_an_earlier_test_did(run, address):
    source = f"""
@pytest.fixture
def signed_up():
    send("{address}", "this test")

def test_first():
    send("{address}", "earlier test")

def test_second(signed_up, mail):
    assert mail.next("{address}", timeout=5).subject == "this test"
"""
    run(source).assert_outcomes(passed=2)


def test_a_wait_ends_before_pytest_timeout_does_and_points_at_the_test(run):
    source = """
@pytest.mark.timeout(5)
def test_waits(inbox):
    send(inbox.address, "Welcome")
    inbox.next(subject="Reset")
"""
    result = run(source)

    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(['>*inbox.next(subject="Reset")', '*its subject does not match "Reset"'])
    result.stdout.no_fnmatch_line("*_client.py*")
