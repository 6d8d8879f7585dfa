"""The three experiments of Marzano and Papola (2004), which are ready scenarios of the Italy study."""

from pathlib import Path

import numpy as np

from computations.methods._targets import modelled_tonnes, targets_from
from dss.examples import study_path
from dss.formats.study.folder import read_study
from models_core.monitor import no_progress
from models_core.pipeline import compute_base, run_scenario
from tools.validation.text import blocks, change, number, table

CHAINS = {"rail": "Train", "rail_container": "Combined", "road": "Lorry"}
TABLE_5_MT = (7.127, 6.467, 1248.799)
TABLE_6 = {
    "slower-lorries": (0.1435, 0.1857, -0.0018),
    "faster-combined": (-0.0309, 0.5256, -0.0025),
    "faster-trains": (0.6526, -0.0410, -0.0035),
}


def section(_: Path) -> str:
    folder = read_study(study_path("italy"))
    study = folder.study.with_choice_model("consignment")
    base, chains = compute_base(study, summary_only=True), [study.chains.index(chain) for chain in CHAINS]
    at_home = targets_from([{"origin": "IT", "destination": "IT", "modes": chain} for chain in CHAINS], study)
    base_t = modelled_tonnes(at_home, study, base, no_progress)
    sizes = zip(base_t / 1e6, TABLE_5_MT, strict=True)
    rows, agreeing = [["Base, in million tonnes", *(f"{number(a, 1)} ({number(b, 1)})" for a, b in sizes)]], []
    for name, printed in TABLE_6.items():
        result = run_scenario(study, folder.scenarios[f"{name}.toml"].scenario, base, summary_only=True)
        # Each changes only trips within Italy, and holds trade, so all that moves is within Italy.
        ours = (result.scenario.totals.tonnes - result.base.totals.tonnes).sum(axis=0)[chains] / base_t
        agreeing += list(np.sign(ours) == np.sign(printed))
        rows.append([f"`{name}`", *(f"{change(a, 2)} ({change(b, 2)})" for a, b in zip(ours, printed, strict=True))])
    return blocks(
        f"""Marzano and Papola (2004) change one mode's time by 10%. On `italy`, with the
        [consignment logit](consignment-logit.md#the-papers-experiments), {sum(agreeing)} of the {len(agreeing)}
        changes have their sign. In brackets are their published Tables 5 and 6, which are a model's results too. The
        coefficients were corrected towards that Table 5, so the base is no independent test.""",
        table(["Tonnes within Italy", *CHAINS.values()], rows),
    )
