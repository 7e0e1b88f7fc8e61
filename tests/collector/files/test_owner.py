import os
import pwd
from pathlib import Path

import pytest

from collector.files.owner import home
from tests.collector.surveying import write_campaign

NOBODY = pwd.getpwnam("nobody")


@pytest.fixture
def sudo(monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.setenv("SUDO_UID", str(NOBODY.pw_uid))
    monkeypatch.setenv("SUDO_GID", str(NOBODY.pw_gid))


def test_under_sudo_home_is_the_users(sudo):
    assert home() == Path(NOBODY.pw_dir)


def test_under_sudo_all_of_the_survey_is_given_to_the_user(sudo, cli, tmp_path, monkeypatch):
    owners = {}
    monkeypatch.setattr(os, "chown", lambda path, *ids, **_: owners.update({os.lstat(path).st_ino: ids}))
    surveys = tmp_path / "surveys"
    assert cli("collect", write_campaign(tmp_path), "--no-prompt", "--survey", surveys / "office").code == 0
    made = [surveys, *surveys.rglob("*")]
    assert surveys / "office" / "fit.json" in made
    assert {owners.get(path.stat().st_ino) for path in made} == {(NOBODY.pw_uid, NOBODY.pw_gid)}
