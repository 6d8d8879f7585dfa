"""The report: one HTML file that holds its own styles, scripts and data."""

from functools import cache
from importlib.resources import files

from django.template import Context, Engine

from scenarios.results.presentation import Presentation


@cache
def _engine() -> Engine:
    # An engine of its own needs no settings, so the command line can report without a database.
    return Engine(dirs=[str(files("dss") / "templates")], builtins=["dss.web.templatetags.figures"])


def render_report(result: Presentation) -> str:
    assets = {
        "styles": files("dss") / "static" / "freightcast.css",
        "plotly": files("plotly") / "package_data" / "plotly.min.js",
        "charts": files("dss") / "static" / "charts.js",
        "network_map": files("dss") / "static" / "network-map.js",
    }
    values = {name: path.read_text(encoding="utf-8") for name, path in assets.items()}
    context = Context({"result": result, **values}, use_l10n=False, use_tz=False)
    return _engine().get_template("results/report.html").render(context)
