"""Map documents, and work out once what their inspections mean."""

from collections import defaultdict
from collections.abc import Iterable

from qifkg.inspections.assembly_places import assembly_places, write_assembly_place
from qifkg.inspections.characteristic_keys import characteristic_keys, write_characteristic_key
from qifkg.inspections.declared_products import offer_part_number, settle_part_number
from qifkg.inspections.elements import Elements, core_text, has, is_a
from qifkg.inspections.empty_components import attribute_to_identified_parts, without_empty
from qifkg.inspections.feature_coverage import (
    FEATURE_LEFT_OUT,
    chosen_features,
    unmeasured_features,
)
from qifkg.inspections.feature_names import FeatureLabels, MeasuredFeatures, own_name
from qifkg.inspections.group_statuses import write_adverse_groups
from qifkg.inspections.involvement.document_parts import involvements_in
from qifkg.inspections.involvement.involvement_records import PartInResults
from qifkg.inspections.involvement.involvement_triples import write_involvement
from qifkg.inspections.involvement.mentions import group_mentions, plan_mentions, study_mentions
from qifkg.inspections.involvement.resource_links import Links
from qifkg.inspections.part_identities import part_identities, write_part_identity
from qifkg.inspections.part_verdicts import (
    part_verdicts,
    write_copy_rank,
    write_part_verdict,
    write_times_in_batches,
)
from qifkg.inspections.products import DECLARED_PRODUCT, write_product_name
from qifkg.inspections.reading_triples import write_verdict
from qifkg.inspections.requirement_triples import (
    write_datums,
    write_item,
    write_nominal,
    write_texts,
)
from qifkg.inspections.requirements import Requirement, Requirements, requirements_of
from qifkg.inspections.spelling_triples import write_spelling_keys
from qifkg.inspections.time_stamps import write_stamps
from qifkg.inspections.verdicts import Demand, Verdict, verdict_of
from qifkg.inspections.zones import INSIDE, OUTSIDE
from qifkg.mapping.declarable_units import declarable_unit
from qifkg.mapping.links import Library
from qifkg.mapping.mapper import Mapper
from qifkg.mapping.nodes import Document, Node
from qifkg.rdf.terms import kg, kgi, qif, string

#: Items whose demands are kept. Results cite the items of a few plans over and over.
_KEPT = 20_000


class InspectionMapper(Mapper):
    """A mapper whose graphs also have requirements, readings and conformance."""

    def __init__(self, library: Library, *, whole: bool = True) -> None:
        super().__init__(library, whole=whole)
        self._elements = Elements(self.node, self.unit_of)
        self._links = Links(self._elements, self.document_of)
        self._demands: dict[str, Demand] = {}
        self._requirements: dict[str, Requirements] = {}

    def declare(self, document: Document) -> None:
        offer_part_number(document)

    def prepare(self, results: list[Node]) -> None:
        attribute_to_identified_parts(self._elements, results)

    def interpret(self, document: Document, classified: list[tuple[Node, str]]) -> None:
        if len(self._demands) + len(self._requirements) > _KEPT:
            self._demands.clear()
            self._requirements.clear()
        by_class = defaultdict(list)
        for node, class_name in classified:
            by_class[class_name].append(node)
        settle_part_number(self._elements, self.shortcuts, document)
        by_class["Part"] += document.children(document.root, DECLARED_PRODUCT)
        elements, labels = self._elements, FeatureLabels(self._elements)
        for product in (*by_class["Part"], *by_class["Assembly"]):
            write_product_name(elements, product)
        for definition in by_class["CharacteristicDefinition"]:
            write_datums(elements, definition, definition)
        for nominal in by_class["CharacteristicNominal"]:
            write_nominal(elements, document, nominal, self._requirements_of(nominal), labels)
        for item in by_class["CharacteristicItem"]:
            write_item(elements, item, self._demand(item), labels)
        for feature in by_class["FeatureMeasurement"]:
            write_texts(feature, name=own_name(elements, feature))
        measurements = by_class["CharacteristicMeasurement"]
        self._judge(document, measurements)
        for measurement in measurements:
            write_stamps(elements, measurement)
        self._note_unmeasured_features(measurements, labels)
        for results in by_class["Results"]:
            write_adverse_groups(elements, results, measurements)
        by_class["ActualComponent"] = without_empty(
            by_class["ActualComponent"], by_class["Results"]
        )
        records = involvements_in(
            self._links, document, by_class["ActualComponent"], by_class["Results"]
        )
        self._identify(document, by_class, records)
        self._involve(document, by_class, records)

    def _involve(
        self, document: Document, by_class: dict[str, list[Node]], records: list[PartInResults]
    ) -> None:
        links = self._links
        mentions = [
            *plan_mentions(links, document),
            *group_mentions(links, document),
            *study_mentions(links, by_class["Study"], by_class["CharacteristicStatistics"]),
        ]
        for step in by_class["ManufacturingProcess"]:
            step.properties[kg("machine")] = step.properties.get(
                kg("machine")
            ) or links.associated_machine(step)
        write_involvement(document, records, mentions, links.defined_in(document))

    def _identify(
        self, document: Document, by_class: dict[str, list[Node]], records: list[PartInResults]
    ) -> None:
        """Write what ties characteristics, parts and inspections to those of other documents."""
        elements, shortcuts, results = self._elements, self.shortcuts, by_class["Results"]
        items = by_class["CharacteristicItem"]
        for key in characteristic_keys(elements, shortcuts, document.root, items):
            write_characteristic_key(key)
        for identity in part_identities(elements, shortcuts, by_class["ActualComponent"], results):
            write_part_identity(elements, identity)
        for place in assembly_places(elements, by_class["ActualComponent"], results):
            write_assembly_place(place)
        verdicts = defaultdict(list)
        measurements = by_class["CharacteristicMeasurement"]
        for verdict in part_verdicts(elements, shortcuts, results, measurements, records):
            write_part_verdict(document, verdict)
            verdicts[verdict.results].append(verdict)
        write_times_in_batches(verdicts, measurements)
        file_names = sorted(self.library.names(document.source.digest))
        for each in results:
            write_copy_rank(each, verdicts[each], file_names[0])
        write_spelling_keys(document, by_class, file_names)

    def _judge(self, document: Document, measurements: Iterable[Node]) -> None:
        units = self._elements.child(document.root, "FileUnits", "PrimaryUnits")
        has_angle_unit = has(units, "AngularUnit") or has(units, "PMIAngularUnit")
        declared = map(declarable_unit, document.source.declaration.units)
        has_angle_unit |= any(unit.kind == "angularUnit" for unit in declared)
        judged: list[tuple[Node, Demand, Verdict]] = []
        features = MeasuredFeatures(self._elements)
        for measurement in measurements:
            item = self._elements.child(measurement, "CharacteristicItemId")
            demand = self._demand(item)
            verdict = verdict_of(self._elements, measurement, demand, has_angle_unit)
            judged.append((measurement, demand, verdict))
            write_texts(measurement, featureName=features.of(measurement, item))
            if chosen := chosen_features(self._elements, item, measurement):
                measurement.properties[kgi("onlyOn")] = [each.term for each in chosen]
        failed = {_whose(m) for m, _, v in judged if v.conformance == OUTSIDE and _says_fail(m)}
        for measurement, demand, verdict in judged:
            # Some software gives each feature of a characteristic the status of the whole.
            disputed = verdict.contradiction and verdict.conformance == INSIDE
            on_a_feature = disputed and has(measurement, "FeatureMeasurementIds")
            if on_a_feature and _says_fail(measurement) and _whose(measurement) in failed:
                verdict = verdict.excused("another feature of the characteristic failed")
            write_verdict(document, measurement, demand, verdict)

    def _note_unmeasured_features(self, measurements: list[Node], labels: FeatureLabels) -> None:
        """The first of a part's measurements of an item names the features that all leave out."""
        groups = defaultdict(list)
        for each in measurements:
            if item := self._elements.child(each, "CharacteristicItemId"):
                part = each.one(kg("actualComponent")) or each.one(kg("results"))
                groups[item, part].append(each)
        for (item, _), group in groups.items():
            if left := unmeasured_features(self._elements, item, group):
                names = dict.fromkeys(map(labels.label, left))
                group[0].properties[kgi("unmeasuredFeature")] = list(map(string, names))
                group[0].add(kg("unchecked"), string(FEATURE_LEFT_OUT))

    def _requirements_of(self, nominal: Node) -> Requirements:
        if nominal.term not in self._requirements:
            self._requirements[nominal.term] = requirements_of(self._elements, nominal)
        return self._requirements[nominal.term]

    def _demand(self, item: Node | None) -> Demand:
        if item is None or not is_a(item, "CharacteristicItemBaseType"):
            return _unknown("the characteristic item is not in the store")
        if item.term not in self._demands:
            self._demands[item.term] = self._read_demand(item)
        return self._demands[item.term]

    def _read_demand(self, item: Node) -> Demand:
        nominal = self._elements.child(item, "CharacteristicNominalId")
        if nominal is None or not is_a(nominal, "CharacteristicNominalBaseType"):
            return _unknown("the characteristic's nominal is not in the store")
        requirements = self._requirements_of(nominal)
        ballooned = {s.designator: s for s in requirements.segments.values() if s.designator}
        if not ballooned:
            return Demand(requirements, requirements.main, {})
        link = qif("CharacteristicNominalId")
        peers = self._elements.children(item.parent, "CharacteristicItems")
        balloons = {p.term: self._balloon(p) for p in peers if p.one(link) == nominal.term}
        # A balloon that the whole frame shares with a segment does not single that one out.
        ballooned.pop(self._balloon(nominal), None)
        others = defaultdict(list)
        for term, balloon in balloons.items():
            if balloon in ballooned and term != item.term:
                others[ballooned[balloon].name].append(term)
        own = ballooned.get(balloons.get(item.term, ""), requirements.main)
        if own is requirements.main or any(each not in ballooned for each in balloons.values()):
            return Demand(requirements, own, dict(others))
        # No item stands for the upper segment, so this one stands for the whole frame.
        others.pop(own.name, None)
        return Demand(requirements, requirements.main, dict(others), own)

    def _balloon(self, node: Node) -> str:
        class_name = "CharacteristicItem" if node.is_a(kg("CharacteristicItem")) else None
        return self.shortcuts.text(node, class_name or "CharacteristicNominal", "designator") or ""


def _unknown(reason: str) -> Demand:
    requirement = Requirement("", undecided=reason)
    return Demand(Requirements(None, requirement), requirement, {})


def _says_fail(measurement: Node) -> bool:
    return core_text(measurement, "status") == "FAIL"


def _whose(measurement: Node) -> tuple[str | None, ...]:
    return tuple(measurement.one(kg(name)) for name in ("results", "item", "actualComponent"))
