"""Add the rows or columns of an upload to the dataset that a study already has."""

import numpy as np
import pandas as pd

from dss.formats import limits
from dss.formats.study.cells import as_codes, identities
from dss.formats.study.intake.mapping import Draft
from models_core.errors import InputError, Problem, listing


def merge_into(draft: Draft, stored: pd.DataFrame) -> None:
    """Make the draft the whole dataset. A blank in the file never erases a stored value."""
    plan, new = draft.findings.plan, draft.frame
    key = [name for name in draft.kind.key if name in new or name in stored]
    for name in key:
        if name not in new or name not in stored:
            has, lacks = ("file", "stored dataset") if name in new else ("stored dataset", "file")
            cause = f"the {has} has a {name} and the {lacks} has none, so one cannot be added to the other"
            raise InputError(Problem(cause, draft.source))
    old_cells, new_cells = identities([stored, new], key)
    place = pd.Index(old_cells).get_indexer(new_cells) if key else np.full(len(new), -1)
    is_hit = place >= 0
    is_untouched = np.ones(len(stored), bool)
    is_untouched[place[is_hit]] = False

    merged, overwritten = {}, np.zeros(len(new), bool)
    for name in dict.fromkeys([*stored, *new]):
        like = stored[name] if name in stored else new[name]
        is_number = pd.api.types.is_numeric_dtype(like)
        old, given = (_column(frame, name, is_number) for frame in (stored, new))
        both = np.concatenate([old, given]) if is_number else pd.api.types.union_categoricals([old, given])
        is_blank = np.isnan(both) if is_number else np.asarray(both == "")
        chosen = np.arange(len(stored), len(both))
        if name not in key:
            overwritten |= is_hit & ~is_blank[chosen] & ~is_blank[place]
            chosen = np.where(is_hit & is_blank[chosen], place, chosen)
        merged[name] = both.take(np.concatenate([np.flatnonzero(is_untouched), chosen]))
        if draft.kind.open_columns and name in new and name not in key:
            _warn_of_leftovers(draft, name, ~is_blank[: len(stored)], chosen, is_untouched, stored[key[0]])

    if plan.action == "add" and overwritten.any():
        cause = "the study already has a value here; to overwrite it, choose to update the dataset"
        rows = draft.rows[overwritten][: limits.MAX_PROBLEMS_PER_CHECK]
        draft.unreadable += [Problem(cause, draft.source, int(row)) for row in rows]
    elif overwritten.any():
        draft.findings.report.notes.append(f"{overwritten.sum():,} stored rows are overwritten.")
    draft.frame = pd.DataFrame(merged, copy=False)
    draft.rows = np.concatenate([np.zeros(is_untouched.sum(), np.int64), draft.rows])
    if not draft.kind.is_matrix:
        order = np.argsort(np.r_[np.flatnonzero(is_untouched), np.where(is_hit, place, len(stored))], kind="stable")
        draft.frame, draft.rows = draft.frame.take(order), draft.rows[order]


def _column(frame: pd.DataFrame, name: str, is_number: bool) -> np.ndarray | pd.Categorical:
    if is_number:
        return frame[name].to_numpy() if name in frame else np.full(len(frame), np.nan)
    return as_codes(frame[name] if name in frame else pd.Series([""] * len(frame), dtype=str))


def _warn_of_leftovers(
    draft: Draft, name: str, has_value: np.ndarray, chosen: np.ndarray, is_untouched: np.ndarray, zones: pd.Series
) -> None:
    """An indicator that is partly new and partly old may mix years or units."""
    stays = is_untouched.copy()
    stays[chosen[chosen < len(stays)]] = True
    if kept := list(zones[stays & has_value]):
        draft.findings.report.warnings.append(f"{draft.source}: these zones keep an earlier {name}: {listing(kept)}.")
