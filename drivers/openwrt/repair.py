"""Undoing at once what a dead collector left on the AP, without waiting for its lease to run out."""

from contextlib import closing

from drivers.equipment.protocols import Shell, Tell
from drivers.openwrt.inspection import inspect
from drivers.openwrt.tenancy import DEFAULT_LEASE_S, UNDONE, Tenancy
from drivers.openwrt.waiting import Patience, Waiter, radar_wait_s


def repair(
    shell: Shell, radio: str | None, lease_s: float | None, tell: Tell, patience: Patience | None = None
) -> list[str]:
    """Says what it undid. If that restarts the radio, it returns once the radio is back."""
    wait = Waiter(shell, None, tell, patience or Patience())
    with closing(Tenancy(shell, lease_s or DEFAULT_LEASE_S)) as tenancy:
        patience_s = tenancy.lease_s + wait.patience.rejoin_s / 2
        left = wait.until_answered(tenancy.claim, patience_s, first=True)
        if "radio" in left:
            patience_s += radar_wait_s(52, 20)
            with tenancy.without_renewals():
                wait.let_go_down()
            wait.until_answered(lambda timeout_s: inspect(shell, radio, None, timeout_s), patience_s)
        wait.until_answered(tenancy.release, patience_s)
    return [UNDONE[each] for each in left]
