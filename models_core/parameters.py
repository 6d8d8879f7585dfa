"""A study's settings, and the modelling choices that a scenario may override."""

from typing import Annotated, Literal

from pydantic import Field

from models_core.logistics.options import Consolidation
from models_core.schema import Code, Number, Schema, Text

ASSUMED_PAYLOAD_T = 14.0

Payload = Annotated[Number, Field(gt=0, le=1e6)]
Spell = Annotated[Number, Field(ge=0.5, le=24)]
Pause = Annotated[Number, Field(ge=0, le=24)]
ChoiceModelName = Literal["logit", "partial_share", "consignment"]


class Parameters(Schema):
    """Every field is optional, so that layers can be stacked: the defaults, a study, a scenario, its child."""

    choice_model: ChoiceModelName | None = Field(
        None, title="Choice model", description="The study's own by default. The base is computed with the same one."
    )
    modelled_share_weight: Annotated[Number, Field(ge=0, le=1)] | None = Field(
        None,
        title="Weight of modelled shares",
        description="How far modelled mode shares are blended into observed ones, 0 to 1, so that a flow seen on one "
        "mode can still shift. Assumed 0.1.",
    )
    gravity_formula: Literal["exponential", "linear"] | None = Field(
        None,
        title="Pivot gravity formula",
        description="Exponential by default. Linear adds up percentages, as the paper prints it.",
    )
    halve_domestic_growth: bool | None = Field(
        None,
        title="Halve growth within a country",
        description="Halves the GDP elasticities of domestic flows, to avoid counting growth twice. On by default.",
    )
    equilibrium: Literal["conditional", "full"] | None = Field(
        None,
        title="Structural gravity: equilibrium",
        description="Conditional holds prices, output and spending. Full, the default, lets prices move them.",
    )
    markup: Literal["expected_cost", "logsum"] | None = Field(
        None,
        title="Structural gravity: markup",
        description="On the expected cost by default, as published. On the logsum, time counts too, and a better "
        "service never deters trade.",
        json_schema_extra={"x-labels": {"expected_cost": "on the expected cost", "logsum": "on the logsum"}},
    )
    trade_blocks: Literal["home_country", "all_pairs"] | None = Field(
        None,
        title="Structural gravity: markets",
        description="By default, the home country's own trade, exports and imports, if the study has a home country.",
        json_schema_extra={"x-labels": {"home_country": "around the home country", "all_pairs": "all pairs of zones"}},
    )
    term: Literal["short", "long"] | None = Field(
        None,
        title="Input-output: term",
        description="In the short term each region buys where it did. In the long term, the default, it follows costs.",
    )
    size_feedback: Annotated[Number, Field(ge=0, le=1000)] | None = Field(
        None,
        title="Input-output: limit on size feedback",
        description="How far a region's sales may draw more in the long term. Assumed 0.5; from 1 it is unstable.",
    )
    trade_correction: Literal["full", "simple"] | None = Field(
        None,
        title="Input-output: correction of trade coefficients",
        description="Full, the default, makes them give the tables' output. Simple only sets a region's own share.",
    )
    mrio_imports: Literal["endogenous", "fixed_disaggregated", "fixed_aggregated"] | None = Field(
        None,
        title="Input-output: imports",
        description="By default they follow demand.",
        json_schema_extra={
            "x-labels": {
                "endogenous": "follow demand",
                "fixed_disaggregated": "fixed, and used in the region",
                "fixed_aggregated": "fixed, and sold with its output",
            }
        },
    )
    mrio_exports: Literal["own_output", "output_and_imports"] | None = Field(
        None,
        title="Input-output: exports",
        description="By default a region makes what it exports.",
        json_schema_extra={"x-labels": {"own_output": "from own output", "output_and_imports": "from all sources"}},
    )

    def over(self, fallback: "Parameters") -> "Parameters":
        return fallback.model_copy(update=self.to_record())


MODEL_OF_PARAMETER = (
    dict.fromkeys(("gravity_formula", "halve_domestic_growth"), "pivot_gravity")
    | dict.fromkeys(("equilibrium", "markup", "trade_blocks"), "structural_gravity")
    | dict.fromkeys(("term", "size_feedback", "trade_correction", "mrio_imports", "mrio_exports"), "mrio")
)
DEFAULT_PARAMETERS = Parameters(
    modelled_share_weight=0.1,
    gravity_formula="exponential",
    halve_domestic_growth=True,
    equilibrium="full",
    markup="expected_cost",
    trade_blocks="home_country",
    term="long",
    size_feedback=0.5,
    trade_correction="full",
    mrio_imports="endogenous",
    mrio_exports="own_output",
)


class Settings(Schema):
    """The content of study.toml. The drivers' hours are those of Regulation (EC) 561/2006."""

    format: Literal[1]
    name: Annotated[Text, Field(min_length=1, max_length=200)] = Field(title="Name")
    description: Annotated[Text, Field(max_length=2000)] = Field("", title="Description")
    base_year: int = Field(ge=1900, le=2200, title="Base year")
    home_country: Code | None = Field(None, title="Home country")
    currency: Annotated[Text, Field(min_length=1, max_length=10)] = Field("EUR", title="Currency")
    payload_t: Payload | None = Field(
        None,
        title="Truck payload (t)",
        description="Tonnes per vehicle-km, empty running included. In place of the vehicles table's, which is 14 t.",
    )
    choice_model: ChoiceModelName = Field("logit", title="Choice model")
    calibrate_constants: bool = Field(
        False,
        title="Calibrate mode constants",
        description="Adjusts the constants of the choice table until the model gives the observed mode shares.",
    )
    nearest_terminals: int = Field(
        3, ge=1, le=10, title="Terminals to choose from", description="With networks: the best of the nearest so many."
    )
    max_connector_km: Annotated[Number, Field(ge=0, le=20_000)] = Field(
        100.0,
        title="Longest connector (km)",
        description="With networks: how far a zone or terminal may be from a node.",
    )
    driving_before_break_h: Spell = Field(4.5, title="Driving before a break (h)")
    break_h: Pause = Field(0.75, title="Break (h)")
    daily_driving_h: Spell = Field(9.0, title="Driving in a day (h)")
    daily_rest_h: Pause = Field(11.0, title="Daily rest (h)")
    parameters: Parameters = Parameters()
    consolidation: Consolidation | None = Field(None, title="Logistics centres in the base")
