"""Record this release's stored data and file formats, for every later release to open.

python -m tests.releases.record

It writes the folder of the version in pyproject.toml. The folder of a version that has been released never changes.
"""

import json
import shutil
import tempfile
import urllib.request
from importlib.metadata import version
from pathlib import Path

from dss.examples import BUILT_IN_STUDIES
from tests.networks import CLOSE_WEST, write_network
from tests.regions import regional_study
from tests.releases import figures
from tests.studies import TOLL, write_study
from tests.system.site import Site, wait_until

GROWTH = {"kind": "indicator", "indicator": "gdp", "percent": 10}
FACTORY = {"kind": "exports", "amount": 5e7, "zones": ["NA"], "sectors": ["metal"]}


def finished(site, route, body):
    address = f"{route}/{site.api(f'{route}/', body)['id']}/"
    wait_until(lambda: site.api(address)["status"] not in ("queued", "running"), 600)
    job = site.api(address)
    assert job["status"] == "succeeded", (address, job["error"])
    return job["id"]


def fill(site, scratch):
    site.command("load", write_network(scratch / "network")).check_returncode()
    site.command("load", write_study(scratch / "regions", regional_study()[1])).check_returncode()
    tutorial, network, regions = sorted(study["id"] for study in site.api("studies/")["results"])
    for role in ("editor", "viewer"):
        site.api("users/", {"username": role})
        site.api(f"studies/{tutorial}/members/", {"username": role, "role": role})
    site.api("correspondences/copy/", {"study": tutorial, "key": "country"})

    first = site.api(f"scenarios/?study={tutorial}")["results"][0]["id"]
    site.api("scenarios/", {"study": tutorial, "name": "Child", "parent": first, "changes": [GROWTH]})
    for model in site.api(f"studies/{tutorial}/trade-models/"):
        if not model["lacks"]:
            fields = {"name": model["title"], "trade_model": model["name"], "changes": [TOLL]}
            site.api("scenarios/", {"study": tutorial} | fields)
    centres = {"centres": ["XA2", "XB1"], "handling_cost_per_t": 1, "load_factor": 0.6, "alpha": 0.5, "seed": 1}
    site.api("scenarios/", {"study": tutorial, "name": "Two centres", "consolidation": centres})
    factory = {"name": "Factory", "trade_model": "mrio", "changes": [TOLL, FACTORY]}
    site.api("scenarios/", {"study": regions, "parameters": {"choice_model": "consignment"}} | factory)
    site.api("scenarios/", {"study": network, "name": "West Pass closed", "changes": [CLOSE_WEST]})
    runs = [finished(site, "runs", {"scenario": scenario["id"]}) for scenario in site.api("scenarios/")["results"]]

    finished(site, "link-queries", {"run": runs[-1], "links": ["alps"]})
    finished(site, "comparisons", {"runs": runs[:2]})
    finished(site, "analyses", {"study": tutorial, "kind": "explain", "scenario": first})
    method = next(method for method in site.api(f"studies/{tutorial}/methods/") if not method["lacks"])
    finished(site, "computations", {"study": tutorial, "method": method["name"]})


def observe(site):
    browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
    browser.open(site.link).close()
    objects, tables, pages = {}, {}, {}
    for route in ("scenarios", "runs", "link-queries", "comparisons", "analyses", "computations"):
        for listed in site.api(f"{route}/")["results"]:
            address = f"/{route}/{listed['id']}/"
            objects[f"/api/v1{address}"] = figures.of_object(json.loads(site.fetch(f"/api/v1{address}")))
            with browser.open(site.url + address) as page:
                pages[address] = figures.of_page(page.read().decode())
            names = {"runs": ["pc", "od", "base-od", "impacts"], "link-queries": ["users"], "comparisons": ["modes"]}
            tables |= dict.fromkeys(f"/api/v1{address}{name}.csv" for name in names.get(route, []))
    for dataset in site.api("datasets/")["results"]:
        if dataset["kind"] in ("flows", "service", "choice", "links"):
            tables[f"/api/v1/datasets/{dataset['id']}/data.csv"] = None
    tables = {address: figures.of_table(site.fetch(address)) for address in tables}
    return {"objects": objects, "tables": tables, "pages": pages}


def main():
    with tempfile.TemporaryDirectory() as scratch, Site() as site:
        draft = Path(scratch) / "draft"
        (draft / "studies").mkdir(parents=True)
        fill(site, Path(scratch))
        (draft / "figures.json").write_text(json.dumps(observe(site), indent=1) + "\n")
        for study in site.api("studies/")["results"]:
            site.command("export", study["slug"], "--out", draft / f"studies/{study['slug']}.zip").check_returncode()
        site.command("backup", draft / "backup.zip").check_returncode()
        shutil.copytree(BUILT_IN_STUDIES["italy"] / "scenarios", draft / "scenarios")
        folder = Path(__file__).with_name(version("freightcast"))
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(draft, folder, copy_function=shutil.copyfile)


if __name__ == "__main__":
    main()
