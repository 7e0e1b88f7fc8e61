from collector.campaign import load_campaign


def test_init_writes_a_commented_campaign_that_loads(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("init").code == 0
    assert len(load_campaign("campaign.toml").settings) == 9
    assert (tmp_path / "campaign.toml").read_text().startswith("# ")


def test_init_never_overwrites(cli, tmp_path):
    (tmp_path / "mine.toml").write_text("mine")
    done = cli("init", tmp_path / "mine.toml")
    assert (done.code, (tmp_path / "mine.toml").read_text()) == (2, "mine")


def test_init_has_a_template_for_each_kind_of_campaign(cli, tmp_path):
    assert cli("init", tmp_path / "time.toml", "--template", "paper-time").code == 0
    assert load_campaign(tmp_path / "time.toml").load.duration_s == 600
    assert "Choose from archer-c7, quick" in cli("init", tmp_path / "x.toml", "--template", "slow").err
