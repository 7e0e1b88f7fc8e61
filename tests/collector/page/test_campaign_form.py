import tomllib

import pytest
import tomlkit

from collector.campaign.examples import example
from collector.errors import InputError
from collector.page.campaign_form import fields_of, fill
from collector.page.forms import Equipment


def filled(text, method, **fields):
    document = tomlkit.parse(text)
    fill(document, Equipment(method=method, fields=fields_of(tomllib.loads(text)) | fields), simulated=False)
    return tomlkit.dumps(document)


@pytest.mark.parametrize("template", ["archer-c7", "quick", "daemon", "scan"])
def test_a_form_that_was_not_touched_changes_nothing(template):
    text = example(f"{template}.toml").read_text()
    assert filled(text, "scan" if template == "scan" else "sweep") == text


def test_a_sweep_with_no_server_starts_one_on_the_ap_until_one_is_named():
    text = filled("", "sweep", host="192.0.2.1", interface="wlan0", band="2.4", tx_power_dbm="5, 15 20")
    assert tomllib.loads(text) == {
        "ap": {"host": "192.0.2.1"},
        "capture": {"interface": "wlan0"},
        "sweep": {"band": 2.4, "tx_power_dbm": [5, 15, 20]},
        "traffic": {"start": "ap"},
    }
    assert tomllib.loads(filled(text, "sweep", server="192.0.2.2"))["traffic"] == {"server": "192.0.2.2"}


def test_an_ssid_may_hold_anything():
    text = filled("", "scan", ssids='Tea\\, cake, "]\n[ap] #')
    assert tomllib.loads(text) == {"capture": {"method": "scan", "ssids": ["Tea, cake", '"]\n[ap] #']}}
    assert filled(text, "scan") == text


def test_a_word_among_numbers_is_named():
    with pytest.raises(InputError, match="channels holds 'auto'"):
        filled("", "sweep", channels="36, auto")
