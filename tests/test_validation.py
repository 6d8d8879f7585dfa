"""The page of validation, and the arithmetic of its backtest."""

from math import exp, nan

import numpy as np
import pandas as pd
import pytest

from tools.validation import backtest
from tools.validation.cases import Check, table_of
from tools.validation.page import PAGE, QUICK_TOPICS, TOPICS, topic_named, with_section


@pytest.mark.parametrize("name", QUICK_TOPICS)
def test_the_page_is_as_its_command_writes_it(reference_data, name):
    page = PAGE.read_text(encoding="utf-8")
    again = with_section(page, name, topic_named(name).section(reference_data))
    assert again == page, "run: python -m tools.validation REFERENCE_DATA --only quick"


def test_rewriting_one_topic_keeps_all_the_others():
    before = PAGE.read_text(encoding="utf-8")
    old, new = (page.split("\n## ") for page in (before, with_section(before, "austria", "New text.")))
    assert [part.partition("\n")[0] for part in old[1:-1]] == list(TOPICS.values())
    assert [part for part in new if part not in old] == [f"{TOPICS['austria']}\n\nNew text.\n"]
    assert len(new) == len(old)


def test_a_gap_is_the_largest_and_a_missing_figure_is_no_agreement():
    assert table_of([Check("A", "B", "C", [1, 2], [1, 1.9998], 1)]).endswith("| 1.0 | 1.0 | 2 | under 1e-3 |")
    with pytest.raises(ValueError, match="NaN"):
        table_of([Check("A", "B", "C", [1, 2], [1, nan])])


def test_the_backtest_on_a_case_worked_by_hand():
    loaded = {
        ("DE", "HR", "GT04"): (100, 150),
        ("HR", "DE", "GT10"): (50, 40),
        ("DE", "HR", "GT11"): (30, nan),
        ("HR", "DE", "GT11"): (nan, 30),
        ("DE", "HR", "TOTAL"): (130, 170),
        ("DE", "EU28", "GT04"): (900, 900),
        ("DE", "UK", "GT04"): (70, 70),
        ("DE", "DE", "GT04"): (10, 10),
    }
    years, countries = backtest.YEARS, ["DE", "HR"]
    cells = backtest.comparable_cells(pd.DataFrame(loaded, index=years).T, countries)
    levels = {"gdp": [[200, 240], [10, 10]], "population": [[80, 80], [5, 4]]}
    growth = backtest.growth_changes(
        {name: pd.DataFrame(rows, countries, years) for name, rows in levels.items()}, countries
    )
    joined = [*growth, *backtest.membership_changes(countries)]
    found = backtest.forecasts(cells, {backtest.NO_CHANGE: [], backtest.GRAVITY: growth, "joined": joined})

    # Germany's GDP and GDP per head grow by 1.2, and Croatia's GDP per head by 1.25. Food is NST/R 1; metals are
    # 40 t of NST/R 5 and 10 t of NST/R 9.
    food = 100 * 1.2 ** (0.899 - 0.211) * 1.25**-0.094
    metals = np.array([40 * 1.2 ** (0.781 - 0.094) * 1.25**-0.393, 10 * 1.2 ** (0.814 - 0.104) * 1.25**-0.018])
    expected = [[100, food, food * exp(1.103)], [50, metals.sum(), metals @ np.exp([0.435, 1.183])]]
    np.testing.assert_allclose(found.loc[[("DE", "HR"), ("HR", "DE")]], expected, rtol=1e-12)

    tonnes = cells.groupby(backtest.PAIR)[years].sum()
    still = backtest.errors(found[backtest.NO_CHANGE], tonnes["2017"])
    assert still == pytest.approx((60 / 190, (50 / 150 + 10 / 40) / 2, -40 / 190))
    assert backtest.verdict(found, tonnes).startswith("**Pivot gravity beats")
    assert backtest.verdict(found, tonnes.assign(**{"2017": [101, 50]})).startswith("**Assuming no change beats")
    assert backtest.scores(found, tonnes["2017"]).splitlines()[3].endswith("| 1 of 2 |")
