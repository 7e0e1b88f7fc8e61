"""What a scenario does with the guest: write a campaign, run the collector, and look at what is left."""

import difflib
import itertools
import json
import re
import shlex
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

from tests.lab.wiring import AP, WIRED_HOST, wired_guest

SURVEY = "/srv/surveys/lab"
# Longer than any scenario, so that an AP found restored was restored by the collector.
LONG_LEASE_S = 1200

_TABLES = {
    "ap": {"host": AP, "lease_s": LONG_LEASE_S},
    "traffic": {"server": WIRED_HOST, "duration_s": 2},
    "capture": {"interface": "wlan1"},
    "sweep": {"bandwidths_mhz": [20], "tx_power_dbm": [10]},
}
_DESK = {"location": "desk", "distance_m": 2, "walls": 0}


@dataclass(frozen=True)
class Call:
    """A command that ran on the AP, or a start of hostapd."""

    time_s: float
    words: str


class Bench:
    def __init__(self, guest):
        self.guest = guest
        self.run = guest.run
        self._pristine = guest.run("state")
        self._numbers = itertools.count(1)
        self._pristine_after = 0  # that many jobs

    def campaign(self, locations=(_DESK,), **changes):
        """Writes one 2 s run at 20 MHz and 10 dBm, with these changes to its tables. None drops a key."""
        tables = [(f"[{name}]", _TABLES.get(name, {}) | changes.get(name, {})) for name in _TABLES | changes]
        text = "".join(
            f"{header}\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in keys.items() if v is not None)
            for header, keys in tables + [("[[locations]]", location) for location in locations]
        )
        name = f"campaign-{next(self._numbers)}.toml"
        (self.guest.share / name).write_text(f'survey = "{SURVEY}"\n{text}')
        return name

    def start(self, *arguments, prefix=""):
        """With a prefix it starts from nothing, as on a terminal or in a service. That is far slower."""
        words = shlex.join(arguments)
        if prefix:
            return self.guest.start(f"exec {prefix} tmb-survey {words}")
        return replace(self.guest.start(f'exec preloaded "${{0%/*}}/fork" {words}'), pid_file="fork")

    def start_guided(self, campaign, prefix=""):
        """`collect` on a terminal, where `press_enter` types."""
        self.run("rm -f /tmp/keyboard; mkfifo /tmp/keyboard")
        return self.guest.start(
            f"TERM=xterm exec script -qfec '{prefix} tmb-survey collect {campaign}' /dev/null <>/tmp/keyboard"
        )

    def press_enter(self):
        self.run("echo >/tmp/keyboard")

    def finish(self, job, code=0, within_s=120):
        job.ends_within(within_s)
        assert job.code == code, str(job)
        assert "Traceback" not in job.out + job.err, str(job)
        return job

    def tool(self, *arguments, prefix="", code=0, within_s=120):
        return self.finish(self.start(*arguments, prefix=prefix), code, within_s)

    def collect(self, campaign, **options):
        return self.tool("collect", campaign, "--no-prompt", **options)

    def survey(self, folder=SURVEY):
        """A copy on the host."""
        name = f"survey-{next(self._numbers)}"
        self.run(f"cp -r {folder} {name}")
        return self.guest.share / name

    def on_ap(self, command):
        return self.run(f"on-ap {shlex.quote(command)}")

    def when_ap_runs(self, pattern, action):
        """Does `action` on the AP just before each uci, ubus or iw command that matches a shell pattern."""
        hook = f'case "$*" in {pattern}) {action} ;; esac'
        self.run(f"printf '%s\\n' {shlex.quote(hook)} >>/lab/air/fault")

    def calls(self, pattern):
        lines = (line.split(" ", 1) for line in self.run("cat /lab/air/calls").splitlines())
        return [Call(float(time_s), words) for time_s, words in lines if re.match(pattern, words)]

    def datagrams_sent(self):
        """By the wired server's own account, for each test that it finished."""
        return [int(count) for count in re.findall(r"/(\d+) .* sender", self.run("cat /lab/iperf3.log"))]

    def changes(self, since=None, settle_s=15):
        """How the AP, its flash, the laptop and the wired host differ from before, once they have settled."""
        before = since or self._pristine
        (self.guest.share / "state").write_text(before)
        after = self.run(
            f'until now=$(state); [ "$now" = "$(<state)" ] || ((SECONDS >= {settle_s})); do sleep 1; done\n'
            'echo "$now"'
        )
        if after == self._pristine:
            self._pristine_after = self.guest.jobs_started
        return "\n".join(difflib.unified_diff(before.splitlines(), after.splitlines(), lineterm="", n=2))

    def is_pristine(self):
        return self._pristine_after == self.guest.jobs_started or not self.changes(settle_s=0)

    def tidy(self):
        """Undoes what a scenario did to provoke the collector, and nothing that the collector did."""
        self.run(
            "! mountpoint -q /srv/surveys || umount /srv/surveys\n"
            "rm -rf /lab/air/fault* /srv/surveys; : >/lab/air/calls\n"
            "path-loss 50; iperf3-server stop; iperf3-server start"
        )


class Lab:
    """Lends one guest to scenario after scenario, and boots another after one that left it changed."""

    def __init__(self, new_folder):
        self._new_folder = new_folder
        self._stack = ExitStack()
        self._bench = self._boot()

    def _boot(self):
        self.close()
        return Bench(self._stack.enter_context(wired_guest(self._new_folder())))

    @contextmanager
    def bench(self):
        bench, self._bench = self._bench or self._boot(), None
        bench.tidy()
        yield bench
        if not bench.guest.busy and bench.is_pristine():
            self._bench = bench

    def close(self):
        self._stack.close()
