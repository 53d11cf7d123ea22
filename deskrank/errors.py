"""One exception for each cause that a user can act on. Messages name the cause and the way out."""


class DeskrankError(Exception):
    """The base of every error that deskrank raises on purpose."""


class BadRequest(DeskrankError, ValueError):
    """An unknown mode, ranker, profile or format, or a value out of range."""


class BadPipeline(BadRequest):
    """A mistake in a pipeline, at the character `position` of its text."""

    def __init__(self, message: str, position: int) -> None:
        super().__init__(message)
        self.position = position


class BadSettings(DeskrankError):
    """A settings file or profile has an unknown key or a bad value."""


class NotFound(DeskrankError, LookupError):
    """No such file, folder or indexed object."""


class CannotRead(DeskrankError):
    """A file that was asked for by name gives no text."""


class CannotWrite(DeskrankError):
    """An export or the index could not be written."""


class IndexMissing(DeskrankError):
    """Nothing has been indexed yet."""


class IndexLocked(DeskrankError):
    """Another process is writing the index."""


class IndexDamaged(DeskrankError):
    """The index cannot be read, and must be rebuilt."""


class IndexTooNew(DeskrankError):
    """A later release of deskrank wrote the index."""


class ModelUnavailable(DeskrankError):
    """The model for search by meaning cannot be downloaded or run."""


class ServiceError(DeskrankError):
    """There is no service manager, or it refused."""
