"""A method that is simple enough to check by eye, for tests of what surrounds methods."""

import pandas as pd
import pytest
from pydantic import Field

from computations.method import Findings, Method, output_table
from computations.methods import all_methods
from dss.formats.study.datasets import Provenance
from models_core.schema import Codes, Number, Schema


class Options(Schema):
    factor: Number = Field(2.0, gt=0, title="Factor")
    commodities: Codes | None = Field(None, title="Commodities")


def compute(datasets, options, progress):
    progress(0.5, "Scaling")
    commodities = options.commodities or list(datasets["commodities"].content["commodity"])
    flows = pd.DataFrame({"origin": "MI", "destination": "NA", "commodity": commodities, "tonnes": 10 * options.factor})
    outputs = {"flows": output_table("flows", flows, datasets, Provenance(status="derived", source="Scaled"))}
    return Findings(f"Milan sends {flows['tonnes'].sum():g} t.", outputs, {"rows": len(flows)}, ["Made up."])


def missing_inputs(datasets):
    return [] if "commodities" in datasets else ["a list of commodities"]


@pytest.fixture
def scaling(monkeypatch):
    """Its name, while it is among the methods."""
    method = Method("Scaling", "Makes flows.", Options, missing_inputs, compute, "status.html")
    monkeypatch.setitem(all_methods(), "scaling", method)
    return "scaling"
