"""Decide which resources one part met in one results, and how sure that is."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass

from qifkg.inspections.elements import is_a
from qifkg.inspections.involvement import schema_places as places
from qifkg.inspections.involvement.intervals import (
    Interval,
    Level,
    Moment,
    moments,
    spanning,
    times_of,
)
from qifkg.inspections.involvement.inventory import Inventory
from qifkg.inspections.involvement.involvement_records import Doubt, Involvement, PartInResults
from qifkg.inspections.involvement.measured_evidence import Evidence
from qifkg.inspections.involvement.named_resources import ROUTE, Resource, lots_of
from qifkg.inspections.involvement.naming_gaps import STEP_KINDS, equipment_gaps, step_gaps
from qifkg.inspections.involvement.resource_links import Links, document_term
from qifkg.mapping.nodes import Node
from qifkg.rdf.terms import kg, qif


@dataclass(frozen=True)
class Scope:
    """A record of traceability that bears on a part."""

    traceability: Node
    #: Whether it is about this part in these results, and nothing else.
    is_own: bool
    doubt: Doubt | None = None
    #: For a shared start with no end, the latest time of any part that shares it.
    ran_until: Moment | None = None


@dataclass(frozen=True)
class Sources:
    """All that bears on one part in one results. One of the two may be missing."""

    part: Node | None
    results: Node | None
    #: Nearest first.
    scopes: list[Scope]
    #: What the measurements say, each with the doubt of whether they are this part's.
    evidence: list[tuple[Evidence, Doubt | None]]


@dataclass(frozen=True)
class _Use:
    term: str
    doubt: Doubt | None
    #: The time stamps of the uses, if every one has some.
    stamped: Interval | None = None


class PartResources:
    """What is named for a part is gathered at once; `record` adds what the file only lists."""

    def __init__(self, links: Links, near: list[Inventory], sources: Sources) -> None:
        self._links, self._near, self._sources = links, near, sources
        self._traceability = links.traceability(sources.part)
        self._uses: dict[_Use, None] = {}
        #: The kinds of which one lies in a document that is not at hand.
        self._unknown: set[str] = set()
        evidence = [each for each, _ in sources.evidence]
        used = places.values(self._traceability, "used")
        self._part_devices = {term for term in used if links.kind(term) == "device"}
        #: Whether some measurement is not known to have been taken with any one device.
        self._lacks_device = False
        self._lacks_sensor = any(each.lacks_sensor for each in evidence)
        self._from_traceability()
        for each, doubt in sources.evidence:
            self._from_measurements(each, doubt)
        is_stated = bool(self._part_devices) or any(each.items for each in evidence)
        self._has_all_devices = is_stated and not self._lacks_device
        self._add_holders()
        self._add_planned(term for each in near if sources.results for term in each.planned)
        for component in self._components():
            planned = places.values(links.traceability(component), "planned_for_component")
            self._add_planned(planned)

    @property
    def terms(self) -> set[str]:
        """The nodes that name the part's resources so far."""
        return {use.term for use in self._uses}

    def record(self, claimed: Container[str]) -> PartInResults:
        """The outcome. `claimed` has the resources that any part of the document names."""
        self._add_listed(claimed)
        terms = list(dict.fromkeys(use.term for use in self._uses))
        has_all_sensors = not self._lacks_sensor and "sensor" in map(self._links.kind, terms)
        mounted = self._links.mounted_on(terms, but=["sensor"] * has_all_sensors)
        self._add(list(mounted), Doubt.MOUNTED)
        return self._outcome()

    def _add(
        self, terms: Iterable[str], doubt: Doubt | None, stamps: set[str] | None = None
    ) -> None:
        stamped = spanning(moments(stamps)) if stamps else None
        for term in self._links.with_linked_steps(terms):
            self._uses[_Use(term, doubt, stamped)] = None

    def _note_missing(self, terms: Iterable[str], kinds: Iterable[str]) -> None:
        if not all(map(self._links.node, self._links.with_linked_steps(terms))):
            self._unknown.update(kinds)

    def _from_traceability(self) -> None:
        self._add(places.values(self._traceability, "used"), None)
        if self._traceability:
            stated = self._traceability.properties
            self._note_missing(stated.get(qif("MeasurementDeviceIds"), ()), ["device"])
            self._note_missing(stated.get(qif("ManufacturingProcessId"), ()), STEP_KINDS)
        for role in ("inspector", "program"):
            is_named = False
            for scope in sorted(self._sources.scopes, key=lambda scope: not scope.is_own):
                terms = places.values(scope.traceability, role)
                is_overridden = is_named and not scope.is_own
                self._add(terms, Doubt.OVERRIDDEN if is_overridden else scope.doubt)
                is_named |= bool(terms)

    def _from_measurements(self, evidence: Evidence, doubt: Doubt | None) -> None:
        links = self._links
        for term, stamps in evidence.equipment.items():
            self._add([term], doubt, stamps)
        self._note_missing(evidence.equipment, ["device", "sensor"])
        self._add(evidence.steps, doubt)
        self._note_missing(evidence.steps, STEP_KINDS)
        here = document_term(self._sources.results.term) if self._sources.results else None
        for item, stamps in evidence.items_without_device.items():
            devices = places.values(links.node(item), "item_devices") if item else []
            if self._part_devices:
                self._add(devices if self._part_devices.isdisjoint(devices) else (), Doubt.PLANNED)
            # Only an item that was written along with the results says what was used.
            elif len(devices) == 1 and document_term(item) == here:
                self._add(devices, doubt, stamps)
            else:
                self._lacks_device = True
                self._add(devices, Doubt.PLANNED)
        for inventory in self._near:
            if inventory.item_steps:
                steps = [s for item in evidence.items for s in inventory.item_steps.get(item, ())]
                self._add(steps, doubt if inventory is self._near[0] else Doubt.PLANNED)

    def _add_holders(self) -> None:
        """From a tip to its sensor, and from there to the tool, the carriage and the machine."""
        links = self._links
        named = {use.term for use in self._uses}
        has_device = "device" in map(links.kind, named)
        waiting = [use for use in self._uses if links.kind(use.term) not in (None, "device")]
        for use in waiting:
            holders = links.holders(use.term, self._near)
            holders = [term for term in holders if term in named] or holders
            for term in holders:
                is_another = has_device and term not in named and links.kind(term) == "device"
                doubt = Doubt.WHICH_HOLDER if is_another or len(holders) > 1 else use.doubt
                if (holder := _Use(term, doubt, use.stamped)) not in self._uses:
                    self._uses[holder] = None
                    waiting.append(holder)

    def _add_planned(self, terms: Iterable[str]) -> None:
        """A planned device is ruled out where the part, or every measurement, names its own."""
        kept = (t for t in terms if not self._has_all_devices or self._links.kind(t) != "device")
        self._add(kept, Doubt.PLANNED)

    def _components(self) -> list[Node]:
        """The components of the design that the part is, or may be, an instance of."""
        links, part = self._links, self._sources.part
        if path := links.elements.child(part, "AsmPathId"):
            return links.elements.children(path, "ComponentIds")[-1:]
        components = links.nodes(term for each in self._near for term in each.components)
        product = part and part.one(kg("product"))
        return [
            component
            for component in components
            if not product or product in (component.one(qif(n)) for n in ("Part", "Assembly"))
        ]

    def _add_listed(self, claimed: Container[str]) -> None:
        """Files often list a device or a step, and never point at it."""
        links, own = self._links, self._near[0]
        stated = {use.term for use in self._uses if use.doubt is not Doubt.PLANNED}
        if not any(is_a(links.node(t), "ManufacturingProcessTraceabilityType") for t in stated):
            self._add((term for term in own.steps if term not in claimed), Doubt.LISTED)
        if not self._sources.results:
            return
        kinds = set(map(links.kind, stated))
        for term, kind in own.equipment.items():
            is_open = kind not in kinds or (kind == "device" and self._lacks_device)
            if is_open and term not in claimed and term not in own.holders:
                self._add([term], Doubt.LISTED)
        direct = (each for each in self._near[1:] if each.document in own.cites)
        cited = [t for each in direct for t, k in each.equipment.items() if k == "device"]
        if len(cited) == 1 and "device" not in kinds and "device" not in self._unknown:
            self._add((term for term in cited if term not in claimed), Doubt.LISTED)

    def _outcome(self) -> PartInResults:
        sources = self._sources
        own = [each for each, doubt in sources.evidence if not doubt]
        others = [each for each, doubt in sources.evidence if doubt]
        stamps = moments({stamp for each in own for stamp in each.stamps})
        unplaced = moments({stamp for each in others for stamp in each.stamps})
        all_stamped = bool(stamps) and not any(each.lacks_stamp for each, _ in sources.evidence)
        times = times_of(list(map(self._level, sources.scopes)), stamps, unplaced, all_stamped)
        met = [(lot, _Use(lot.term, None)) for lot in lots_of(self._traceability)]
        met += [(each, use) for use in self._uses for each in self._links.resources(use.term)]
        found: dict[Resource, list[Involvement]] = {}
        for resource, use in met:
            found.setdefault(resource, []).extend(
                _involvements(resource, use, times.known, times.possible)
            )
        gaps = self._gaps()
        known = [(resource.kind, use) for resource, use in met if not resource.is_anonymous]
        settled = {kind for kind, use in known if not use.doubt} - gaps
        if self._lacks_device:
            settled.discard("device")
        subject = sources.part or sources.results
        assert subject is not None
        return PartInResults(
            subject.term,
            sources.results.term if sources.results else None,
            times,
            tuple(each for alike in found.values() for each in _needed(alike, times.possible)),
            frozenset(kind for kind, _ in known) - gaps - {ROUTE},
            frozenset(settled),
            frozenset(gaps),
        )

    def _gaps(self) -> set[str]:
        """The kinds of which the part met one that the file does not name."""
        links = self._links
        used = {use.term for use in self._uses if use.doubt in (None, Doubt.WHICH_PART)}
        met = (each for term in used for each in links.resources(term))
        evidence = [each for each, _ in self._sources.evidence]
        of_part = places.values(self._traceability, "used")
        return {
            *self._unknown,
            *(each.kind for each in met if each.is_anonymous and not each.made_part),
            *equipment_gaps(links, self._near, evidence, of_part),
            *step_gaps(links, used),
        }

    def _level(self, scope: Scope) -> Level:
        node, elements = scope.traceability, self._links.elements
        noted = (
            elements.children(node, "NotedEvents") + elements.children(node, "ProductEnvironments")
            if scope.is_own
            else []
        )
        return Level(
            scope.is_own,
            moments(places.values(node, "start")),
            moments(places.values(node, "end")),
            moments(term for each in noted for term in places.values(each, "nearby_time")),
            scope.ran_until,
        )


def _involvements(
    resource: Resource, use: _Use, known: Interval | None, possible: Interval | None
) -> Iterator[Involvement]:
    doubt = use.doubt or (Doubt.ROUTE if resource.kind == ROUTE else None)
    if doubt not in (None, Doubt.WHICH_PART):
        yield Involvement(resource, possible, doubt, False)
        return
    interval = use.stamped or known
    yield Involvement(resource, interval, doubt, True)
    if possible and possible != interval:
        in_time = Doubt.TIME if possible.first else Doubt.NO_START
        yield Involvement(resource, possible, doubt or in_time, False)


def _needed(alike: list[Involvement], possible: Interval | None) -> list[Involvement]:
    """Of one resource's involvements, those that say it was used; and one for all other times."""
    used = list(dict.fromkeys(each for each in alike if each.is_used))
    if any(each.interval == possible for each in used):
        return used
    return used + [each for each in alike if not each.is_used][:1]
