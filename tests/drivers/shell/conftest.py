from contextlib import ExitStack, closing

import pytest

from drivers.shell.ssh import SshShell
from tests.drivers.shell.dropbear import Dropbear


@pytest.fixture
def server(request, program, tmp_path, monkeypatch):
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)
    started = Dropbear(program, tmp_path / "server", getattr(request, "param", "ed25519"))
    yield started
    started.stop()


@pytest.fixture
def connect(server, tmp_path):
    """`connect(user="blank")` is a shell on the server; the user's SSH folder is `tmp_path`."""
    with ExitStack() as stack:
        yield lambda ask=None, **login: stack.enter_context(
            closing(SshShell(server.login(tmp_path, **login), ask))
        )
