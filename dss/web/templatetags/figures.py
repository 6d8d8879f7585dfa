"""Filters for numbers and names, available in every template."""

from django import template

from dss.web import names, numbers

register = template.Library()
register.filter("rounded", numbers.rounded)
register.filter("mode_name", names.mode_name)

NOT_KNOWN = "not known"


@register.filter
def quantity(value: float | None, unit: str) -> str:
    return NOT_KNOWN if value is None else numbers.quantity(value, unit)


@register.filter
def gain(value: float | None) -> str:
    return NOT_KNOWN if value is None else numbers.signed(numbers.quantity(value, ""), value)


@register.simple_tag
def growth(old: float | None, new: float | None) -> str:
    """The difference, in round figures."""
    if old is None or new is None:
        return NOT_KNOWN
    return gain(0 if numbers.percent_change(old, new) == 0 else new - old)


@register.simple_tag
def from_to(old: float | None, new: float | None) -> str:
    return NOT_KNOWN if old is None or new is None else numbers.from_to(old, new)


@register.filter
def words(code: object) -> str:
    return str(code).replace("_", " ")


@register.filter
def whole(value: float) -> str:
    return f"{value:,.0f}"


@register.simple_tag
def percent_change(old: float | None, new: float | None) -> str:
    return NOT_KNOWN if old is None or new is None else numbers.percent_text(numbers.percent_change(old, new))


@register.simple_tag
def difference(old: float, new: float) -> str:
    change = 0 if numbers.percent_change(old, new) == 0 else new - old
    return numbers.signed(numbers.rounded(change), change)


@register.filter
def cell(value: object) -> str:
    """A table's cell as it is stored: no digit rounded away, and nothing for a missing number."""
    if isinstance(value, float):
        return "" if value != value else f"{value:.15g}"
    return "" if value is None else str(value)


@register.filter
def is_number(value: object) -> bool:
    return isinstance(value, int | float)
