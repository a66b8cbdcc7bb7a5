"""What a user declares of a document that leaves it out: units, plant, part number, time zone."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from qifkg.errors import QifkgError
from qifkg.mapping.declarable_units import declarable_unit
from qifkg.mapping.time_zones import zone_name
from qifkg.name_keys import tidied

#: What can be declared, named as the options of `qifkg ingest` are.
SUBJECTS = ("units", "plant", "part-number", "timezone")


@dataclass(frozen=True)
class Declaration:
    """Each member fills a gap in a document, and never overrides what the document says."""

    #: At most one of each kind, by the names in `mappings/units.toml`.
    units: tuple[str, ...] = ()
    plant: str | None = None
    part_number: str | None = None
    #: An IANA name, or an offset such as `+02:00`.
    timezone: str | None = None

    def __bool__(self) -> bool:
        return any((self.units, self.plant, self.part_number, self.timezone))

    @classmethod
    def of(cls, members: Mapping[str, Any]) -> "Declaration":
        """The declaration in an event that this store wrote."""
        texts = (members.get(name) for name in ("plant", "part_number", "timezone"))
        return cls(tuple(members.get("units") or ()), *texts)

    def members(self) -> dict[str, Any]:
        """As an event holds it."""
        return {**asdict(self), "units": list(self.units)}

    def texts(self) -> dict[str, str]:
        """The text of each of `SUBJECTS` that is declared."""
        values = (", ".join(self.units), self.plant, self.part_number, self.timezone)
        return {subject: text for subject, text in zip(SUBJECTS, values, strict=True) if text}

    def phrases(self) -> list[str]:
        """For people: `units mm, degree`, `plant Ulm` and so on."""
        return [f"{in_words(subject)} {text}" for subject, text in self.texts().items()]

    def over(self, earlier: "Declaration") -> "Declaration":
        """This one, with what only the earlier one declares. Units go kind by kind."""
        units = {declarable_unit(name).kind: name for name in (*earlier.units, *self.units)}
        return Declaration(
            _in_order(units.values()),
            self.plant or earlier.plant,
            self.part_number or earlier.part_number,
            self.timezone or earlier.timezone,
        )

    def without(self, subjects: Iterable[str]) -> "Declaration":
        """With some of `SUBJECTS` withdrawn."""
        names = [subject.replace("-", "_") for subject in subjects]
        return replace(self, **{name: getattr(Declaration(), name) for name in names})


@dataclass(frozen=True)
class Declaring:
    """A change to whatever is declared of a document."""

    declared: Declaration = Declaration()
    withdrawn: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.declared or self.withdrawn)

    def applied_to(self, earlier: Declaration) -> Declaration:
        return self.declared.over(earlier.without(self.withdrawn))


def in_words(subject: str) -> str:
    """One of `SUBJECTS` as a sentence has it."""
    return {"part-number": "part number", "timezone": "time zone"}.get(subject, subject)


def declaring(
    units: str | Iterable[str] | None = None,
    plant: str | None = None,
    part_number: str | None = None,
    timezone: str | None = None,
    withdraw: str | Iterable[str] = (),
) -> Declaring:
    """Check what a user gave. Raises QifkgError for what is empty or unknown."""
    zone = _text("timezone", timezone)
    declared = Declaration(
        () if units is None else _units(_listed(units)),
        _text("plant", plant),
        _text("part-number", part_number),
        zone and zone_name(zone),
    )
    withdrawn = tuple(name.lower().replace("_", "-") for name in _listed(withdraw))
    for name in withdrawn:
        if name not in SUBJECTS:
            raise QifkgError(f"--withdraw: {name!r} is not one of {', '.join(SUBJECTS)}")
    return Declaring(declared, withdrawn)


def _listed(given: str | Iterable[str]) -> list[str]:
    texts = [given] if isinstance(given, str) else given
    return [name for text in texts for each in text.split(",") if (name := each.strip())]


def _text(subject: str, given: str | None) -> str | None:
    if given is None:
        return None
    if not (text := tidied(given)):
        raise _empty(subject)
    if not text.isprintable():
        raise QifkgError(f"--{subject}: {given!r} has characters that cannot be shown")
    return text


def _empty(subject: str) -> QifkgError:
    return QifkgError(f"--{subject} is empty; to remove a declaration, use --withdraw {subject}")


def _units(names: list[str]) -> tuple[str, ...]:
    if not names:
        raise _empty("units")
    by_kind: dict[str, str] = {}
    for unit in map(declarable_unit, names):
        if (other := by_kind.setdefault(unit.kind, unit.name)) != unit.name:
            raise QifkgError(f"--units: {other} and {unit.name} are of one kind; name only one")
    return _in_order(by_kind.values())


def _in_order(units: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(units, key=lambda name: declarable_unit(name).place))
