import re

from playwright.sync_api import expect

from tests.continents import write_continent
from tests.system.test_browser import results, run_a_toll, upload


def set_up(page, method):
    page.get_by_role("link", name="Models", exact=True).click()
    page.get_by_role("link", name=f"Set up: {method}").click()


def compute(page):
    page.get_by_role("button", name="Compute").click()
    return results(page)


def test_an_analyst_estimates_compares_saves_and_runs(page, tmp_path):
    upload(page, write_continent(tmp_path / "continent", power=0, cost=-1.5, scale=0.6, places=0.5))
    set_up(page, "Estimate mode choice")
    assert "to the wrong mode" in compute(page)
    page.get_by_role("link", name="Compute again").click()
    page.get_by_label("Cost enters").select_option("log")
    page.get_by_label("Mode constants by place").select_option("zone")
    for mode in ("rail", "waterway"):
        page.get_by_role("group", name="A nest").get_by_label(mode).check()
    compute(page)
    assert page.locator(".scatterlayer .point").count() > 1000

    page.get_by_role("link", name="Compare estimations").click()
    expect(page.get_by_role("row", name="lambda:rail+waterway")).to_contain_text(re.compile(r"0\.(59|60)"))
    page.go_back()
    page.get_by_role("button", name="Save to the study").click()
    expect(page.get_by_role("status")).to_contain_text("Mode constants by place")

    set_up(page, "Estimate the trade model in two stages")
    assert "own logsum coefficient" in compute(page)
    page.get_by_role("button", name="Save to the study").click()
    page.get_by_role("link", name="Scenarios", exact=True).click()
    assert "road falls" in run_a_toll(page)
    expect(page.locator("main")).not_to_contain_text("published Transtools3 logsum")
