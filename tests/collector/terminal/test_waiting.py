import io
import threading

import pytest
from rich.console import Console

from collector import terminal
from collector.terminal import waiting


def test_quick_work_shows_nothing(capsys):
    with terminal.progress("Fitting", after_s=60):
        pass
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("is_terminal", [False, True])
def test_slow_work_shows_its_step_on_standard_error(monkeypatch, capsys, is_terminal):
    shown = threading.Event()

    class Screen(io.StringIO):
        def write(self, text):
            if "Drawing [floor]" in text:
                shown.set()
            return super().write(text)

    screen = Console(file=Screen(), force_terminal=is_terminal, markup=False, _environ={"TERM": "xterm"})
    monkeypatch.setattr(waiting, "err", screen)
    monkeypatch.setattr("collector.terminal.printing.err", screen)
    with terminal.progress("Fitting", after_s=0) as step:
        step("Drawing [floor]")
        assert shown.wait(30)
        print("result")
    assert capsys.readouterr().out == "result\n"
