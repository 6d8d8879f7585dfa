"""Asking who uses some links in a run, and reading the answer. Pages and REST both come here."""

from collections.abc import Sequence

from django.db import transaction

from dss.datasets.matrices import load_matrix
from dss.datasets.versions import core_study
from dss.jobs import lifecycle
from dss.jobs.models import ACTIVE, Status
from dss.version import code_version
from dss.web.errors import ConflictError
from dss.zoning.services import lock
from models_core.errors import InputError
from models_core.scenario import Scenario
from scenarios.models import LinkQuery, Run
from scenarios.results.link_users import LinkUsers
from scenarios.runs import require_results


@transaction.atomic
def ask_who_uses(run: Run, links: Sequence[str]) -> LinkQuery:
    """Queue the question, unless it has been asked of this run already."""
    lock(run.study)
    require_results(run)
    links = sorted(set(links))
    if not links:
        raise InputError("name at least one link or set of links")
    if asked := run.link_queries.filter(links=links, status__in=[*ACTIVE, Status.SUCCEEDED]).first():
        return asked
    require_same_code(run)
    Scenario.parse(run.definition).conditions(core_study(run.inputs.all())).network.select_links(links)
    query = run.link_queries.create(study=run.study, links=links)
    lifecycle.enqueue(query)
    return query


def require_same_code(run: Run) -> None:
    """The answer comes from working the run again, which other code might do differently."""
    if run.code_version != code_version():
        raise ConflictError(
            "This run was made by another version of Freightcast. Run its scenario again, and ask there."
        )


def answer_to(query: LinkQuery) -> LinkUsers:
    if query.base_users is None or query.users is None:
        raise ConflictError(f"The question has no answer: its status is {query.status}.")
    return LinkUsers(core_study(query.run.inputs.all()), load_matrix(query.base_users), load_matrix(query.users))
