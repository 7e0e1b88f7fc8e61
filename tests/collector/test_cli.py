def test_a_repeated_option_is_not_dropped_unsaid(cli):
    finished = cli("PREDICT", "--distance", 10, "--tx-power", 4, "--tx-power=23", "--json")
    assert finished.json[0]["tx_power_dbm"] == 23
    assert "--tx-power is given more than once" in finished.err
