from models_core.errors import FreightcastError


class ConflictError(FreightcastError):
    """The request is sound, but does not fit the present state: someone else saved first, or a run has ended."""
