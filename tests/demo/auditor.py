"""A plain audit of the files, to show that a planted fault is there and that no other is."""

import statistics
from collections import defaultdict

from tests.demo.reader import Reader, moment, number, root_of

UUID = "CharacteristicDesignator/UUID"
REQUIRED = {
    "missing-plant": ".//PlantLocation",
    "missing-serial": ".//ActualComponent/SerialNumber",
    "missing-device": ".//MeasurementDeviceIds",
    "missing-time": ".//InspectionStart",
    "missing-plan": ".//ReferencedQIFPlanInstance",
}


def audit(folder):
    reader = Reader(folder)
    return sorted(
        (rule, reader.paths[root_of(node)].name, int(node.get("id", 0)) or None)
        for check in (_links, _inspections, _measurements, _limits, _studies)
        for rule, node in check(reader)
    )


def _all(reader, path):
    return [node for root in reader.paths for node in root.iterfind(path)]


def _links(reader):
    for holders in list(reader.holders.values()):
        yield from (("qpid-clash", root) for root in holders[1:])
    for entry in _all(reader, ".//ExternalQIFDocument"):
        count = len(reader.holders[entry.findtext("QPId")])
        if count != 1:
            yield "ambiguous-link" if count else "unresolved-link", entry


def _inspections(reader):
    plans = {p.findtext("Version/ThisInstanceQPId"): root_of(p) for p in _all(reader, "Plan")}
    superseded = {
        earlier.findtext("QPIdReference"): moment(root_of(earlier), "Plan/Version/TimeCreated")
        for earlier in _all(reader, "VersionHistory/EarlierVersion")
    }
    for results in _all(reader, ".//MeasurementResults"):
        root = root_of(results)
        yield from ((rule, results) for rule, path in REQUIRED.items() if root.find(path) is None)
        time = moment(results, ".//InspectionStart")
        if results.findtext("InspectionStatus/*") == "PASS" and results.xpath(
            ".//Status[*='FAIL']"
        ):
            yield "passed-with-failure", results
        devices = [reader.follow(each) for each in root.iterfind(".//MeasurementDeviceIds/Id")]
        if time and not all(_calibrated(device, time) for device in devices):
            yield "calibration-expired", results
        plan = plans.get(results.findtext(".//ReferencedQIFPlanInstance/ItemQPId"))
        if plan is None:
            continue
        if time and superseded.get(plan.findtext("QPId"), time) < time:
            yield "superseded-plan", results
        if results.find(".//PartialInspection") is None:
            measured = set(map(reader.item, results.iterfind(".//CharacteristicMeasurements/*")))
            for _ in set(plan.find(".//CharacteristicItems")) - measured:
                yield "unmeasured-characteristic", results


def _calibrated(device, time):
    return any(
        moment(each, "CalibrationDate") <= time <= moment(each, "ExpirationDate")
        for each in device.iter("Calibration")
    )


def _measurements(reader):
    for measurement in _all(reader, ".//CharacteristicMeasurements/*"):
        status = measurement.findtext("Status/*")
        if status != reader.verdict(measurement):
            yield "verdict-mismatch", measurement
        if status == "FAIL" and measurement.find("NonConformanceDesignator") is None:
            yield "missing-nonconformance", measurement


def _limits(reader):
    """Limits that no plan of the revision history has, while another plant uses other ones."""
    line = {each.text for each in _all(reader, ".//QPIdReference")}
    line |= {root_of(each).findtext("QPId") for each in _all(reader, "VersionHistory")}
    official, strays = defaultdict(set), []
    for measurement in _all(reader, ".//CharacteristicMeasurements/*"):
        item = reader.item(measurement)
        use = root_of(measurement).findtext(".//LocationDescription"), reader.limits(item)
        if root_of(item).findtext("QPId") in line:
            official[item.findtext(UUID)].add(use)
        else:
            strays.append((measurement, item.findtext(UUID), *use))
    for measurement, uuid, plant, limits in strays:
        if any(other != plant and theirs != limits for other, theirs in official[uuid]):
            yield "limits-differ", measurement


def _studies(reader):
    for stats in _all(reader, ".//CharacteristicsStats/*"):
        measurements = [reader.follow(each) for each in stats.iterfind("MeasuredIds/Ids/Id")]
        values = [float(reader.value(each)) for each in measurements]
        ((lower, upper),) = {tuple(map(float, reader.limits(reader.item(m)))) for m in measurements}
        mean = statistics.fmean(values)
        true = {"TotalNumber": len(values), "Average": mean}
        true |= {"Minimum": min(values), "Maximum": max(values)}
        if len(values) > 1:
            true["StandardDeviation"] = deviation = statistics.stdev(values)
            true["Pp"] = (upper - lower) / 6 / deviation
            true["Ppk"] = min(upper - mean, mean - lower) / 3 / deviation
        for tag, figure in true.items():
            if abs(float(number(stats, f"ValueStats/{tag}/Value")) - figure) > 1e-7:
                yield "study-mismatch", stats.getparent().getparent()
