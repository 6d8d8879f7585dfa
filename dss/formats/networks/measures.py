"""The length, speed and time of links, in the study's units and checked against the map."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dss.formats.networks.places import SWAP_ADVICE, lengths_km
from dss.formats.networks.records import Records, counted
from models_core.arrays import Floats


@dataclass(frozen=True)
class Units:
    """Each unit's size in the study's own unit, and the ways in which files spell it."""

    sizes: Mapping[str, float]
    spellings: Mapping[str, str]

    def named(self, text: str) -> str | None:
        word = re.sub(r"[\W_]", "", text.casefold())
        return next((unit for unit, pattern in self.spellings.items() if re.fullmatch(pattern, word)), None)

    def of_field(self, name: str) -> str | None:
        """The unit that ends a name such as speed_km_h or 'length (m)'."""
        words = re.findall(r"[a-z]+", name)
        return next(filter(None, (self.named("".join(words[start:])) for start in range(len(words)))), None)


LENGTH = Units(
    {"km": 1, "m": 0.001, "mi": 1.609344, "ft": 0.0003048, "nmi": 1.852},
    {
        "km": "kms?|kilomet(er|re)s?",
        "m": "m|met(er|re)s?",
        "mi": "mi|miles?",
        "ft": "ft|foot|feet",
        "nmi": "nmi?|nauticalmiles?",
    },
)
SPEED = Units(
    {"kmh": 1, "mph": 1.609344, "knots": 1.852, "mps": 3.6},
    {
        "kmh": "kph|km(p|per)?h(r|our)?|kilomet(er|re)s?(per)?hour",
        "mph": "mph|mi(les?)?(per)?h(r|our)?",
        "knots": "kn|kts?|knots?",
        "mps": "mp?s|met(er|re)s?(per)?second",
    },
)
TIME = Units({"h": 1, "min": 1 / 60, "s": 1 / 3600}, {"h": "h|hrs?|hours?", "min": "min(ute)?s?", "s": "s|sec(ond)?s?"})

_LENGTH_FIELDS = (
    *(f"{stem}_{unit}" for stem in ("length", "len", "distance", "dist") for unit in LENGTH.sizes),
    *("km", "kilometers", "kilometres", "miles", "meters", "metres", "length", "distance"),
)
_SPEED_FIELDS = ("speed_kmh", "speed_kph", "speed_mph", "speed_kn", "kmh", "kph", "mph", "speed", "free_speed")
_TIME_FIELDS = ("time_h", "time_min", "time_s", "hours", "minutes", "travel_time", "time")

# Assumed bounds on a stated length as a multiple of the length on the map: of the median link, and of any link.
_USUAL_RATIOS = (0.95, 1.45)
_POSSIBLE_MEDIAN_RATIOS = (0.8, 3)
_POSSIBLE_RATIOS = (0.5, 10)
_SLACK_KM = 0.5
_FASTEST_KMH = 400
_FEWEST_FOR_A_PATTERN = 5


def read_measures(
    records: Records, lines: np.ndarray, length_unit: str | None = None, speed_unit: str | None = None
) -> dict[str, Floats]:
    """length_km, speed_kmh and time_h. The units are those that the file declares; options override them."""
    length_km, unit = _lengths(records, lines, records.options.length_unit or length_unit)
    speed_kmh = _speeds(records, records.options.speed_unit or speed_unit, unit)
    time_h = _times(records, length_km)
    if defaulted := (np.isnan(speed_kmh) & np.isnan(time_h)).sum():
        records.note(f"at the mode's default speed, for want of a speed or a time: {counted(defaulted, 'link')}.")
    return {"length_km": length_km, "speed_kmh": speed_kmh, "time_h": time_h}


def _not_negative(records: Records, column: str, what: str) -> Floats:
    values = records.numbers(column)
    records.refuse_rows(values < 0, column, lambda at: f"the {what} {values[at]:g} is negative")
    return np.where(values < 0, np.nan, values)


def _lengths(records: Records, lines: np.ndarray, unit: str | None) -> tuple[Floats, str | None]:
    mapped_km = lengths_km(lines)
    column = records.find(records.options.length_field, _LENGTH_FIELDS)
    if column is None:
        records.note("lengths were measured on the map.")
        return mapped_km, unit
    stated = _not_negative(records, column, "length")
    comparable = (stated > 0) & (mapped_km > 0)
    ratios = stated[comparable] / mapped_km[comparable]
    if records.options.check_lengths and _fit_only_if_swapped(ratios, stated[comparable], lines[comparable]):
        records.refuse(f"the lengths fit the map only with its axes exchanged: {SWAP_ADVICE}", column)
        return mapped_km, unit
    median = float(np.median(ratios)) if len(ratios) else np.nan
    fitting = next((name for name in ("km", "m", "mi", "ft") if _within(median * LENGTH.sizes[name])), None)
    unit = unit or LENGTH.of_field(column)
    if unit:
        records.note(f"lengths are from the field {column}, in {unit}.")
    elif fitting:
        unit = fitting
        records.note(f"lengths are from the field {column}. No unit is stated; {unit} was taken, as it fits the map.")
    else:
        if not np.isnan(mapped_km).all() and not np.isnan(stated).all():
            advice = "set the option length_unit, or length_field to none to measure them"
            records.refuse(f"the lengths have no stated unit, and none fits the map; {advice}", column)
        return mapped_km, None
    stated_km = stated * LENGTH.sizes[unit]
    if records.options.check_lengths:
        _check_lengths(records, column, stated_km, mapped_km, median * LENGTH.sizes[unit], fitting)
    if blank := np.isnan(stated_km).sum():
        records.note(f"measured on the map, for want of a stated length: {counted(blank, 'link')}.")
    return np.where(np.isnan(stated_km), mapped_km, stated_km), unit


def _within(ratio: float, bounds: tuple[float, float] = _USUAL_RATIOS) -> bool:
    return bounds[0] <= ratio <= bounds[1]


def _fit_only_if_swapped(ratios: Floats, stated: Floats, lines: np.ndarray) -> bool:
    """Swapping stretches lines by their direction, so that their ratios scatter, whatever the unit."""

    def scatter(values: Floats) -> float:
        return float(np.std(np.log(values)))

    if len(ratios) < _FEWEST_FOR_A_PATTERN or scatter(ratios) < 0.03:
        return False
    swapped_km = lengths_km(lines, swapped=True)
    return bool((swapped_km > 0).all()) and scatter(stated / swapped_km) < scatter(ratios) / 4


def _check_lengths(
    records: Records, column: str, stated_km: Floats, mapped_km: Floats, median: float, fitting: str | None
) -> None:
    if not np.isnan(median) and not _within(median):
        finding = f"the median length is {median:.4g} times that on the map"
        hint = f"; if they are in {fitting}, set the option length_unit to {fitting}" if fitting else ""
        if _within(median, _POSSIBLE_MEDIAN_RATIOS):
            records.note(f"{finding}{hint}.")
        else:
            records.refuse(f"{finding}{hint or '; check the unit and the coordinate system'}", column)
    least, most = _POSSIBLE_RATIOS
    records.refuse_rows(
        (stated_km < least * mapped_km - _SLACK_KM) | (stated_km > most * mapped_km + _SLACK_KM),
        column,
        lambda at: (
            f"the length is {stated_km[at]:,.6g} km, but {mapped_km[at]:,.4g} km on the map; "
            "mend its unit or its coordinates, or turn off the option check_lengths"
        ),
    )


def _speeds(records: Records, unit: str | None, length_unit: str | None) -> Floats:
    column = records.find(records.options.speed_field, _SPEED_FIELDS)
    if column is None:
        return records.numbers(None)
    unit = unit or SPEED.of_field(column)
    if unit:
        records.note(f"speeds are from the field {column}, in {unit}.")
    elif length_unit in ("mi", "ft", "nmi"):
        records.refuse(f"lengths are in {length_unit} and speeds have no unit; set the option speed_unit", column)
    else:
        records.note(f"speeds are from the field {column}. No unit is stated; km/h was taken.")
    speeds = _not_negative(records, column, "speed") * SPEED.sizes[unit or "kmh"]
    records.refuse_rows(
        (speeds == 0) | (speeds > _FASTEST_KMH),
        column,
        lambda at: f"the speed is {speeds[at]:g} km/h; give one above 0 and up to {_FASTEST_KMH}, or leave it blank",
    )
    return speeds


def _times(records: Records, length_km: Floats) -> Floats:
    column = records.find(records.options.time_field, _TIME_FIELDS)
    if column is None:
        return records.numbers(None)
    times = _not_negative(records, column, "time")
    unit = records.options.time_unit or TIME.of_field(column)
    if unit is None:
        records.refuse("the times have no unit; set the option time_unit (h, min, s), or time_field to none", column)
        return times
    records.note(f"times are from the field {column}, in {unit}.")
    if instant := (times == 0).sum():
        records.note(f"with a time of 0, and so crossed at once: {counted(instant, 'link')}.")
    time_h = times * TIME.sizes[unit]
    records.refuse_rows(
        (time_h > 0) & (length_km > _FASTEST_KMH * time_h + _SLACK_KM),
        column,
        lambda at: f"{length_km[at]:,.4g} km in {times[at]:g} {unit} is over {_FASTEST_KMH} km/h; check the unit",
    )
    return time_h
