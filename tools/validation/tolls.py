"""The two truck tolls of de Jong et al. (2017), on ETISplus's flows."""

from pathlib import Path

from tools.validation.europe import europe, toll_effects
from tools.validation.text import blocks, change, number, table

TOLLS = {"A": 0.35, "B": 0.18}
MODES = ("road", "rail", "waterway")
CASES = {"choice_only": "trade held", "scenario": "in all"}
TABLE_7 = {
    ("A", "choice_only"): (-0.0393, 0.0542, 0.0494),
    ("A", "scenario"): (-0.0546, 0.0572, 0.0526),
    ("B", "choice_only"): (-0.0213, 0.0205, 0.0168),
    ("B", "scenario"): (-0.0255, 0.0185, 0.0225),
}


def section(reference: Path) -> str:
    effects = dict(zip(TOLLS, toll_effects(europe(reference), *TOLLS.values()), strict=True))
    ours = {(toll, case): effects[toll].loc[list(MODES), case].tolist() for toll, case in TABLE_7}
    pairs = {key: list(zip(ours[key], printed, strict=True)) for key, printed in TABLE_7.items()}
    agreeing = [own * printed > 0 for row in pairs.values() for own, printed in row]
    trade, papers = (100 * (each["A", "choice_only"][0] - each["A", "scenario"][0]) for each in (ours, TABLE_7))
    rows = [
        [f"{toll}, {CASES[case]}", *(f"{change(own, 2)} ({change(printed, 2)})" for own, printed in row)]
        for (toll, case), row in pairs.items()
    ]
    return blocks(
        f"""De Jong et al. (2017) set the truck toll of all Europe to {TOLLS["A"]} (A) or {TOLLS["B"]} (B) EUR per
        vehicle-km. Here the same tolls are put on ETISplus's flows, with the logit that a run estimates by itself and
        the published gravity coefficients. In brackets is their published Table 7: a model's result on inputs that
        are not public, so only sign and size can be compared.""",
        table(["Change in tonne-km", *map(str.capitalize, MODES)], rows),
        f"""{sum(agreeing)} of the {len(agreeing)} signs agree. **Trade responds {number(trade / papers, 1)} times as
        much as in the paper**: under A it takes {number(trade, 1)} points off road tonne-km, against
        {number(papers, 1)}. See [the likely reasons](choice-and-trade.md#against-the-paper).""",
    )
