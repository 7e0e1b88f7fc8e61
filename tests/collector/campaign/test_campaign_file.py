import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collector.campaign import load_campaign
from collector.campaign.locations import located
from collector.campaign.schema import Ap, CampaignFile, Capture, Daemon, Location, Simulation, Sweep, Traffic
from collector.errors import InputError
from drivers.equipment.protocols import Load
from drivers.equipment.setting import Setting

ROOT = Path(__file__).parents[3]
SAMPLE = Path(__file__).parent / "format-1" / "campaign.toml"
BENCH = """[ap]
host = "127.0.0.1"
{ap}
[traffic]
server = "127.0.0.1"
{traffic}
[capture]
interface = "wlan0"
"""
KITCHEN = '[[locations]]\nlocation = "Küche"\ndistance_m = 4.5\nwalls = 1\n'


def text(rest=KITCHEN, *, top="", ap="", traffic=""):
    return f"{top}\n{BENCH.format(ap=ap, traffic=traffic)}{rest}"


@pytest.fixture
def load(tmp_path):
    def write_and_load(content, encoding="utf-8"):
        (tmp_path / "office.toml").write_bytes(content.encode(encoding))
        return load_campaign(tmp_path / "office.toml")

    return write_and_load


def test_the_defaults_are_the_papers(load):
    campaign = load(text())
    assert set(campaign.settings) == {
        Setting(36, width, dbm) for width in (20, 40, 80) for dbm in (4, 10, 23)
    }
    assert campaign.load == Load(duration_s=10, rate_mbps=1, datagram_bytes=1470)
    assert (campaign.gain_db, campaign.survey) == (0, Path("surveys/office"))


def test_a_campaign_of_format_1_still_loads():
    campaign = load_campaign(SAMPLE)
    assert campaign.gain_db == 5 - 1.5 + 2 - 0.5
    assert (campaign.ap.country, campaign.ap.key_file) == ("DE", SAMPLE.parent / "keys" / "ap")
    assert (campaign.server_login.host, campaign.server_login.user) == ("127.0.0.1", "pi")
    assert (len(campaign.settings), campaign.survey) == (4, SAMPLE.parent / "surveys" / "sample")


def test_with_a_floor_plan_distances_and_walls_follow_from_coordinates():
    campaign = load_campaign(SAMPLE)
    desk, store = located(campaign.locations, campaign.floor_plan)
    assert (desk.distance_m, desk.walls) == (5, 0)
    assert (store.distance_m, store.walls, store.wall_types) == (10, 1, {"walls_brick": 1})


def test_without_a_plan_coordinates_are_from_the_ap_and_wall_types_add_up(load):
    campaign = load(
        text("[[locations]]\nlocation = 7\nx_m = -3\ny_m = 4\nwalls_brick = 1\nwalls_glass = 2\n")
    )
    (place,) = located(campaign.locations, None)
    assert (place.location, place.distance_m, place.walls) == ("7", 5, 3)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (text("[sweep]\nbandwidth_mhz = [20]"), "sweep.bandwidth_mhz is not a known key.*bandwidths_mhz"),
        (text("[swep]\nrepeats = 2"), "swep is not a known key.*sweep"),
        (text("[sweep]\nduration_s = 2"), r"sweep.duration_s is in the wrong place.*\[traffic\]"),
        (text('locations = "a.csv"'), "capture.locations is in the wrong place.*above the first"),
        (text("[sweep]\nchannels = [165]"), r"channel 165 cannot be 40 or 80 MHz wide. Use \[20\]"),
        (text("[sweep]\nchannels = [37]"), "sweep.channels: 37 is not a 5 GHz primary"),
        (text("[sweep]\nchannels = []"), "sweep.channels.*such as"),
        (text("[sweep]\nbandwidths_mhz = [30]"), "cannot hold 30. Choose from 20"),
        (text("[sweep]\ntx_power_dbm = [4, 4]"), "sweep.tx_power_dbm lists 4 twice"),
        (text("[sweep]\ntx_power_dbm = [0]"), "cannot hold 0.*full power"),
        (text("[sweep]\ntx_power_dbm = [200]"), "tx_power_dbm cannot be 200.*up to 36"),
        (text("[sweep]\nrepeats = true"), "sweep.repeats is not valid. Give a whole number"),
        (text(traffic='duration_s = "10 s"'), "traffic.duration_s.*no quotes or unit"),
        (text(traffic="rate_mbps = nan"), "traffic.rate_mbps cannot be nan"),
        (text(traffic="rate_mbps = 1,5"), "line 7 .*decimal point"),
        (text(traffic='start = "ssh"'), r"Add \[traffic.ssh\]"),
        (text(ap="user = “root”"), "line 4 .*curly quotes"),
        (text(ap=r'key_file = "C:\Users\me\key"'), "line 4 .*with / in place"),
        (text(ap="cable_loss_db = -2"), "ap.cable_loss_db cannot be -2.*positive"),
        (text(ap="beamwidth_deg = 30"), "ap.height_m is missing"),
        (text(KITCHEN * 2), "'Küche' is listed twice"),
        (text(KITCHEN.replace("4.5", "0")), r"distance_m of \[\[locations\]\] number 1 cannot be 0"),
        (text(KITCHEN.replace("walls", "wals")), "wals of .* not a known key.*walls"),
        (text('[[locations]]\nlocation = "a"'), "'a' has no position. Give distance_m"),
        (text('[[locations]]\nlocation = "a"\nx_m = 1'), "only one of x_m and y_m"),
        (text('[[locations]]\nlocation = "a"\nx_m = 0\ny_m = 0'), "the AP's own x_m and y_m"),
        (text('[[locations]]\nlocation = "a"\nx_m = 430000\ny_m = 4580000'), "over 100 km.*origin"),
        (text('[[locations]]\nlocation = "a"\nx_m = 1e300\ny_m = 1'), "x_m of .* cannot be 1e"),
        (text("[[locations]]\ndistance_m = 1"), "location of .* is missing"),
        (text(KITCHEN + '[daemon]\nlocation = "attic"'), "daemon.location: 'attic' is not among"),
        (text("", top='locations = "absent.csv"'), "locations: there is no file"),
        (text(top='floor_plan = "absent.toml"'), "floor_plan: there is no file"),
        (text(top="format = 2\nnovelty = 1"), "format is 2.*Upgrade"),
        (text().replace('host = "127.0.0.1"', 'host = "127.0.0.1:22"'), "ap.host holds a port"),
        (text().replace('host = "127.0.0.1"', 'host = "-x; y"'), "ap.host is not valid"),
        ("", "ap.host is missing"),
    ],
    ids=lambda value: "" if "\n" in value else value[:40],
)
def test_a_mistake_is_refused_with_the_file_the_key_and_the_cure(load, content, said):
    with pytest.raises(InputError, match=f"office.toml: .*{said}"):
        load(content)


def test_all_mistakes_are_named_at_once(load):
    with pytest.raises(InputError) as refusal:
        load(text("[sweep]\nrepeats = 0\nsed = 1", ap="port = 0"))
    assert re.findall(r"toml: (\S+)", str(refusal.value)) == ["ap.port", "sweep.repeats", "sweep.sed"]


@pytest.mark.parametrize(
    "line",
    ['password = "hunter 2"', 'password_env = "hunter 2"', "password = hunter 2", 'host_key = "hunter 2"'],
)
def test_a_password_in_the_file_is_refused_and_never_repeated(load, line):
    with pytest.raises(InputError) as refusal:
        load(text(ap=line))
    assert "hunter" not in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_campaign_saved_on_windows_is_the_same_campaign(load, encoding):
    saved = load(text().replace("\n", "\r\n"), encoding)
    assert replace(saved, warnings=()) == load(text())
    assert ["save it as UTF-8" in each for each in saved.warnings] == [True] * (encoding == "cp1252")


def test_a_code_page_that_breaks_the_syntax_is_named_as_the_cause(load):
    with pytest.raises(InputError, match="Save the file as UTF-8"):
        load(text(KITCHEN.replace("Küche", "表")), "cp932")  # its second byte is a backslash


def test_a_floor_plan_given_as_the_campaign_is_recognised():
    with pytest.raises(InputError, match="is a floor plan"):
        load_campaign(SAMPLE.with_name("plan.toml"))


def test_the_ends_of_a_range_that_an_error_names_are_allowed(load):
    campaign = load(
        text(ap='kind = "OpenWrt"\nlease_s = 3600', traffic="duration_s = 3600\ndatagram_bytes = 1472")
    )
    assert (campaign.ap.kind, campaign.ap.lease_s, campaign.load) == ("openwrt", 3600, Load(3600, 1, 1472))


def test_locations_come_from_a_spreadsheets_table_beside_the_campaign(load, tmp_path):
    (tmp_path / "site").mkdir()
    table = "Location;Distance (m);Walls;Note\r\nKüche;4,5;1;by the sink\r\n007;12;;\r\n"
    (tmp_path / "site" / "places.csv").write_bytes(table.encode("utf-16"))
    assert load(text("", top=r"locations = 'site\places.csv'")).locations == (
        Location(location="Küche", distance_m=4.5, walls=1, note="by the sink"),
        Location(location="007", distance_m=12),
    )


@pytest.mark.parametrize(
    ("name", "locations", "settings", "duration_s"),
    [
        ("archer-c7", 5, 9, 10),
        ("quick", 5, 9, 3),
        ("paper-time", 3, 1, 600),
        ("paper-space", 3, 1, 10),
        ("paper-frequency", 3, 3, 10),
        ("daemon", 1, 2, 10),
        ("simulated", 21, 9, 10),
    ],
)
def test_the_shipped_campaigns_load(name, locations, settings, duration_s):
    campaign = load_campaign(ROOT / "configs" / f"{name}.toml")
    assert (len(campaign.locations), len(campaign.settings)) == (locations, settings)
    assert campaign.load.duration_s == duration_s


TABLES = {"ap": Ap, "traffic": Traffic, "capture": Capture, "sweep": Sweep, "daemon": Daemon}
TABLES |= {"simulation": Simulation, "[locations]": Location, "": CampaignFile}
KEYS = [(table, key) for table, model in TABLES.items() for key in model.model_fields if key != "wall_types"]
VALUES = ["-1", "0", "1.5", "inf", "1e400", "9" * 30, "true", '""', '"x"', '"\\u0000"', '"~/"', "[]", "[[1]]"]
VALUES += ['["a", 1]', "[{}]", "{}", "{ a = 1 }", "2020-01-01", f'"{"x" * 5000}"']


@given(st.lists(st.tuples(st.sampled_from(KEYS), st.sampled_from(VALUES)), min_size=1, max_size=2))
def test_any_value_of_any_key_is_taken_or_refused(tmp_path_factory, entries):
    path = tmp_path_factory.getbasetemp() / "any.toml"
    lines = [f"{f'[{table}]' if table else ''}\n{key} = {value}\n" for (table, key), value in sorted(entries)]
    path.write_text("".join(lines))
    # It names no AP, so it is always refused.
    with pytest.raises(InputError, match=r"any\.toml: ") as refusal:
        load_campaign(path)
    assert "Give None" not in str(refusal.value)


def test_the_docs_list_every_key():
    page = (ROOT / "docs" / "campaign.md").read_text()
    assert [key for _, key in KEYS if not re.search(rf"[`\[.]{key}[`\]]", page)] == []


def loaded(folder, content):
    (folder / "c.toml").write_text(content)
    return load_campaign(folder / "c.toml")


@pytest.mark.parametrize(
    ("sweep", "channel", "widths", "frequency_mhz"),
    [
        ("band = 2.4", 6, [20], 2437),
        ('band = "6 GHz"', 37, [20, 40, 80], 6135),
        ('phy = "HT"', 36, [20, 40], 5180),
        ("band = 6\nchannels = 1\nbandwidths_mhz = 160", 1, [160], 5955),
    ],
)
def test_the_sweep_defaults_to_what_suits_its_band_and_phy(tmp_path, sweep, channel, widths, frequency_mhz):
    settings = loaded(tmp_path, f'[ap]\nkind = "simulated"\n[sweep]\n{sweep}').settings
    assert {(each.channel, each.frequency_mhz) for each in settings} == {(channel, frequency_mhz)}
    assert sorted({each.bandwidth_mhz for each in settings}) == widths


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("[sweep]\nband = 3", "2.4, 5 and 6"),
        ('[sweep]\nband = 6\nphy = "vht"', "no vht at 6 GHz"),
        ("[sweep]\nchannels = 6", "set sweep.band = 2.4"),
        ('[capture]\nmethod = "sniff"', '"station" or "scan"'),
        ('[capture]\nmethod = "scan"\nssids = []', "capture.ssids"),
        ('name = "attic"\n[simulation]\nsite = "building"', "no AP 'attic'"),
        ("[[simulation.walls]]\npoints_m = [[0, 0], [1, 1]]", 'site = "building"'),
    ],
)
def test_an_impossible_band_phy_or_method_is_refused_with_the_cure(tmp_path, more, said):
    with pytest.raises(InputError, match=said):
        loaded(tmp_path, f'[ap]\nkind = "simulated"\n{more}')


def test_a_scan_needs_nothing_else_and_names_what_it_leaves_unused(tmp_path):
    bare = loaded(tmp_path, '[capture]\nmethod = "scan"')
    assert (bare.scanning, bare.settings, bare.warnings) == (True, (), ())
    (warning,) = loaded(tmp_path, '[capture]\nmethod = "scan"\n[sweep]\nchannels = 6\nrepeats = 2').warnings
    assert warning.endswith("not used: sweep.channels.")


def test_a_sweep_on_a_plan_with_several_aps_names_its_own(tmp_path):
    top = f'floor_plan = "{ROOT / "configs" / "building-plan.toml"}"\n[ap]\nkind = "simulated"\n'
    assert loaded(tmp_path, f'{top}name = "hall"').floor_plan.ap_xy_m == (20, 15)
    with pytest.raises(InputError, match=r"ap.name is missing.*lobby, hall"):
        loaded(tmp_path, top)
