"""The portals' own files, against readings that were worked out apart from this package."""

import pytest

from sizing_ga.cli.cases import run_check

KNMI = "knmi-de-bilt-2011-2020.zip"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "settings", "steps", "figures"),
    [
        ("entsoe-2019.csv", "Day-ahead Price", 8760, {"mean": "44.04"}),
        (
            "entsoe-2025-quarter-hours.csv",
            "Day-ahead Price",
            35040,
            {"mean": "40.48", "min": "-21.39"},
        ),
        ("smard-2024.csv", "Niederlande", 8784, {"mean": "77.29", "min": "-200"}),
        ("energinet-2024.csv", "SpotPriceEUR, where: {PriceArea: DK1}", 8784, {"mean": "70.64"}),
        (KNMI, "T, period: 2019", 8760, {"mean": "11.18", "min": "-7.8"}),
        (KNMI, "Q, period: 2019", 8760, {"yearly_total": "1098.7"}),
        ("de-bilt-1987.epw", "temp_air", 8760, {"mean": "8.88", "min": "-15.1"}),
        ("de-bilt-1987.epw", "ghi", 8760, {"yearly_total": "914.0"}),
        ("dwd-try-2015.dat", "t", 8760, {"mean": "9.23"}),
        ("dwd-try-2015.dat", "[B, D]", 8760, {"yearly_total": "1065.8"}),
        ("pvgis-tmy.csv", "T2m", 8760, {"mean": "13.56"}),
        ("pvgis-tmy.csv", "G(h)", 8760, {"yearly_total": "1435.9"}),
        ("open-meteo-2016-2019.csv", "temperature_2m, period: 2019", 8760, {"mean": "10.18"}),
        (
            "heat-load-2016.csv",
            "Overall heat load",
            8784,
            {"yearly_total": "1196628", "max": "383"},
        ),
        ("heat-load-with-gaps-2019.csv", "heat_load, fill: linear", 8760, {}),
    ],
)
def test_an_export_is_read_unedited(shared, tmp_path, file, settings, steps, figures):
    path = tmp_path / "case.yaml"
    entry = f"file: '{shared / 'data' / 'exports' / file}', column: {settings}"
    path.write_text(f"format: 1\nseries:\n  x: {{{entry}}}\n", encoding="utf-8")
    content = run_check(path).content
    assert (content["steps"], content["years"]) == (steps, 1)
    for key, text in figures.items():
        last_digit = 10.0 ** -len(text.partition(".")[2])
        assert content["series"]["x"][key] == pytest.approx(float(text), abs=0.51 * last_digit)
