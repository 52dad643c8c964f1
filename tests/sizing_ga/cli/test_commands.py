import json
import re
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest

import sizing_ga
from sizing_ga.cli import main
from tests.small_town import hand_front, write_case

DESIGN = "--set boiler.heat=6 pump.heat=4"


@pytest.fixture(autouse=True)
def town(tmp_path, monkeypatch):
    write_case(tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capfd):
    def run(line, status=0):
        code = main([*line.split(), "--json"])
        out, err = capfd.readouterr()
        assert code == status, err
        assert "Traceback" not in err
        return json.loads(out, parse_constant=pytest.fail)

    return run


def test_version(run):
    assert run("--version") == {"version": version("sizing-ga")}


def test_check_summarises_each_series(run):
    answer = run("check case.yaml")
    assert (answer["steps"], answer["step_hours"]) == (24, 1)
    load = answer["series"]["load"]
    assert "column 'heat'" in load.pop("read")
    assert load == {"mean": 10, "min": 10, "max": 10, "unit": "MW", "yearly_total": 87_600}


@pytest.mark.slow
def test_init_writes_a_valid_case_and_never_overwrites_it(run):
    path = Path(run("init new")["case"])
    assert run(f"check {path}")["steps"] >= 8760
    path.write_text("mine")
    run("init new", 2)
    assert path.read_text() == "mine"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "command"),
        ("sise", "sise"),
        ("check", "CASE"),
        ("check missing.yaml", "missing.yaml"),
        ("init load.csv/below", "not a folder"),
        ("size case.yaml", "--out"),
        ("size case.yaml --out load.csv", "not a folder"),
        ("size case.yaml --out o --jobs 0", "--jobs"),
        ("size case.yaml --out o --objectives cost", "cost"),
        ("simulate case.yaml --set pump.heat=1", "boiler.heat"),
        (f"simulate case.yaml {DESIGN} pump.heat=4", "twice"),
        (f"simulate case.yaml {DESIGN} --dispatch best", "best"),
        (f"simulate case.yaml {DESIGN} --hourly load.csv", "is an input"),
        (f"simulate case.yaml {DESIGN} --plot a.doc", ".png"),
        (f"simulate case.yaml {DESIGN} --designs load.csv", "one design"),
        ("milp case.yaml --set pump.heat=1MWh", "pump.heat"),
        ("milp case.yaml --max-lpsp 5", "--max-lpsp"),
        ("milp case.yaml --start soon", "soon"),
        ("verify .", "run.json"),
    ],
)
def test_bad_input_is_status_2_and_writes_nothing(run, line, words):
    assert words in " ".join(run(line, 2)["errors"])
    assert sorted(path.name for path in Path().iterdir()) == ["case.yaml", "load.csv"]


def test_problems_of_options_case_and_folder_come_at_once(run):
    assert len(run("size missing.yaml --out load.csv --cap co2=1", 2)["errors"]) == 3


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), sizing_ga.SolveError("x"), OSError("x")])
def test_other_failures_are_status_1_and_stray_prints_stay_out(run, monkeypatch, failure):
    def fail(path):
        print("a library's chatter")
        raise failure

    monkeypatch.setattr("sizing_ga.cli.cases.load_case", fail)
    assert list(run("check case.yaml", 1)) == ["errors"]


def test_users_text_is_not_markup(tmp_path, capsys):
    write_case(tmp_path, name="[/bold]:smile:", boiler="[red]x")
    assert main(["milp", "case.yaml"]) == 0
    out = capsys.readouterr().out
    assert "[/bold]:smile:" in out
    assert "[red]x.heat" in out
    assert "3,604,000" in out
    assert main(["check", "[/bold]\x1b.yaml"]) == 2
    assert "[/bold]\\x1b.yaml" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["simulate", "milp"])
@pytest.mark.parametrize("design", [DESIGN, "--set boiler.heat=6000kW --set pump.heat=4"])
def test_one_design_costs_what_it_does_by_hand(run, command, design):
    answer = run(f"{command} case.yaml {design} --hourly new/h.csv")
    assert answer["annual_cost"] == pytest.approx(60_000 + 1_600_000 + 8760 * (6 * 40 + 4 * 20))
    assert answer["sizes"] == {"boiler.heat": 6, "pump.heat": 4}
    assert pd.read_csv("new/h.csv")["pump@town.heat"].tolist() == pytest.approx([4] * 24)


@pytest.mark.slow
def test_a_carbon_weight_makes_the_same_plant_run_cleaner(run):
    path = Path("case.yaml")
    path.write_text(path.read_text().replace("60 EUR/MWh", "150 EUR/MWh"))
    line = "simulate case.yaml --set boiler.heat=10 pump.heat=10"
    assert run(line)["emissions_t"] == pytest.approx(17_520)
    assert run(f"{line} --carbon-weight 100 --plot d.svg")["emissions_t"] == pytest.approx(0)
    assert "<svg" in Path("d.svg").read_text()


def test_milp_honours_caps_and_period(run):
    assert run("milp case.yaml --max-emissions 8760")["sizes"]["pump.heat"] == pytest.approx(5)
    assert run("milp case.yaml --max-lpsp 10%")["sizes"]["boiler.heat"] == pytest.approx(9)
    for period, steps in (("--start 4 --end 10", 6), ("--start 20", 4), ("--end 3", 3)):
        run(f"milp case.yaml {period} --hourly h.csv")
        assert len(pd.read_csv("h.csv")) == steps
    assert run("milp case.yaml --set boiler.heat=10 pump.heat=0 --max-emissions 1", 1)["errors"]


@pytest.mark.slow
def test_an_earlier_result_is_refused_before_the_search(run, monkeypatch):
    sizing_ga.save_front(hand_front("case.yaml"), "out")
    monkeypatch.setattr("sizing_ga.search.size", lambda *_, **__: pytest.fail("searched"))
    assert "--overwrite" in run("size case.yaml --out out", 2)["errors"][0]
    assert "saved front" in run("milp case.yaml --hourly out/front.csv", 2)["errors"][0]


def test_verify_prints_both_gaps(capsys):
    sizing_ga.save_front(hand_front("case.yaml"), "out")
    assert main(["verify", "out", "--design", "cheapest", "2"]) == 0
    assert re.search(r"cheapest.*3,704,000.*3,604,000 +2\.77 %", capsys.readouterr().out)


def test_verify_prints_the_better_design_and_who_found_it(capsys):
    sizing_ga.save_front(hand_front("case.yaml"), "out")
    assert main(["verify", "out"]) == 0
    out = capsys.readouterr().out
    assert re.search(r"Found by +milp_free +search", out)
    assert re.search(r"boiler.heat \(MW\) +10(\.0*)? +0", out)


@pytest.mark.slow
def test_a_front_is_found_resimulated_and_verified(run):
    Path("out").mkdir()
    options = "--seed 3 --objectives lcoh,emissions_t --cap lpsp=0.1% --dispatch priority"
    answer = run(f"size case.yaml --out out {options} --max-evaluations 1000")
    assert answer["named"]["cheapest"]["lcoh"] == pytest.approx(3_604_000 / 87_600, rel=0.02)
    assert Path("out/front.png").read_bytes().startswith(b"\x89PNG")
    front = sizing_ga.load_front("out")
    assert (front.seed, front.dispatch, front.caps) == (3, "priority", {"lpsp": 0.001})
    assert front.objectives == ("lcoh", "emissions_t")
    assert front.history["evaluations"].iloc[-1] <= front.max_evaluations == 1000
    again = pd.DataFrame(run("simulate case.yaml --designs out/front.csv")["designs"])
    pd.testing.assert_frame_equal(again.set_index("design"), front.table, rtol=1e-9)
    (check,) = run("verify out --design knee")["designs"]
    assert -1e-6 < check["pinned_gap"] <= check["free_gap"] + 1e-6


@pytest.mark.slow
def test_sizing_for_lcoh_alone_warns_of_the_unmet_heat_and_names_the_cure(run):
    rows = "".join(f"2023-01-01T{hour:02}:00Z,{15 if hour == 7 else 10}\n" for hour in range(24))
    Path("load.csv").write_text(f"time,heat\n{rows}")
    answer = run("size case.yaml --out lean --objectives lcoh")
    [warning] = [w for w in answer["warnings"] if "unmet" in w]
    # 1 % of the day's 245 MWh is 2.45 MW off its peak.
    assert re.search(r"lacks 2\.4\d* MW, at 2023-01-01 07:00; .*--cap lpsp=0", warning)
    answer = run("size case.yaml --out whole --objectives lcoh --cap lpsp=0")
    assert answer["named"]["cheapest"]["boiler.heat"] == pytest.approx(15, rel=1e-4)
    assert not any("unmet" in warning for warning in answer["warnings"])


def test_the_flags_of_a_search_are_kept_and_recorded(capfd):
    flags = [
        "--algorithm",
        "nsga2",
        "--time-limit",
        "1e-9",
        "--cap",
        "lpsp=0.99",
        "--max-designs",
        "9",
    ]
    assert main(["size", "case.yaml", "--out", "out", *flags]) == 0
    assert "time limit of 1e-09 s" in capfd.readouterr().err
    front = sizing_ga.load_front("out")
    assert (front.algorithm, front.time_limit, front.max_designs) == ("nsga2", 1e-9, 9)
    assert not front.converged


def test_progress_shows_the_time_left(capfd):
    assert main(["size", "case.yaml", "--out", "out", "--objectives", "lcoh"]) == 0
    assert re.search(r"designs tried, about \d+ (s|min) left", capfd.readouterr().err)


@pytest.mark.slow
def test_a_second_demo_loses_nothing(run, monkeypatch):
    monkeypatch.setattr("sizing_ga.example.write_example", write_case)
    first = run("demo")
    assert "generated" in first["note"]
    Path(first["case"]).write_text("my edits")
    record = Path("sizing-ga-demo/run.json").read_bytes()
    assert Path(run("demo")["folder"]) == Path("sizing-ga-demo/run-2")
    assert Path("sizing-ga-demo/run-2/front.csv").is_file()
    assert Path(first["case"]).read_text() == "my edits"
    assert Path("sizing-ga-demo/run.json").read_bytes() == record
