import os
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from drivers.equipment.protocols import Completed, Unreachable
from drivers.shell.local import LocalShell
from drivers.shell.login import SshLogin
from drivers.shell.ssh import SshShell


@pytest.fixture(params=["ssh", "local"])
def shell(request):
    return LocalShell() if request.param == "local" else request.getfixturevalue("connect")(user="blank")


def test_a_command_gives_its_code_and_both_streams(shell):
    assert shell.run(["sh", "-c", "cat; echo no >&2; exit 3"], stdin="é\n") == Completed(3, "é\n", "no\n")


def test_every_argument_stays_one_word(shell):
    words = [
        "two words",
        "",
        "it's",
        '"',
        "$HOME",
        "`id`",
        "a;b",
        "*",
        "-n",
        "line\nbreak",
        "\\",
        "~",
        "café",
    ]
    assert shell.run(["printf", "%s|", *words]).out == "".join(f"{word}|" for word in words)


def test_a_missing_program_is_code_127(shell):
    assert shell.run(["no-such-program"]).code == 127


def test_more_output_than_a_window_holds(shell):
    done = shell.run(["sh", "-c", "head -c 3000000 /dev/zero; head -c 100000 /dev/zero >&2"])
    assert (len(done.out), len(done.err)) == (3_000_000, 100_000)


def test_a_command_that_hangs_is_given_up_and_the_next_one_works(shell):
    shell.run(["true"])
    with pytest.raises(Unreachable, match=r"0\.3 s"):
        shell.run(["sleep", "3"], timeout_s=0.3)
    assert shell.run(["true"]).code == 0


def test_threads_share_one_login(connect, server):
    shell = connect(user="blank")
    with ThreadPoolExecutor(4) as threads:
        answers = list(threads.map(lambda number: shell.run(["echo", str(number)]).out, range(12)))
    assert (answers, server.logins()) == ([f"{number}\n" for number in range(12)], 1)


def test_a_connection_cut_in_mid_command_is_not_taken_for_an_answer(connect, tmp_path):
    shell = connect(user="blank")
    started = tmp_path / "started"
    os.mkfifo(started)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(shell.run, ["sh", "-c", 'echo half; echo >"$0"; sleep 3', str(started)])
        started.read_text()
        shell._socket.shutdown(socket.SHUT_RDWR)
        with pytest.raises(Unreachable):
            running.result()
    assert shell.run(["echo", "back"]).out == "back\n"


def test_a_host_that_accepts_and_then_says_nothing(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        shell = SshShell(SshLogin("127.0.0.1", tmp_path, mute.getsockname()[1]))
        with closing(shell), pytest.raises(Unreachable, match=r"no answer in 0\.3 s"):
            shell.run(["true"], timeout_s=0.3)


def test_a_host_that_is_down_is_reached_once_it_is_back(connect, server):
    shell = connect(user="blank")
    server.stop()
    with pytest.raises(Unreachable, match="refused"):
        shell.run(["true"])
    server.start()
    assert shell.run(["true"]).code == 0
