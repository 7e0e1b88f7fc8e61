from itertools import groupby, product

from hypothesis import given
from hypothesis import strategies as st

from collector.measuring.order import estimate_s, shuffled, sweep_order
from collector.survey.record import RunKey
from drivers.equipment.setting import Setting

KEYS = [
    RunKey("a", "", Setting(36, width, dbm), repeat)
    for repeat, dbm, width in product((1, 2), (4, 10, 23), (20, 40, 80))
]


@given(st.none() | st.integers(), st.sampled_from([20, 40, 80]))
def test_a_location_costs_two_radio_restarts_in_any_order(seed, width_on_air):
    order = sweep_order(KEYS, Setting(36, width_on_air, 23), seed)
    widths = [width_on_air, *(key.setting.bandwidth_mhz for key in order)]
    assert len(list(groupby(widths))) - 1 == 2
    assert sorted(order, key=KEYS.index) == KEYS


def test_without_a_seed_power_goes_down():
    assert [key.setting.tx_power_dbm for key in sweep_order(KEYS, None, None)[:6]] == [23, 10, 4, 23, 10, 4]


def test_a_seed_fixes_the_order_and_another_seed_changes_it():
    assert sweep_order(KEYS, None, 1) == sweep_order(KEYS[::-1], None, 1) != sweep_order(KEYS, None, 2)


def test_what_is_left_of_a_shuffle_keeps_its_order():
    order = shuffled(range(20), 5)
    assert shuffled(sorted(order[8:]), 5) == order[8:]


def test_over_many_seeds_each_item_comes_first_about_as_often():
    firsts = [shuffled("abcd", seed)[0] for seed in range(1000)]
    assert all(200 < firsts.count(item) < 300 for item in "abcd")


def test_the_estimate_allows_for_restarts_and_the_radar_check():
    keys = [RunKey("a", "", Setting(channel, 20, dbm)) for channel in (36, 52) for dbm in (23, 10)]
    assert estimate_s(keys, 10, Setting(36, 20, 4)) == 4 * 11.5 + 8 + 60
