def test_a_repeated_option_is_not_dropped_unsaid(cli):
    finished = cli("PREDICT", "--distance", 10, "--model", "tmb", "--model=free-space", "--json")
    assert finished.json[0]["model"] == "free-space"
    assert "--model is given more than once" in finished.err
