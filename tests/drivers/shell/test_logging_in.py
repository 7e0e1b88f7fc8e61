import subprocess
import time

import paramiko
import pytest

from drivers.equipment.protocols import Unreachable
from drivers.errors import EquipmentError
from tests.drivers.shell.dropbear import PASSWORD, make_key


def works(shell):
    return shell.run(["echo", "in"]).out == "in\n"


def test_an_account_without_a_password_is_let_in_without_a_prompt(connect):
    assert works(connect(user="blank", ask=lambda *question: pytest.fail("prompted")))


def test_a_password(connect):
    assert works(connect(password=PASSWORD))


def test_a_wrong_password_is_refused_and_not_repeated_in_the_error(connect):
    with pytest.raises(EquipmentError, match=r"refused the login.*ap\.key_file") as refusal:
        connect(password="hunter2").run(["true"])
    assert "hunter2" not in str(refusal.value)
    assert not isinstance(refusal.value, Unreachable)


def test_a_typed_password_may_be_mistyped_and_serves_every_later_login(connect, server):
    answers, secrets = ["oops", PASSWORD], []
    shell = connect(ask=lambda question, secret: secrets.append(secret) or answers.pop(0))
    assert works(shell)
    with pytest.raises(Unreachable):
        shell.run(["sleep", "2"], timeout_s=0.2)
    assert works(shell)
    assert (secrets, server.logins()) == ([True, True], 2)


@pytest.mark.parametrize("kind", ["ed25519", "rsa"])
def test_a_key_file(connect, server, program, tmp_path, kind):
    assert works(connect(key_file=server.authorize(make_key(program, tmp_path / "key", kind))))


def test_the_users_usual_key_is_found(connect, server, program, tmp_path):
    server.authorize(make_key(program, tmp_path / "id_ed25519"))
    assert works(connect())


def test_a_keys_passphrase_is_asked_for_only_if_someone_can_answer(connect, server, program, tmp_path):
    key = server.authorize(make_key(program, tmp_path / "key", passphrase="sesame"))
    with pytest.raises(EquipmentError, match="has a passphrase"):
        connect(key_file=key).run(["true"])
    with pytest.raises(EquipmentError, match="wrong passphrase"):
        connect(key_file=key, ask=lambda question, secret: "barley").run(["true"])
    assert works(connect(key_file=key, ask=lambda question, secret: "sesame"))


@pytest.mark.parametrize(
    ("name", "cure"), [("key.pub", r"without \.pub"), ("absent", r"Correct ap\.key_file")]
)
def test_a_key_file_that_is_none(connect, program, tmp_path, name, cure):
    make_key(program, tmp_path / "key")
    with pytest.raises(EquipmentError, match=cure):
        connect(key_file=tmp_path / name).run(["true"])


def test_an_agents_fifth_key_gets_in_though_only_three_failures_are_allowed(
    connect, server, program, tmp_path, tmp_path_factory, monkeypatch
):
    keys = [make_key(program, tmp_path / f"key{number}") for number in range(5)]
    server.authorize(keys[-1])
    address = tmp_path_factory.mktemp("a") / "s"
    monkeypatch.setenv("SSH_AUTH_SOCK", str(address))
    with subprocess.Popen([program("ssh-agent"), "-D", "-a", address], stdout=subprocess.PIPE) as agent:
        try:
            while not address.exists():
                time.sleep(0.01)
            agent.stdout.readline()
            subprocess.run([program("ssh-add"), "-q", *keys], check=True)
            assert works(connect(agent=True))
        finally:
            agent.terminate()


def test_a_missing_agent_points_at_sudo(connect):
    with pytest.raises(EquipmentError, match="--preserve-env=SSH_AUTH_SOCK"):
        connect(agent=True).run(["true"])


def test_an_unknown_host_gets_no_password_and_the_error_shows_how_to_pin_it(connect, server):
    with pytest.raises(EquipmentError, match="is not in") as refusal:
        connect(host_key=None, password=PASSWORD).run(["true"])
    assert f'host_key = "{server.fingerprint}"' in str(refusal.value)
    assert server.logins() == 0


def test_a_host_key_pinned_in_full(connect, server):
    assert works(connect(user="blank", host_key=server.public_key))


def test_another_key_than_the_pinned_one_is_refused(connect):
    with pytest.raises(EquipmentError, match=r"not the one in ap\.host_key"):
        connect(user="blank", host_key="SHA256:" + "A" * 43).run(["true"])


@pytest.mark.parametrize("hashed", [False, True])
def test_known_hosts_is_read_past_damage(connect, server, program, tmp_path, hashed):
    path = tmp_path / "known_hosts"
    path.write_text(f"[127.0.0.1]:{server.port} {server.public_key}\n")
    if hashed:
        subprocess.run([program("ssh-keygen"), "-H", "-f", path], check=True, capture_output=True)
    path.write_text("@cert-authority * ssh-rsa AAAA\n|1|damaged ssh-rsa !\n" + path.read_text())
    assert works(connect(user="blank", host_key=None))


def test_a_changed_or_revoked_host_key_is_refused(connect, server, program, tmp_path):
    other = make_key(program, tmp_path / "other").with_suffix(".pub").read_text()
    (tmp_path / "known_hosts").write_text(f"[127.0.0.1]:{server.port} {other}")
    with pytest.raises(EquipmentError, match=r"has changed.*ssh-keygen"):
        connect(user="blank", host_key=None).run(["true"])
    (tmp_path / "known_hosts").write_text(f"* {server.public_key}\n@revoked * {server.public_key}\n")
    with pytest.raises(EquipmentError, match="revoked"):
        connect(user="blank", host_key=None).run(["true"])


@pytest.mark.parametrize("server", ["rsa"], indirect=True)
def test_sha1_is_used_only_when_the_campaign_opts_in(connect, server, program, tmp_path, monkeypatch):
    assert works(connect(user="blank"))
    # With SHA-2 out of the way, all that the two ends could share is what OpenWrt 19.07 offers.
    monkeypatch.setattr(paramiko.Transport, "_preferred_keys", ("ssh-ed25519",))
    with pytest.raises(EquipmentError, match=r"19\.07.*allow_sha1 = true"):
        connect(password=PASSWORD).run(["true"])
    assert works(connect(password=PASSWORD, allow_sha1=True))
    assert works(
        connect(key_file=server.authorize(make_key(program, tmp_path / "key", "rsa")), allow_sha1=True)
    )
