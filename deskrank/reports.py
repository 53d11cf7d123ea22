"""What `Library` says of an update. Apart from `results`, so that an update need not load them all."""

from typing import NoReturn, dataclass_transform


@dataclass_transform(kw_only_default=True, frozen_default=True)
class _Report:
    """As a frozen dataclass. Loading that module would be a tenth of an update that finds no change."""

    def __init__(self, **fields: object) -> None:
        vars(self).update({name: fields[name] for name in type(self).__annotations__})

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"cannot assign to field {name!r}")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({fields})"


class Progress(_Report):
    stage: str  # "reading" files, "indexing" objects, "precomputing" keywords, or now "searchable"
    done: int
    total: int


class Skipped(_Report):
    path: str
    reason: str  # a cause, and after a colon any detail


class IndexReport(_Report):
    """The counts are files. One that gave no text is listed in `skipped`, and is not counted."""

    added: int
    updated: int
    removed: int
    unchanged: int
    offline: int
    skipped: tuple[Skipped, ...]
