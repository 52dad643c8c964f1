import sys

import pytest

from sizing_ga.report import painter
from sizing_ga.report.figures import front_image
from tests.small_town import hand_front, write_case


@pytest.fixture
def front(tmp_path, monkeypatch):
    monkeypatch.setattr(painter, "_is_loaded", lambda: False)
    return hand_front(write_case(tmp_path))


@pytest.mark.slow
def test_the_second_process_draws_the_same_plot(front, monkeypatch):
    expected = front_image(front)
    monkeypatch.setattr(painter, "paint_here", lambda _: pytest.fail("drawn here"))
    with painter.painter(2) as paint:
        assert paint(front)() == expected


def test_without_a_second_process_the_plot_is_drawn_here(front, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with painter.painter(2) as paint:
        assert paint(front)() == front_image(front)
