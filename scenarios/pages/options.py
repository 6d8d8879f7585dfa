"""The lists that a study offers to forms."""

from dss.web.forms import Options
from models_core.changes import indicator_names
from models_core.countries import country_name
from models_core.study import Study


def study_options(study: Study) -> dict[str, Options]:
    zones = study.zones
    names = {"zone": dict(zip(zones.codes, zones.names, strict=True))}
    names["country"] = {code: country_name(code) for code in zones.country_codes}

    def labelled(level: str) -> list[tuple[str, str]]:
        named = sorted((names.get(level, {}).get(code, code), code) for code in zones.members[level])
        return [(code, code if name == code else f"{name} ({code})") for name, code in named]

    headings = {"group": "Groups", "country": "Countries", "region": "Regions", "zone": "Zones"}
    return {
        "modes": [(mode, mode) for mode in study.modes],
        "commodities": list(zip(study.commodities, study.commodity_names, strict=True)),
        "countries": labelled("country"),
        "indicators": [(name, "GDP" if name == "gdp" else name) for name in indicator_names(study)],
        "places": [
            (heading, [(zones.selector(level, code), label) for code, label in labelled(level)])
            for level, heading in headings.items()
            if zones.members[level]
        ],
    }
