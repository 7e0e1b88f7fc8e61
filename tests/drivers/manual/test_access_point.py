from types import SimpleNamespace

import pytest

from drivers.equipment.protocols import ReadBack, SettingRefused
from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError
from drivers.manual.access_point import ManualAp

SETTING = Setting(36, 40, 10)


class Room:
    """The laptop, and a user who gives each answer after putting the link into the state beside it."""

    def __init__(self, *answers):
        self.answers = list(answers)
        self.link = (5180, 80)
        self.said = []

    def ask(self, question, secret):
        self.said.append(question)
        answer, self.link = self.answers.pop(0)
        return answer

    def associated_bssid(self):
        return "02:00:00:00:00:0a" if self.link else None

    def wait_for_link(self, timeout_s, bssid=None, frequency_mhz=None, bandwidth_mhz=None):
        if self.link and (frequency_mhz, bandwidth_mhz) in ((None, None), self.link):
            return SimpleNamespace(
                bssid=self.associated_bssid(), frequency_mhz=self.link[0], bandwidth_mhz=self.link[1]
            )
        return None


def run(ap, setting=SETTING):
    with ap.applied(setting, 5) as lease:
        return lease.read_back(), lease.link_up


def test_the_user_is_asked_once_for_each_setting_and_reminded_at_the_end():
    room = Room(("", (5180, 40)))
    ap = ManualAp(room, room.ask, room.said.append)
    assert run(ap) == run(ap) == (ReadBack(36, 40, 10), True)
    assert ap.on_air() == SETTING
    ap.restore()
    question, reminder = room.said
    assert "channel 36, 40 MHz, 10 dBm" in question
    assert "back to its own settings" in reminder


def test_a_width_that_the_laptop_does_not_see_is_asked_for_again():
    room = Room(("", (5180, 80)), ("", (5180, 40)))
    assert run(ManualAp(room, room.ask, print))[0] == ReadBack(36, 40, 10)
    assert "80 MHz wide" in room.said[1]


@pytest.mark.parametrize("answers", [[("n", (5180, 80))], [("", (5200, 40))] * 3])
def test_a_setting_that_cannot_be_had_is_refused(answers):
    room = Room(*answers)
    with pytest.raises(SettingRefused):
        run(ManualAp(room, room.ask, print))
    assert room.answers == []


def test_without_a_link_only_the_users_word_is_evidence():
    room = Room(("", None), ("y", None), ("", None))
    ap = ManualAp(room, room.ask, print)
    assert run(ap) == (ReadBack(36, 40, 10), False)
    with pytest.raises(EquipmentError, match="nothing shows"):
        run(ap)


def test_with_nobody_to_ask_it_stays_on_one_setting():
    ap = ManualAp(Room(), None, print)
    assert run(ap, Setting(36, 80, 23))[0] == ReadBack(36, 80, 23)
    with pytest.raises(SettingRefused, match="Nobody can be asked"):
        run(ap, Setting(36, 80, 10))
