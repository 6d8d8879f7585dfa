"""The kinds of change that a scenario can hold. A new kind is a class here and a name in `Change`."""

from abc import abstractmethod
from collections.abc import Sequence
from math import nan
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from models_core.conditions import Conditions
from models_core.errors import InputError, listing, unknown
from models_core.parameters import Payload
from models_core.schema import Code, Codes, Number, Schema, leaf_types
from models_core.study import Study
from models_core.supply.service import Charge, Replace, Scale, Scope

GROWTH_INDICATORS = ("gdp", "population")
ATTRIBUTE_NAMES = {"cost_per_t": "cost per tonne", "time_h": "travel time"}
GROUP_NAMES = {"eu_efta": "the EU and EFTA", "euro": "the euro"}
RELATION_NAMES = {"neighbours": "being neighbours", "language": "a common language"}

Level = Annotated[Number, Field(ge=0, le=1e9)]


def _pick(source: str, title: str, default: Any = None) -> Any:
    """A field whose values come from the study; the editor offers the list that `source` names."""
    return Field(default, title=title, json_schema_extra={"x-choices": source})


def _labelled(title: str, labels: dict[str, Any]) -> Any:
    return Field(title=title, json_schema_extra={"x-labels": labels})


def _places(word: str, codes: Sequence[str] | None) -> str:
    return f" {word} {listing(codes)}" if codes else ""


def _moves(percent: float) -> str:
    return f"{'rises' if percent >= 0 else 'falls'} by {abs(percent):g}%"


class BaseChange(Schema):
    title: ClassVar[str]

    @abstractmethod
    def apply(self, conditions: Conditions, name: str) -> None:
        """Check the codes against the study and record the effect. `name` stands for this change in warnings."""

    @abstractmethod
    def describe(self, currency: str) -> str:
        """The change in one sentence."""


class _OnFlows(BaseChange):
    mode: Code = _pick("modes", "Mode", ...)
    origins: Codes | None = _pick("places", "From")
    destinations: Codes | None = _pick("places", "To")
    both_ways: bool = Field(False, title="Also in the opposite direction", exclude_if=lambda value: not value)
    commodities: Codes | None = _pick("commodities", "Commodities")

    def _scope(self, study: Study) -> Scope:
        return Scope(
            study.mode_position(self.mode),
            study.zones.select(self.origins),
            study.zones.select(self.destinations),
            study.select_commodities(self.commodities),
            self.both_ways,
        )

    def _where(self) -> str:
        route = _places("from", self.origins) + _places("to", self.destinations)
        route += " and back" if route and self.both_ways else ""
        return (route or " everywhere") + _places("for commodity", self.commodities)


class ServiceChange(_OnFlows):
    """Make a mode dearer or cheaper, slower or faster."""

    title: ClassVar[str] = "Cost or time"
    kind: Literal["service"] = "service"
    attribute: Literal["cost_per_t", "time_h"] = _labelled("What changes", ATTRIBUTE_NAMES)
    percent: Number = Field(ge=-100, le=1e6, title="Change (%)", description="Negative for a fall.")

    def apply(self, conditions: Conditions, name: str) -> None:
        edit = Scale(self._scope(conditions.study), self.attribute, 1 + self.percent / 100)
        conditions.service_edits.append((name, edit))

    def describe(self, currency: str) -> str:
        return f"The {ATTRIBUTE_NAMES[self.attribute]} by {self.mode} {_moves(self.percent)}{self._where()}."


class Closure(_OnFlows):
    """Take a mode away between some places."""

    title: ClassVar[str] = "Close a service"
    kind: Literal["closure"] = "closure"

    def apply(self, conditions: Conditions, name: str) -> None:
        conditions.service_edits.append((name, Replace(self._scope(conditions.study), (nan, nan, nan))))

    def describe(self, currency: str) -> str:
        return f"The {self.mode} service closes{self._where()}."


class NewService(_OnFlows):
    """Open a mode between some places, or replace the service that is there."""

    title: ClassVar[str] = "New service"
    kind: Literal["new_service"] = "new_service"
    origins: Codes = _pick("places", "From", ...)
    destinations: Codes = _pick("places", "To", ...)
    distance_km: Level = Field(title="Distance (km)")
    time_h: Level = Field(title="Time, door to door (h)")
    cost_per_t: Level = Field(title="Cost per tonne, door to door")

    def apply(self, conditions: Conditions, name: str) -> None:
        edit = Replace(self._scope(conditions.study), (self.distance_km, self.time_h, self.cost_per_t))
        conditions.service_edits.append((name, edit))

    def describe(self, currency: str) -> str:
        levels = f"{self.distance_km:g} km, {self.time_h:g} h, {self.cost_per_t:g} {currency} a tonne"
        return f"A new {self.mode} service opens{self._where()}: {levels}."


class Toll(BaseChange):
    """Set a charge per vehicle-km, in place of the base toll."""

    title: ClassVar[str] = "Toll"
    kind: Literal["toll"] = "toll"
    mode: Code = _pick("modes", "Mode", ...)
    per_vehicle_km: Level = Field(title="Toll per vehicle-km", description="The new level, not the increase.")
    countries: Codes | None = _pick("countries", "Countries")
    payload_t: Payload | None = Field(
        None, title="Payload (t)", description="Leave empty for the study's truck payload."
    )

    def apply(self, conditions: Conditions, name: str) -> None:
        study = conditions.study
        mode, payload_t = study.mode_position(self.mode), self.payload_t or study.payload_t
        countries = study.zones.select_countries(self.countries)
        change = conditions.set_toll(self.mode, countries, self.per_vehicle_km, payload_t)
        conditions.service_edits.append((name, Charge(mode, change)))

        assumed = "" if self.payload_t or study.settings.payload_t else " (assumed)"
        conditions.warnings.append(
            f"Tolls are divided by a payload of {payload_t:g} t{assumed}. With no network, a trip's kilometres are "
            "split evenly between its two countries, so countries in transit charge nothing."
        )
        if not any((self.mode, country) in study.tolls for country in study.zones.country_codes):
            conditions.warnings.append(
                f"The study has no base {self.mode} toll in {study.settings.currency} for any of its countries, so "
                "the toll is added in full. Add a tolls table if today's costs already include one."
            )
        if self.mode != "road" and self.payload_t is None:
            conditions.warnings.append(f"{name} puts a truck's payload on {self.mode}; give it its own payload_t.")

    def describe(self, currency: str) -> str:
        where = _places("in", self.countries) or " in every country"
        payload = f", at {self.payload_t:g} t a vehicle" if self.payload_t else ""
        return f"The {self.mode} toll becomes {self.per_vehicle_km:g} {currency} per vehicle-km{where}{payload}."


class IndicatorChange(BaseChange):
    """Grow or shrink GDP, population or another indicator."""

    title: ClassVar[str] = "Growth"
    kind: Literal["indicator"] = "indicator"
    indicator: Code = _pick("indicators", "Indicator", ...)
    percent: Number = Field(gt=-100, le=1e4, title="Change (%)", description="Negative for a fall.")
    zones: Codes | None = _pick("places", "Where")

    def apply(self, conditions: Conditions, name: str) -> None:
        study, indicator = conditions.study, self.indicator.lower()
        if indicator not in indicator_names(study):
            raise InputError(unknown("indicator", self.indicator, indicator_names(study)))
        factor = np.where(study.zones.select(self.zones), 1 + self.percent / 100, 1)
        conditions.growth[indicator] = conditions.growth_of(indicator) * factor

    def describe(self, currency: str) -> str:
        what = "GDP" if self.indicator.lower() == "gdp" else self.indicator.capitalize()
        return f"{what} {_moves(self.percent)}{_places('in', self.zones) or ' everywhere'}."


class MembershipChange(BaseChange):
    """Countries join or leave a trade bloc or a currency."""

    title: ClassVar[str] = "Trade bloc or currency"
    kind: Literal["membership"] = "membership"
    countries: Codes = _pick("countries", "Countries", ...)
    action: Literal["join", "leave"] = Field(title="Action")
    group: Literal["eu_efta", "euro"] = _labelled("Bloc or currency", GROUP_NAMES)

    def apply(self, conditions: Conditions, name: str) -> None:
        countries = conditions.study.zones.select_countries(self.countries)
        already = conditions.set_membership(self.group, countries, self.action == "join")
        if already:
            side = "inside" if self.action == "join" else "outside"
            conditions.warnings.append(
                f"{name} does nothing for {listing(already)}: already {side} {GROUP_NAMES[self.group]}."
            )

    def describe(self, currency: str) -> str:
        verb = self.action + ("s" if len(self.countries) == 1 else "")
        return f"{listing(self.countries)} {verb} {GROUP_NAMES[self.group]}."


class RelationChange(BaseChange):
    """Countries start or stop trading as neighbours do, or as those who share a language."""

    title: ClassVar[str] = "Border or language"
    kind: Literal["relation"] = "relation"
    countries: Codes = _pick("countries", "Countries", ...)
    partners: Codes = _pick("countries", "Partners", ...)
    action: Literal["gain", "lose"] = Field(title="Action")
    relation: Literal["neighbours", "language"] = _labelled("The trade effect of", RELATION_NAMES)

    def apply(self, conditions: Conditions, name: str) -> None:
        select = conditions.study.zones.select_countries
        conditions.set_relation(self.relation, select(self.countries), select(self.partners), self.action == "gain")

    def describe(self, currency: str) -> str:
        tie = RELATION_NAMES[self.relation]
        return f"{listing(self.countries)} and {listing(self.partners)} {self.action} the trade effect of {tie}."


Change = Annotated[
    Toll | ServiceChange | NewService | Closure | IndicatorChange | MembershipChange | RelationChange,
    Field(discriminator="kind"),
]
CHANGE_KINDS: dict[str, type[BaseChange]] = {kind.model_fields["kind"].default: kind for kind in leaf_types(Change)}


def indicator_names(study: Study) -> list[str]:
    """Growth in percent needs no levels, so GDP and population can always change."""
    return list(dict.fromkeys([*GROWTH_INDICATORS, *study.indicators]))
