import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

from models_core.errors import InputError
from models_core.mrio.correction import trade_coefficients
from models_core.mrio.leontief import Demand, Variant, multipliers, output_multipliers, solve_economy
from models_core.mrio.tables import regional_tables
from tests.regions import dense, invent, numbered

VARIANTS = list(
    product(("endogenous", "fixed_disaggregated", "fixed_aggregated"), ("own_output", "output_and_imports"))
)


def case(reference_data, name):
    folder = reference_data / "cases" / name
    return pd.read_csv(folder / "table.csv", index_col=0), json.loads((folder / "expected.json").read_text())


def long(use, **columns):
    return use.rename_axis(index="seller", columns="buyer").stack().rename("value").reset_index().assign(**columns)


def inverse(tables, trade):
    """Column k is the output that one more unit of exports of cell k brings."""
    shape, nothing = tables.output.shape, np.zeros_like(tables.output)
    units = [Demand(nothing, unit.reshape(shape)) for unit in np.eye(nothing.size)]
    return np.column_stack([solve_economy(tables, Variant(), trade, unit).output.ravel() for unit in units])


def test_germany_1995_has_its_printed_multipliers(reference_data):
    table, expected = case(reference_data, "io_germany_1995")
    sectors = table.columns[:6]
    row = table.iloc[:6]
    balances = pd.DataFrame(
        {
            "output": table.loc["output_bp", sectors],
            "final_demand": row.iloc[:, 6:10].sum(axis=1),
            "exports": row["export_goods_services"],
            "value_added": table.loc["gva_bp", sectors],
            "other_inputs": table.loc[["import_goods_services", "net_tax_production"], sectors].sum(),
            "employment": table.loc["employment_total", sectors],
        }
    ).assign(region="DE", sector=sectors, regional_exports=0, regional_imports=0, imports=0)
    tables = regional_tables(balances, long(row[sectors]))
    trade = trade_coefficients(tables, Variant(), np.zeros((6, 1, 1)), "full")
    assert output_multipliers(tables, trade)[0].round(4).tolist() == expected["output_multipliers"]
    for name, amounts in (("gva", tables.value_added), ("employment", tables.employment)):
        found = multipliers(tables, trade, tables.per_output(amounts))
        assert found[0].round(4).tolist() == expected[f"{name}_multipliers"]
    assert np.diag(inverse(tables, trade))[:3].round(4).tolist() == expected["L_diagonal_first3"]


def test_miller_and_blairs_two_regions_have_their_inverse(reference_data):
    """Each of its five sectors is made in one region only, which makes the multi-regional model the interregional."""
    table, expected = case(reference_data, "io_miller_blair_2region")
    sectors, balances, inputs = table.index, [], []
    for region in "rs":
        own = sectors.str.startswith(region)
        bought, elsewhere = (table[sectors[side]].sum(axis=1) for side in (own, ~own))
        columns = {"regional_exports": elsewhere * own, "regional_imports": bought * ~own, "exports": 0, "imports": 0}
        balances.append(
            table[["output", "final_demand"]].mul(own, axis=0).assign(region=region, sector=sectors, **columns)
        )
        inputs.append(long(table[sectors[own]], region=region))
    tables = regional_tables(pd.concat(balances), pd.concat(inputs))
    trade, made = trade_coefficients(tables, Variant(), np.zeros((5, 2, 2)), "full"), tables.output.ravel() > 0
    np.testing.assert_allclose(inverse(tables, trade)[np.ix_(made, made)], expected["L"], rtol=1e-10)
    np.testing.assert_allclose(
        output_multipliers(tables, trade).ravel()[made], expected["output_multipliers"], rtol=1e-10
    )


@pytest.mark.parametrize(("imports", "exports"), VARIANTS)
def test_each_variant_is_its_formula_of_figure_2(imports, exports):
    economy = invent(numbered("R", 4), numbered("S", 3), seed=1)
    tables, variant = economy.tables, Variant(imports, exports)
    trade = trade_coefficients(tables, variant, economy.flows, "full")
    (a, t), j = dense(economy.a, trade), tables.imports.ravel()

    def figure_2(y, e):
        given = {
            ("endogenous", "own_output"): t @ y + e,
            ("endogenous", "output_and_imports"): t @ (y + e),
            ("fixed_disaggregated", "own_output"): t @ (y - j) + e,
            ("fixed_disaggregated", "output_and_imports"): t @ (y - j + e),
            ("fixed_aggregated", "own_output"): t @ y - j + e,
            ("fixed_aggregated", "output_and_imports"): t @ (y + e) - j,
        }
        return np.linalg.solve(np.eye(len(j)) - t @ a, given[imports, exports])

    np.testing.assert_allclose(figure_2(tables.final_demand.ravel(), tables.exports.ravel()), economy.balances.output)
    y, e = (
        base * np.random.default_rng(2).uniform(0.8, 2, base.shape) for base in (tables.final_demand, tables.exports)
    )
    found = solve_economy(tables, variant, trade, Demand(y, e))
    np.testing.assert_allclose(found.output.ravel(), figure_2(y.ravel(), e.ravel()), rtol=1e-10)
    # Eq. (1) holds for the nation, in which trade between regions cancels.
    used = np.einsum("imn,in->m", economy.a, found.output) + (y + e).sum(axis=0)
    np.testing.assert_allclose((found.output + found.imports).sum(axis=0), used)


def one_region(coefficients, output=(100.0, 100.0)):
    use = pd.DataFrame(np.array(coefficients) * output, ["farm", "mill"], ["farm", "mill"])
    columns = dict.fromkeys(("regional_exports", "exports", "regional_imports", "imports"), 0.0)
    balances = pd.DataFrame(
        {"region": "A", "sector": use.index, "output": output, "final_demand": np.array(output) - use.sum(axis=1)}
        | columns
    )
    return regional_tables(balances, long(use, region="A"))


def test_a_missing_or_unproductive_coefficient_is_refused_by_name():
    with pytest.raises(InputError, match="what sector mill buys from sector farm in region A is missing"):
        one_region([[0.1, np.nan], [0.2, 0.1]])
    with pytest.raises(InputError, match="region A is not productive: sector farm, mill needs"):
        one_region([[0.6, 0.6], [0.6, 0.6]])


def test_a_sector_with_nothing_works_and_so_does_one_that_makes_a_loss():
    whole = np.ones((2, 1, 1))
    assert output_multipliers(one_region([[0.5, 0], [0, 0]], (100.0, 0.0)), whole)[0] == pytest.approx([2, 1])
    assert output_multipliers(one_region([[0, 1.2], [0, 0]], (100.0, 10.0)), whole)[0] == pytest.approx([1, 2.2])
