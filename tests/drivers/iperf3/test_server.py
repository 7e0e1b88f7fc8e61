import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from drivers.equipment.protocols import Completed, Load, Unreachable
from drivers.errors import EquipmentError
from drivers.iperf3.client import Iperf3, TrafficTimeouts
from drivers.iperf3.server import RemoteServer, serving, stop_server
from drivers.shell.local import LocalShell
from tests.drivers.iperf3.loopback import HOST, eventually, finish, processes, server_on

SHELL = LocalShell()


def servers(port):
    return processes("iperf3", "--server", str(port))


def folder(port):
    return Path(f"/tmp/tmb-survey-iperf3-{port}")


def traces(port):
    return servers(port) or processes(folder(port).name) or folder(port).exists()


def test_the_server_serves_and_leaves_nothing_behind(port):
    with serving(SHELL, port) as server:
        traffic = Iperf3(HOST, port, server=server)
        assert server.version == traffic.version
        assert finish(traffic, Load(1)).error is None
    assert not servers(port)
    eventually(lambda: not traces(port))


@pytest.mark.parametrize("mishap", [signal.SIGSTOP, signal.SIGKILL])
def test_a_frozen_or_dead_server_is_replaced_within_the_flow(port, mishap):
    with serving(SHELL, port) as server:
        (first,) = servers(port)
        os.kill(first, mishap)
        traffic = Iperf3(HOST, port, server=server, patience=TrafficTimeouts(stall_s=1.5, retry_s=40))
        assert finish(traffic, Load(1)).error is None
        assert first not in servers(port)


def test_an_abandoned_server_ends_by_itself(port):
    RemoteServer(SHELL, port, idle_s=1).restart()
    eventually(lambda: not traces(port))


def test_a_server_in_use_outlasts_the_idle_limit(port):
    with serving(SHELL, port, idle_s=2):
        assert finish(Iperf3(HOST, port), Load(5)).error is None


def test_an_abandoned_server_is_replaced_or_stopped(port):
    RemoteServer(SHELL, port).restart()
    abandoned = servers(port)
    RemoteServer(SHELL, port).restart()
    assert len(servers(port)) == 1
    assert servers(port) != abandoned
    assert stop_server(SHELL, port) == ["stopped the iperf3 server on this machine"]
    assert stop_server(SHELL, port) == []
    assert not servers(port)


def test_someone_elses_server_is_reported_and_left_running(port):
    with server_on(port) as theirs:
        with pytest.raises(EquipmentError, match="already listens"), serving(SHELL, port):
            pass
        assert stop_server(SHELL, port) == []
        assert theirs.poll() is None
    eventually(lambda: not traces(port))


def test_a_process_id_from_before_a_reboot_is_not_signalled(port):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as bystander:
        folder(port).mkdir()
        (folder(port) / "keeper").write_text(f"{bystander.pid}\n")
        assert stop_server(SHELL, port) == []
    assert bystander.returncode == 0
    assert not folder(port).exists()


def test_a_link_in_place_of_the_folder_is_not_followed(port, tmp_path):
    folder(port).symlink_to(tmp_path)
    try:
        with pytest.raises(EquipmentError, match="belongs to another user"):
            RemoteServer(SHELL, port).restart()
    finally:
        folder(port).unlink()
    assert not list(tmp_path.iterdir())


def test_a_host_without_iperf3_gets_the_install_command(tmp_path):
    (tmp_path / "sh").symlink_to(shutil.which("sh"))
    (tmp_path / "iperf3").write_text("#!/bin/sh\nexit 127\n")
    (tmp_path / "iperf3").chmod(0o755)
    bare = LocalShell({"PATH": str(tmp_path)})
    with pytest.raises(EquipmentError, match="opkg install iperf3"), serving(bare, 5201):
        pass


class LostAfterOneCommand:
    name = "root@wired"
    answered = False

    def run(self, argv, **_):
        if self.answered:
            raise Unreachable("root@wired: no answer in 6 s.")
        self.answered = True
        return Completed(0, "iperf 3.16\n", "")


def test_a_host_out_of_reach_at_the_end_is_only_a_warning(caplog):
    with serving(LostAfterOneCommand(), 5201):
        pass
    assert "ends by itself after 300 idle seconds" in caplog.text
