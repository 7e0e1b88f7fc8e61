import json
import shutil

import pytest

from collector.survey import read_frames, read_observations
from tests.collector.surveying import PLACES, contents, records, write_campaign


@pytest.fixture
def resume(cli, survey, tmp_path, monkeypatch):
    """`collect` without its closing fit."""
    monkeypatch.setattr("collector.commands.collect._conclude", lambda *_: None)

    def collect(places=PLACES, *options):
        done = cli("collect", write_campaign(tmp_path, places), "--no-prompt", *options)
        assert done.code == 0, done.err
        return done

    return collect


def distances(survey):
    return read_observations(survey).locations.set_index("location")["distance_m"].to_dict()


def files(survey):
    runs = read_observations(survey).runs
    return {name: {each.split("_")[1] for each in here} for name, here in runs.groupby("location")["file"]}


def test_a_correction_rewrites_no_run_outlives_collect_and_is_not_warned_of(cli, survey, resume):
    before = contents(survey / "runs")
    assert (
        "hall: 4.5 m from the AP, 1 wall; 2 runs"
        in cli("edit", survey, "hall", "--distance", 4.5, "--walls", 1).out
    )
    assert "warning" not in resume().err
    observations = read_observations(survey)
    hall = observations.locations.set_index("location").loc["hall"]
    assert (hall["distance_m"], hall["walls"], observations.warnings) == (4.5, 1, ())
    assert contents(survey / "runs") == before


def test_a_survey_takes_format_2_only_when_format_1_would_be_misread(cli, survey, resume):
    resume(PLACES | {"new": (9, 1)})
    stored = [survey / "manifest.json", survey / "campaign.json", *survey.glob("runs/*/run.json")]
    assert {json.loads(path.read_text())["format"] for path in stored} == {1}
    cli("edit", survey, "hall", "--exclude")
    assert json.loads((survey / "manifest.json").read_text())["format"] == 2


@pytest.mark.parametrize("name_in_campaign", ["hall", "lobby"])
def test_a_renamed_location_keeps_its_runs_and_corrections(cli, survey, resume, name_in_campaign):
    cli("edit", survey, "hall", "--distance", 4.5)
    cli("edit", survey, "hall", "--rename", "lobby")
    assert "nothing left" in resume({"near": (2, 0), name_in_campaign: (6, 0), "far": (300, 20)}).err
    assert distances(survey) == {"near": 2, "lobby": 4.5, "far": 300}
    assert {name for table in read_frames(survey) for name in table["location"].to_pylist()} == {
        "near",
        "lobby",
    }


def test_a_name_that_was_given_up_can_serve_another_place(cli, survey, resume):
    cli("edit", survey, "hall", "--rename", "lobby")
    resume({"near": (2, 0), "lobby": (6, 0), "hall": (9, 1)})
    assert distances(survey) == {"near": 2, "lobby": 6, "hall": 9, "far": 300}
    assert read_observations(survey).runs["location"].value_counts().to_dict() == dict.fromkeys(
        distances(survey), 2
    )


def test_a_name_that_the_campaign_once_listed_is_free(cli, survey, resume):
    resume(PLACES | {"attic": (9, 1)}, "--location", "near")
    resume()
    cli("edit", survey, "hall", "--rename", "attic")
    assert "nothing left" in resume().err
    assert distances(survey) == {"near": 2, "attic": 6, "far": 300}


def test_two_names_can_be_swapped(cli, survey, resume):
    for old, new in (("near", "x"), ("hall", "near"), ("x", "hall")):
        assert cli("edit", survey, old, "--rename", new).code == 0
    resume()
    assert distances(survey) == {"hall": 2, "near": 6, "far": 300}
    assert files(survey) == {"hall": {"near"}, "near": {"hall"}, "far": {"far"}}


def test_a_renamed_location_is_redone_under_its_new_name(cli, survey, resume):
    cli("edit", survey, "hall", "--rename", "lobby")
    resume(PLACES, "--location", "lobby", "--redo")
    assert files(survey)["lobby"] == {"lobby"}
    assert [each["location"] for each in records(survey, "superseded")] == ["hall", "hall"]


def test_an_excluded_location_is_neither_data_nor_to_do_until_it_is_included(cli, survey, resume, tmp_path):
    cli("edit", survey, "hall", "--exclude")
    assert "nothing left" in resume().err
    assert (list(distances(survey)), len(list(read_frames(survey))), len(records(survey))) == (
        ["near", "far"],
        4,
        6,
    )
    assert "hall (excluded)" in cli("status", survey).out
    assert "--include" in cli("collect", tmp_path / "campaign.toml", "--location", "hall").err
    cli("edit", survey, "hall", "--include")
    assert list(distances(survey)) == ["near", "hall", "far"]


def test_moving_a_location_on_a_plan_counts_its_walls_again(cli, survey, resume, tmp_path):
    (tmp_path / "plan.toml").write_text(
        'format = 1\nwalls = [{ material = "brick", thickness_m = 0.2, points_m = [[2, -9], [2, 9]] }]\n'
        "[ap]\nx_m = 1\ny_m = 1\n"
    )
    campaign = write_campaign(tmp_path)
    campaign.write_text(f'floor_plan = "plan.toml"\n{campaign.read_text()}')
    cli("collect", campaign, "--no-prompt")
    (row,) = cli("edit", campaign, "hall", "--x", 4, "--y", 5, "--json").json["locations"]
    assert (row["distance_m"], row["walls"]) == (5, 1)
    cli("edit", survey, "hall", "--walls", 3)
    assert read_observations(survey).warnings == ()


def test_a_campaign_edited_since_is_told_of_until_the_survey_agrees(cli, survey, resume, tmp_path):
    resume()
    write_campaign(tmp_path, PLACES | {"hall": (4.5, 0)})
    for command in ("status", "fit"):
        assert "distance_m of hall was 6 and is 4.5" in " ".join(cli(command, survey).err.split())
    cli("edit", survey, "hall", "--distance", 4.5)
    assert read_observations(survey).warnings == ()
    (tmp_path / "campaign.toml").unlink()
    assert read_observations(survey).warnings == ()


def test_a_move_made_in_the_campaign_is_warned_of_until_it_is_confirmed(cli, survey, resume):
    assert "hall from 6.00 to 4.50 m" in " ".join(resume(PLACES | {"hall": (4.5, 0)}).err.split())
    assert "Location hall" in cli("edit", survey, "--confirm").out
    assert read_observations(survey).warnings == ()
    assert "hall from 4.50 to 7.00 m" in " ".join(resume(PLACES | {"hall": (7, 0)}).err.split())


def test_a_later_figure_in_the_campaign_does_not_undo_a_correction_unsaid(cli, survey, resume):
    cli("edit", survey, "hall", "--distance", 4.5)
    assert "is 7, but was corrected to 4.5" in " ".join(resume(PLACES | {"hall": (7, 0)}).err.split())
    assert distances(survey)["hall"] == 4.5
    cli("edit", survey, "hall", "--distance", 4.5)
    assert read_observations(survey).warnings == ()


def test_corrections_outlive_a_damaged_campaign_file_and_are_never_dropped_unsaid(
    cli, survey, resume, tmp_path
):
    cli("edit", survey, "hall", "--distance", 4.5, "--rename", "lobby")
    resume()
    copy = shutil.copytree(survey, tmp_path / "copy")
    (copy / "campaign.json").write_text("{")
    assert distances(copy)["lobby"] == 4.5
    (survey / "corrections.json").unlink()
    done = cli("status", survey)
    assert (done.code, "corrections.json is damaged or missing" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("hal", "--exclude"), "Choose from hall"),
        (("hall",), "Nothing is to be changed"),
        (("--exclude",), "LOCATION is missing"),
        (("hall", "--exclude", "--include"), "only one"),
        (("hall", "--distance", "0"), "above zero"),
        (("hall", "--distance", "nan"), "distance_m"),
        (("hall", "--walls", "-1"), "0 or more"),
        (("hall", "--x", "3"), "only one of x_m and y_m"),
        (("hall", "--x", "0", "--y", "0"), "the AP's own"),
        (("hall", "--rename", "near"), "runs of its own"),
        (("hall", "--rename", " "), "a name"),
    ],
)
def test_a_bad_edit_is_refused_and_changes_nothing(cli, survey, arguments, said):
    before = contents(survey)
    done = cli("edit", survey, *arguments)
    assert (done.code, said in " ".join(done.err.split())) == (2, True), done.err
    assert contents(survey).items() - {(".lock", b"")} == before.items()
