"""The built-in studies."""

from pathlib import Path

BUILT_IN_STUDIES = {name: Path(__file__).parent / name for name in ("tutorial", "italy")}


def study_path(name: str | Path) -> Path:
    """A path that exists, or else the built-in study of that name."""
    path = Path(name)
    is_study = path.is_file() or (path / "study.toml").exists()
    return path if is_study else BUILT_IN_STUDIES.get(str(name), path)
