"""The places in a request that could hold an id: by the OpenAPI schema, and by the forms on a page."""

import json
from dataclasses import dataclass
from html.parser import HTMLParser

from drf_spectacular.generators import SchemaGenerator

from tests.app.walking import flows_file

# No count or year has so high a bound: it is that of id_field.
ID_BOUND = 2**63 - 1
SMALL_BOUND = 10**6
# Sound values for required fields, so that a request gets as far as looking up its ids.
SAMPLES = {"subject": "zone", "key": "country", "method": "scaling", "kind": "explain", "role": "viewer"}
LINKS = {"/api/v1/correspondences/": [{"source": "a", "target": "b"}], "/api/v1/link-queries/": ["a"]}


@dataclass(frozen=True)
class Slot:
    """`place` leads through the body, with 0 for an item of a list. It is in the query if there is no `body`."""

    method: str
    path: str
    place: tuple
    schema: dict
    body: dict | None = None
    is_multipart: bool = False

    def __str__(self):
        return f"{self.method.upper()} {self.path} {'.'.join(map(str, self.place))}"

    @property
    def is_id(self):
        return upper_bound(self.schema, 0) >= ID_BOUND and self.place[-1] not in ("version", "seed")

    def send(self, client, address, value, id_for, all_ids=False):
        """With sound values for the required fields, and with `all_ids` for the optional ids, from `id_for(name)`."""

        def sound(name):
            if name in ("links", "version", *SAMPLES):
                return (SAMPLES | {"links": LINKS.get(self.path), "version": 1})[name]
            kind = known[name].get("type")
            return "a" if kind == "string" else [id_for(name)] if kind == "array" else id_for(name)

        value = str(value) if self.schema["type"] == "string" and isinstance(value, int) else value
        for step in reversed(self.place):
            value = [value] if step == 0 else {step: value}
        if self.body is None:
            return getattr(client, self.method)(address, query_params=value)
        known, required = self.body["properties"], self.body.get("required", [])
        names = [name for name in known if name in required or (all_ids and upper_bound(known[name], 0) >= ID_BOUND)]
        fields = {name: sound(name) for name in names} | value
        if not self.is_multipart:
            return getattr(client, self.method)(address, json.dumps(fields), content_type="application/json")
        parts = {name: json.dumps(part) if isinstance(part, dict) else part for name, part in fields.items()}
        return getattr(client, self.method)(address, parts | {"file": flows_file()}, format="multipart")


def upper_bound(schema, default):
    return schema.get("maximum", schema.get("exclusiveMaximum", default))


def api_slots():
    """Every whole number that could be an id, at any depth; and every free text at the top, since keys can be ids."""
    document = SchemaGenerator().get_schema(public=True)

    def forms_of(schema):
        if "$ref" in schema:
            yield from forms_of(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
        for other in (*schema.get("anyOf", []), *schema.get("oneOf", []), *schema.get("allOf", [])):
            yield from forms_of(other)
        types = schema.get("type", [])
        yield from (schema | {"type": each} for each in ([types] if isinstance(types, str) else types))

    def places(schema, place=()):
        for form in forms_of(schema):
            is_text = form["type"] == "string" and len(place) == 1 and not form.keys() & {"enum", "format"}
            if is_text or (form["type"] == "integer" and upper_bound(form, ID_BOUND) > SMALL_BOUND):
                yield place, form
            if "items" in form:
                yield from places(form["items"], (*place, 0))
            for name, inner in form.get("properties", {}).items():
                yield from places(inner, (*place, name))

    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            for parameter in operation.get("parameters", []):
                if parameter["in"] == "query" and not parameter["name"].startswith("page"):
                    yield from (Slot(method, path, *each) for each in places(parameter["schema"], (parameter["name"],)))
            for media_type, content in operation.get("requestBody", {}).get("content", {}).items():
                for body in forms_of(content["schema"]):
                    yield from (Slot(method, path, *each, body, "multipart" in media_type) for each in places(body))


class Forms(HTMLParser):
    """A page's forms: each with its `method` and `action`, what it `sends` untouched, and all that it `offers`."""

    def __init__(self, html):
        super().__init__()
        self.found, self._open, self._select, self._outside = [], None, None, []
        self.feed(html)
        for control in self._outside:
            self._add(next(form for form in self.found if form.get("id") == control["form"]), control)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self._open = {"method": "get", "action": "", "sends": {}, "offers": []} | given
            self.found.append(self._open)
        elif tag == "select":
            self._select = given
        elif tag in ("input", "button", "option"):
            control = (self._select or {}) | given if tag == "option" else given
            if "form" in control:
                self._outside.append(control)
            elif self._open:
                self._add(self._open, control)

    def handle_endtag(self, tag):
        if tag == "form":
            self._open = None

    def _add(self, form, control):
        if "name" not in control:
            return
        name, value = control["name"], control.get("value") or ""
        form["offers"].append((name, value))
        is_default = name not in form["sends"] and control.get("type") != "checkbox"
        if is_default or control.keys() & {"checked", "selected"}:
            form["sends"][name] = value
