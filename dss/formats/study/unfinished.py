"""The tables of a study folder or zip that need not be able to run yet, such as one that still lacks its flows."""

from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from dss.formats.archives import read_zip
from dss.formats.published import published_datasets
from dss.formats.reading import read_table
from dss.formats.study.checks import check_dataset
from dss.formats.study.datasets import Dataset
from dss.formats.study.folder import SETTINGS_FILE, Files, _collecting, _content, _find_tables, _read_settings
from dss.formats.study.revision import unheard
from models_core.errors import InputError, Problem, listing


def read_datasets(path: Path) -> dict[str, Dataset]:
    """Each table that is there, checked, over the published ones. Raises an InputError that lists every fault."""
    files = _files(path)
    settings, about = _read_settings(_content(files[SETTINGS_FILE]))
    tables, strays = _find_tables(files)
    datasets = published_datasets() | {
        "settings": Dataset(settings.to_record(), about["settings"].provenance, SETTINGS_FILE, warnings=strays)
    }
    problems: list[Problem] = []
    for kind, names in tables.items():
        with _collecting(problems):
            if len(names) > 1:
                raise InputError(Problem(f"there is more than one {kind} table: {listing(names)}", path.name))
            for name in names:
                entry = about[kind]
                found = check_dataset(kind, read_table(files[name](), name, entry.options), datasets, entry.provenance)
                datasets[kind] = replace(found, warnings=(*entry.warnings, *unheard(found.warnings, entry.warnings)))
    if problems:
        raise InputError(*problems)
    return datasets


def _files(path: Path) -> Files:
    """Those beside the settings file, by their names in lower case."""
    found: Files
    if path.is_file():
        archive = read_zip(path, path.name)
        found = {name: partial(archive.__getitem__, name) for name in archive}
    elif path.is_dir():
        found = {entry.name: partial(Path, entry) for entry in path.iterdir() if entry.is_file()}
    else:
        raise InputError(Problem("no such folder or zip", str(path)))
    entries = {PurePosixPath(name): content for name, content in found.items()}
    roots = [entry.parent for entry in entries if entry.name.lower() == SETTINGS_FILE]
    if len(roots) != 1:
        cause = "the zip holds more than one study" if roots else f"there is no {SETTINGS_FILE}, so this is not a study"
        raise InputError(Problem(cause, path.name))
    return {entry.name.lower(): content for entry, content in entries.items() if entry.parent == roots[0]}
