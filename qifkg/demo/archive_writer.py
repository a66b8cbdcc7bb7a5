"""Writes the documents of an archive, each after those that it cites."""

from collections.abc import Collection
from decimal import ROUND_HALF_EVEN, Context, localcontext
from pathlib import Path

from qifkg.demo.as_built_file import write_as_built
from qifkg.demo.design_file import write_design
from qifkg.demo.document import Document
from qifkg.demo.faults import planted_in, write_twins
from qifkg.demo.housing import PART_NUMBER, PART_UUID
from qifkg.demo.measured_values import read_part
from qifkg.demo.plan_file import write_plan
from qifkg.demo.resources_file import write_resources
from qifkg.demo.results_file import write_results
from qifkg.demo.revisions import FIRST, LOCAL, SECOND, characteristics
from qifkg.demo.rules_file import write_rules
from qifkg.demo.schedule import Run, schedule
from qifkg.demo.sources import Sources
from qifkg.demo.study_file import MOST_SAMPLES, Sample, write_study
from qifkg.demo.truth import Archive, File, Inspection, Planted

#: What the design names as its CAD model, so that a package of the archive lacks nothing.
_CAD_MODEL = b"ISO-10303-21;\n/* Synthetic: a stand-in with no geometry. */\nEND-ISO-10303-21;\n"


def write_archive(
    folder: Path, *, results: int = 24, seed: int = 1, faults: Collection[str] = ()
) -> Archive:
    """Write a synthetic QIF 3.0 archive with `results` results files, and say what it holds.

    The same arguments give the same bytes. Files of the same names are replaced and no others are
    touched, so give each archive a folder of its own. Each of `faults` (see `FAULTS`) is planted
    once. "ambiguous-link" needs a shared QPId, and so plants "qpid-clash" as well.

    Raises ValueError, before writing anything, for an unknown fault or too few results.
    """
    runs = schedule(results, seed, faults)
    # The caller's decimal precision and rounding must not show in the files.
    with localcontext(Context(prec=28, rounding=ROUND_HALF_EVEN)):
        return _write(Path(folder), runs, seed, faults)


def _write(folder: Path, runs: list[Run], seed: int, faults: Collection[str]) -> Archive:
    sources = Sources()
    design = write_design(folder, sources.design)
    (folder / f"{PART_NUMBER}.stp").write_bytes(_CAD_MODEL)
    rules = write_rules(folder, sources.rules)
    resources = write_resources(folder, sources.resources)
    revisions = [FIRST, SECOND, LOCAL] if "limits-differ" in faults else [FIRST, SECOND]
    plans = tuple(write_plan(folder, revision, sources) for revision in revisions)

    # What depends on the arguments gets QPIds that do too, lest two archives clash in one store.
    edition = f"{seed} {len(runs)} {sorted(set(faults))}"
    inspections, samples, planted = _write_runs(folder, runs, seed, edition, sources)
    record = Document("as-built.qif", f"as-built {edition}")
    as_built = write_as_built(folder, record, runs, sources)
    report = Document("study.qif", f"study {edition}")
    falsified = "study-mismatch" in faults
    study = write_study(folder, report, samples, sources.plans[FIRST.name], falsified=falsified)
    if falsified:
        planted.append(Planted("study-mismatch", report.name, report.id("study")))
    twins: list[File] = []
    if "qpid-clash" in faults or "ambiguous-link" in faults:
        twins, clash = write_twins(folder)
        planted.append(clash)

    return Archive(
        folder=folder,
        files=(design, rules, resources, *plans, *inspections, as_built, study, *twins),
        design=design,
        rules=rules,
        resources=resources,
        plans=plans,
        study=study,
        as_built=as_built,
        inspections=tuple(inspections),
        characteristics=characteristics(revisions),
        part_number=PART_NUMBER,
        part_uuid=PART_UUID,
        trace_serial=next(run.serial for run in runs if run.failures and not run.fault),
        planted=tuple(sorted(planted)),
    )


def _write_runs(
    folder: Path, runs: list[Run], seed: int, edition: str, sources: Sources
) -> tuple[list[Inspection], list[Sample], list[Planted]]:
    inspections: list[Inspection] = []
    samples: list[Sample] = []
    planted: list[Planted] = []
    for run in runs:
        name = f"results/{run.plant.word.lower()}/{run.serial}.qif"
        document = Document(name, f"{name} {edition}")
        readings = read_part(run, seed)
        inspections.append(write_results(folder, document, run, readings, sources))
        if run.fault:
            planted.append(planted_in(document, run.fault))
        elif run.revision is FIRST and len(samples) < MOST_SAMPLES:
            samples.append(Sample(document, inspections[-1], readings))
    return inspections, samples, planted
