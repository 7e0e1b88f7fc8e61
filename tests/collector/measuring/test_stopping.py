import signal

import pytest

from collector.measuring.stopping import Stopped, stopping


def test_a_second_signal_does_not_cut_the_restore_short():
    restored = []

    def survey():
        with stopping():
            try:
                signal.raise_signal(signal.SIGTERM)
            finally:
                signal.raise_signal(signal.SIGINT)
                restored.append(True)

    with pytest.raises(Stopped) as stop:
        survey()
    assert (restored, stop.value.exit_code) == ([True], 143)


def test_a_signal_during_an_ordinary_restore_waits_for_its_end():
    with stopping() as stopper:
        with stopper.then_shielded():
            pass
        signal.raise_signal(signal.SIGINT)
        with pytest.raises(Stopped, match="SIGINT"):
            stopper.unshield()


def test_the_handlers_are_put_back():
    before = signal.getsignal(signal.SIGTERM)
    with stopping():
        assert signal.getsignal(signal.SIGTERM) != before
    assert signal.getsignal(signal.SIGTERM) == before


def test_a_library_that_wraps_the_interrupt_still_ends_in_a_stop():
    def library():
        try:
            signal.raise_signal(signal.SIGTERM)
        except BaseException as error:
            raise RuntimeError from error

    with pytest.raises(Stopped), stopping():
        library()
