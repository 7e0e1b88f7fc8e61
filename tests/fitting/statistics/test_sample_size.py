import pytest


@pytest.mark.parametrize(
    ("effect", "power", "samples"),
    # The log-normal paper's figure, then Cohen's table for the two-sided t test.
    [(0.6, 0.8, 45), (0.6, 80, 45), (0.5, 0.8, 64), (0.8, 0.8, 26), (0.8, 0.9, 34)],
)
def test_samples(cli, effect, power, samples):
    assert cli("samples", "--effect", effect, "--power", power, "--json").json["samples"] == samples


@pytest.mark.parametrize("arguments", [("0",), ("nan",), ("1e-9",), ("0.5", "--power", "1")])
def test_nonsense_is_refused(cli, arguments):
    finished = cli("samples", "--effect", *arguments)
    assert finished.code == 2
    assert finished.err.startswith("error:")
