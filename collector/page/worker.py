"""Fitting, and reading uploads, in processes of their own: neither can delay or crash a measurement."""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, cast

from collector.errors import InputError, SystemFailure
from fitting.errors import FitError

S = TypeVar("S")
R = TypeVar("R")
P = ParamSpec("P")

_NICENESS = 5
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# glibc would hand each large array's memory back to the kernel, and fault it in again for the next.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}


class Worker(Generic[S]):
    """Keeps a copy of `subject` in another process, and calls functions on it there, one at a time.

    The process ends when its pipe closes, so it does not outlive a killed server.
    """

    def __init__(self, subject: S) -> None:
        self._subject = subject
        self._turn = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        with self._turn, suppress(OSError, ValueError):  # `call` reports it
            if self._child is None:
                self._start()

    def call(self, function: Callable[Concatenate[S, P], R], *args: P.args, **kwargs: P.kwargs) -> R:
        with self._turn:
            try:
                child = self._child or self._start()
                assert child.stdout
                _send(child.stdin, (function, args, kwargs))
                refusal, result = pickle.load(child.stdout)
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                self.close()
                raise SystemFailure(
                    "The work stopped unexpectedly; the terminal may say why. Every run is safe. Try again."
                ) from None
        if refusal:
            raise InputError(refusal)
        return cast(R, result)

    def close(self) -> None:
        child, self._child = self._child, None
        if child:
            child.kill()
            with suppress(OSError), child:  # reaps it, and closes the pipes
                pass

    def _start(self) -> "subprocess.Popen[bytes]":
        # -P: nothing is imported from the working folder. Its own group keeps Ctrl-C from it.
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "collector.page.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, **_KEEP_MEMORY},
            process_group=0,
        )
        _send(self._child.stdin, self._subject)
        return self._child


class Workers:
    """All of a server's, so that they end with it."""

    def __init__(self) -> None:
        self._alive: set[Worker[Any]] = set()

    def keep(self, subject: S) -> Worker[S]:
        """Its process starts now, so that it is ready by the first call."""
        worker = Worker(subject)
        self._alive.add(worker)
        threading.Thread(target=worker.start, daemon=True).start()
        return worker

    def once(
        self, function: Callable[Concatenate[S, P], R], subject: S, *args: P.args, **kwargs: P.kwargs
    ) -> R:
        worker = Worker(subject)
        self._alive.add(worker)
        try:
            return worker.call(function, *args, **kwargs)
        finally:
            worker.close()
            self._alive.discard(worker)

    def close(self) -> None:
        for worker in list(self._alive):
            worker.close()


def _send(pipe: Any, message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _work() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not end up among the answers
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    subject = pickle.load(sys.stdin.buffer)
    gc.freeze()  # or every collection during a fit would walk through all that was imported
    gc.set_threshold(50_000)
    while True:
        function, args, kwargs = pickle.load(sys.stdin.buffer)
        try:
            _send(answers, (None, function(subject, *args, **kwargs)))
        except (InputError, FitError) as error:
            _send(answers, (str(error), None))


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError):
        _work()
