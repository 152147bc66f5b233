"""What a notebook shows."""

from html.parser import HTMLParser
from pathlib import Path

import mixbound

HOSTILE = '<script>alert("&")</script>'


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.tags, self.texts = {}, {}
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags[tag] = dict(attributes)

    def handle_data(self, data):
        if data.strip():
            self.texts.setdefault(self.lasttag, []).append(data)


def test_a_map_is_a_table_whose_bound_is_rounded_up(sugar):
    page = Page(mixbound.fit(sugar))
    cells = dict(zip(page.texts["th"], page.texts["td"], strict=True))
    assert cells["output"] == "noon.sugar" and cells["bound"] in ("1.101", "1.102")
    assert "learned" not in str(page.texts)


def test_a_learned_maps_table_says_so(probe_log):
    for options in ({}, {"coverage": 0.95}):
        page = Page(
            mixbound.fit(mixbound.calibrate(probe_log, estimate="oxygen", **options))
        )
        assert "bound" not in page.texts["th"] and "lower bound" not in page.texts["th"]
        assert any("learned from a log, not proved" in text for text in page.texts["p"])


def test_names_stay_text(sugar):
    sugar["unit"] = HOSTILE
    sugar["sensor"].append({"name": "<b>", "at": 0, "noise": 50, "range": [0, 1000]})
    page = Page(mixbound.fit(sugar, alarm="off"))
    assert set(page.tags) == {"table", "thead", "tbody", "tr", "th", "td", "p"}
    assert HOSTILE in page.texts["td"] and "<b>.sugar" in page.texts["p"][-1]


def test_a_report_is_the_commands_page_in_a_frame_that_runs_no_script(
    command, datasheet
):
    command("report -o expected.html --show now.co", datasheet)
    report = mixbound.report(datasheet, show="now.co")
    report.save("saved.html")
    expected = Path("expected.html").read_text()
    assert Path("saved.html").read_text() == expected
    (frame,) = Page(report).tags.values()
    assert frame["sandbox"] == ""
    assert frame["srcdoc"].replace("about:srcdoc#", "#") == expected
    assert 'href="#' in expected and 'href="#' not in frame["srcdoc"]


def test_a_report_draws_a_frame_under_its_title(probe_log):
    calibration = mixbound.calibrate(probe_log, estimate="oxygen", coverage=0.95)
    alone, replayed = (
        mixbound.report(calibration, log=log, title=HOSTILE)
        for log in (None, probe_log)
    )
    assert replayed.html.count("<svg") > alone.html.count("<svg")
    assert "&lt;script&gt;" in replayed.html and "<script" not in replayed.html
