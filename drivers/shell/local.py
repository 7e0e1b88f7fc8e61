"""Commands on this machine, under the same contract as over SSH."""

import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from drivers.equipment.protocols import Completed, Unreachable


@dataclass(frozen=True)
class LocalShell:
    environment: Mapping[str, str] | None = None
    name: str = "this machine"

    def run(self, argv: Sequence[str], *, stdin: str = "", timeout_s: float = 15) -> Completed:
        pipe = subprocess.PIPE
        try:
            process = subprocess.Popen(
                argv, stdin=pipe, stdout=pipe, stderr=pipe, env=self.environment, start_new_session=True
            )
        except OSError as error:
            # The codes that a remote shell gives.
            code = 127 if isinstance(error, FileNotFoundError) else 126
            return Completed(code, "", f"{argv[0]}: {error.strerror}\n")
        with process:
            try:
                out, err = process.communicate(stdin.encode(), timeout_s)
            except BaseException as error:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
                if isinstance(error, subprocess.TimeoutExpired):
                    raise Unreachable(f"{self.name}: {argv[0]} did not end in {timeout_s:g} s.") from None
                raise
        return Completed(process.returncode, out.decode(errors="replace"), err.decode(errors="replace"))

    def close(self) -> None:
        """There is no connection to end."""
