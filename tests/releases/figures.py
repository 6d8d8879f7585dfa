"""The figures that a release records, and that every later one must give again."""

import io
import re

import pandas as pd
import pytest

KEPT_FIELDS = ("name", "status", "headline", "definition", "options", "changes", "trade_model", "parent")


def of_table(content):
    """The sum of each column of numbers; by mode, if the table has modes."""
    table = pd.read_csv(io.BytesIO(content))
    parts = table.groupby("mode") if "mode" in table else [("all", table)]
    return {mode: {"rows": len(part)} | part.select_dtypes("number").sum().to_dict() for mode, part in parts}


def of_summary(summary):
    return {side: {name: summary[side][name] for name in ("tonnes", "tonne_km")} for side in ("base", "scenario")}


def of_object(answer):
    figures = {name: answer[name] for name in KEPT_FIELDS if name in answer}
    return figures | ({"summary": of_summary(answer["summary"])} if answer.get("summary") else {})


def of_page(html):
    """The numbers in its leading sentence."""
    headline = re.search(r'class="headline"[^>]*>(.*?)</(?:h1|p)>', html, re.DOTALL)
    return re.findall(r"\d[\d,]*\.?\d*%?", re.sub(r"<.*?>|&#\w+;", "", headline[1])) if headline else []


def assert_holds(recorded, now, where, tolerance=1e-12):
    """A later release may say more, but not less, and nothing else."""
    if isinstance(recorded, dict):
        for key, value in recorded.items():
            assert key in now, f"{where} has lost {key}"
            assert_holds(value, now[key], f"{where} {key}", tolerance)
    elif isinstance(recorded, list):
        for value, other in zip(recorded, now, strict=True):
            assert_holds(value, other, where, tolerance)
    else:
        assert now == (pytest.approx(recorded, rel=tolerance) if isinstance(recorded, float) else recorded), where
