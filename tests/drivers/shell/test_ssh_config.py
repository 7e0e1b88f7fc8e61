"""`ssh -G`, which prints its settings and connects to nothing, is the referee."""

import subprocess
from contextlib import closing

import pytest

from collector.campaign.schema import Login
from collector.measuring.logins import address, open_shell
from drivers.equipment.protocols import Unreachable
from drivers.shell.ssh_config import alias_for, look_up
from tests.drivers.iperf3.loopback import free_port
from tests.drivers.shell.dropbear import make_key

CONFIG = """
# routers
Include {folder}/conf.d/*.conf
Host attic attic.lan   # the old one
    HostName 192.0.2.1
    IdentityFile "/keys/with space"
host=*.lan !printer.lan
    port = 2222
    HostName %h.example
    User admin
Match host 192.0.2.* !originalhost cellar
    Port 2022
    HostKeyAlias router
Host *
    IdentityFile /keys/last
    Port 22
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("collector.measuring.logins.home", lambda: tmp_path)
    (tmp_path / ".ssh/conf.d").mkdir(parents=True)
    return tmp_path / ".ssh"


@pytest.mark.parametrize("host", ["attic", "attic.lan", "hall.lan", "printer.lan", "cellar", "192.0.2.7"])
def test_a_host_is_looked_up_as_ssh_does(program, folder, host):
    (folder / "config").write_text(CONFIG.format(folder=folder))
    (folder / "conf.d/a.conf").write_text("Host cellar\r\n\tHostName 192.0.2.3\r\n\tUser pi\r\n")
    printed = subprocess.check_output([program("ssh"), "-GT", "-F", folder / "config", host], text=True)
    pairs = [line.split(" ", 1) for line in printed.splitlines()]
    said, ours = dict(pairs), look_up(folder, host)
    assert (ours.host_name, str(ours.port), ours.host_key_alias) == (
        said["hostname"],
        said["port"],
        said.get("hostkeyalias"),
    )
    assert ours.user == (said["user"] if said["user"] in ("pi", "admin") else None)
    assert list(map(str, ours.key_files)) == [value for key, value in pairs if key == "identityfile"]


def test_the_campaign_wins_and_a_name_for_all_hosts_is_not_the_routers(folder):
    (folder / "config").write_text("User me\nHost ap\nPort 2222\nHost pi\nUser pi\nHost *\nUser me\n")
    logins = [Login(host="ap"), Login(host="pi"), Login(host="pi", user="root"), Login(host="ap", port=22)]
    assert [open_shell(each, "ap").name for each in logins] == ["root@ap:2222", "pi@pi", "root@pi", "root@ap"]


def test_an_address_finds_its_alias_and_an_alias_its_address(folder):
    (folder / "config").write_text("Include config conf.d/*\n")  # itself, too
    (folder / "conf.d/a").write_text("Host *.lan\nHost attic\nHostName 192.0.2.1\n")
    assert (alias_for(folder, "192.0.2.1"), alias_for(folder, "192.0.2.2")) == ("attic", None)
    assert address("attic") == "192.0.2.1"


def test_no_command_is_run_and_what_is_not_followed_is_said(folder):
    ran = folder / "ran"
    (folder / "config").write_text(f'Match exec "touch {ran}"\nPort 1\nHost *\nProxyCommand touch {ran}\n')
    with (
        closing(open_shell(Login(host="127.0.0.1", port=free_port()), "ap")) as shell,
        pytest.raises(Unreachable, match=r"ProxyCommand and Match exec in ~/\.ssh/config is not followed"),
    ):
        shell.run(["true"])
    assert not ran.exists()


@pytest.mark.parametrize("passphrase", ["", "open sesame"])
def test_an_alias_is_all_that_a_campaign_needs(server, program, folder, passphrase):
    server.authorize(make_key(program, folder / "router", passphrase=passphrase))
    (folder / "routers").write_text(f"attic-key {server.public_key}\n")
    (folder / "config").write_text(
        f"Host attic\nHostName 127.0.0.1\nPort {server.port}\nIdentityFile ~/.ssh/router\n"
        "UserKnownHostsFile %d/.ssh/routers\nHostKeyAlias attic-key\n"
    )
    asked = []
    with closing(
        open_shell(Login(host="attic"), "ap", lambda question, _: asked.append(question) or passphrase)
    ) as shell:
        assert shell.run(["echo", "in"]).out == "in\n"
    assert [question.split()[0] for question in asked] == ["Passphrase"] * bool(passphrase)
