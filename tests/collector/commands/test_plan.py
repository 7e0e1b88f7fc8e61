import pytest

from collector.files.fits import write_fit
from fitting.estimation.survey_fit import fit
from tests.fitting.made_up import office


def test_one_link_lists_every_rate(cli):
    done = cli("plan", "--preset", "conference-front", "--band", "2.4", "--tx-power", 0, "--area", 10000)
    rows = [line.split() for line in done.out.splitlines()]
    assert ["7", "65.0", "-64", "2.6", "0.0", "15.4", "14", "14"] in rows
    assert "Best PHY rate: 65.0 Mbit/s (MCS 7)" in done.out
    assert "* outside the distances" in done.out


def test_repeated_options_compare_each_link_with_the_first(cli):
    bands = ["--band", "2.4", "--band", "5.2", "--bandwidth", 20, "--bandwidth", 80]
    done = cli("plan", "--model", "tgn-e", "--range", 30, *bands)
    factors = [cell for cell in done.out.split() if cell.startswith("x")]
    assert factors == ["x1.00", "x4.69", "x18.69"]  # there is no 80 MHz at 2.4 GHz


def test_a_saved_fit_is_planned_with_its_walls(cli, tmp_path):
    write_fit(fit(office(), models=["tmb", "wall-factor"]), tmp_path / "fit.json")
    (budget,) = cli("plan", "--fit", tmp_path / "fit.json", "--walls", 2, "--range", 10, "--json").json
    assert budget["model"] == "wall-factor"
    assert budget["rates"][0]["tx_power_dbm"] == pytest.approx(-82 + 50 + 22 + 8 + 5.8, abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("--preset hall", "conference-front"),
        ("--model conference-side", "--preset conference-side"),
        ("--preset conference-side --model tmb", "model of its own"),
        ("--band 60", "2.4, 5"),
        ("--bandwidth 30", "Give 20, 40, 80, 160"),
        ("--mcs 11", "--phy he"),
        ("--walls -1", "from 0"),
        ("--wall concrete", "MATERIAL=COUNT"),
        ("--model effective-wall", "give --fit"),
    ],
)
def test_a_mistake_is_one_message_and_exit_2(cli, arguments, said):
    done = cli("plan", *arguments.split())
    assert (done.code, done.out) == (2, "")
    assert said in done.err
