import io

import pandas as pd
import pytest


def test_the_text_goes_to_a_file_and_the_error_to_the_terminal(cli, tmp_path):
    done = cli("export", "wmediumd", "-o", tmp_path / "wmediumd.cfg")
    assert (done.code, done.out) == (0, "")
    assert "worst error" in done.err
    assert (tmp_path / "wmediumd.cfg").read_text() == cli("export", "wmediumd").out


def test_json_holds_the_parameters_under_the_simulator_s_names(cli):
    exported = cli("export", "ns3", "--preset", "conference-front", "--frequency", 2412, "--json").json
    assert exported["form"] == "ns3::LogDistancePropagationLossModel"
    assert exported["parameters"] == {"Exponent": 1.4, "ReferenceDistance": 1, "ReferenceLoss": 43}


def test_the_published_rates_are_csv_with_every_packet_of_the_paper(cli):
    done = cli("export", "mcs")
    assert pd.read_csv(io.StringIO(done.out))["packets"].sum() == 146_169
    assert "Adame" in done.err


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("omnet", "ns-3, komondor, wmediumd or mcs"),
        ("mcs --model tmb", "no path loss model"),
        ("mcs --smoothed", "Give --fit"),
        ("ns-3 --smoothed", "for the target mcs"),
        ("ns-3 --max-distance 0", "from 2"),
    ],
)
def test_a_mistake_is_one_message_and_exit_2(cli, arguments, said):
    done = cli("export", *arguments.split())
    assert (done.code, done.out) == (2, "")
    assert said in done.err


def test_the_fit_is_not_written_over(cli, tmp_path):
    path = tmp_path / "fit.json"
    path.write_text("kept")
    assert cli("export", "ns-3", "--fit", path, "-o", path).code == 2
    assert path.read_text() == "kept"
