"""Undoing at once what a dead collector left on the AP, without waiting for its lease to run out."""

import time
from contextlib import closing, suppress

from drivers.equipment.protocols import Shell, Tell, Unreachable
from drivers.errors import EquipmentError
from drivers.openwrt.inspection import inspect
from drivers.openwrt.tenancy import DEFAULT_LEASE_S, UNDONE, Tenancy
from drivers.openwrt.waiting import Patience, Waiter


def repair(
    shell: Shell,
    radio: str | None,
    lease_s: float | None,
    tell: Tell,
    patience: Patience | None = None,
    band: float = 5,
) -> list[str]:
    """Says what it undid. If that restarts the radio, it returns once the radio is back.

    Whatever the lease, it waits for `patience.repair_s` in all: the AP needs no help to finish.
    """
    wait = Waiter(shell, None, tell, patience or Patience())
    lease_s = lease_s or DEFAULT_LEASE_S
    end = time.monotonic() + wait.patience.repair_s

    def left_s() -> float:
        return end - time.monotonic()

    # Its own lease is short, since it may have to leave before it can give that back.
    with closing(Tenancy(shell, min(lease_s, DEFAULT_LEASE_S))) as tenancy:
        try:
            left = wait.until_answered(
                tenancy.claim, min(lease_s + wait.patience.rejoin_s / 2, left_s()), first=True
            )
        except Unreachable as error:
            raise Unreachable(
                f"{error} If it was left changed, it restores itself when its lease of {lease_s:g} s ends."
            ) from error
        if "radio" in left:
            with tenancy.without_renewals():
                wait.let_go_down()
            try:
                wait.until_answered(lambda timeout_s: inspect(shell, radio, None, timeout_s, band), left_s())
            except EquipmentError:
                tell("The AP is going back to its own settings, but its radio was not seen on air yet.")
        with suppress(Unreachable):
            wait.until_answered(tenancy.release, left_s())
    return [UNDONE[each] for each in left]
