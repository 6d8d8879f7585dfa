"""The units that a column may come in, each with its size in the unit that Freightcast keeps."""

_MULTIPLES = {"thousands": 1e3, "millions": 1e6, "billions": 1e9}
_MILE_KM, _NAUTICAL_MILE_KM, _POUND_T = 1.609344, 1.852, 0.45359237e-3

UNITS: dict[str, dict[str, float]] = {
    "t": {"kg": 1e-3, "thousand t": 1e3, "million t": 1e6, "lb": _POUND_T, "short tons": 2000 * _POUND_T},
    "km": {"m": 1e-3, "miles": _MILE_KM, "nautical miles": _NAUTICAL_MILE_KM},
    "km/h": {"mph": _MILE_KM, "knots": _NAUTICAL_MILE_KM, "m/s": 3.6},
    "h": {"s": 1 / 3600, "min": 1 / 60, "days": 24},
    "money": {"cents": 0.01} | _MULTIPLES,
    "money per t": {"cents per t": 0.01, "money per kg": 1e3},
    "money per vehicle-km": {"cents per vehicle-km": 0.01, "money per vehicle-mile": 1 / _MILE_KM},
    "0 to 1": {"percent": 0.01},
    "any": _MULTIPLES,
}

# How headings and statistical offices write them.
SPELLINGS = {
    "kg": ("kg",),
    "thousand t": ("kt", "ths_t", "1000_t", "1000t", "thousand_t", "thousand_tonnes"),
    "million t": ("mio_t", "million_t", "million_tonnes"),
    "lb": ("lb", "lbs"),
    "m": ("m", "metres", "meters"),
    "miles": ("mi", "miles"),
    "nautical miles": ("nmi",),
    "mph": ("mph",),
    "knots": ("kn", "knots"),
    "s": ("s", "sec", "seconds"),
    "min": ("min", "mins", "minutes"),
    "days": ("days",),
    "thousands": ("ths_eur", "keur"),
    "millions": ("mio_eur", "meur"),
    "percent": ("pct", "percent"),
}


def unit_spelled(text: str, kept_in: str) -> str | None:
    """The unit that `text` names, if it converts to `kept_in`."""
    return next((unit for unit in UNITS.get(kept_in, ()) if text.lower() in SPELLINGS.get(unit, ())), None)
