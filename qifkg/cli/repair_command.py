"""`qifkg repair`"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import typer

from qifkg.cli import options
from qifkg.cli.console import for_this_store, print_lines, progress_bar, say
from qifkg.plain_text import one_line, plural

if TYPE_CHECKING:
    from qifkg.store.repairing import Repair

_VERBS = {
    "ingest": "ingested",
    "attachment": "ingested the attachment",
    "removal": "logged the removal of",
    "detachment": "logged the removal of",
    "trust": "trusts again:",
    "distrust": "no longer trusts:",
    "declaration": "restored the declarations of the document",
    "unclaimed": "kept, but could not match to a document:",
}


def repair(
    store: options.StoreOption = options.DEFAULT_STORE,
    jobs: options.JobsOption = None,
    wait: options.WaitOption = None,
) -> None:
    """Repair a store's damaged log or index.

    Originals that the log lacks are ingested again. Exit 1 if damage remains.
    """
    from contextlib import closing

    from qifkg.store import checking
    from qifkg.store.index.process_pool import Pool
    from qifkg.store.record.folder import StoreFolder
    from qifkg.store.repairing import repair_index, repair_record

    folder, count = StoreFolder(store), options.job_count(jobs)
    done = repair_record(folder, wait)
    print_lines(map(one_line, _lines(done)) if done else ())
    with progress_bar() as progress, closing(Pool(count)) as pool:
        repair_index(folder, count, wait, progress)
        problems = checking.check(folder, pool, progress, quick=True, wait=wait)
    print_lines(map(for_this_store, problems))
    state = "was repaired" if done else "needed no repair"
    if damage := sum(problem.is_damage for problem in problems):
        say(f"The log {state}, but {plural(damage, 'problem remains', 'problems remain')}.")
        raise typer.Exit(1)
    say(f"The log {state}. Originals, log and index agree.")


def _lines(done: "Repair") -> Iterator[str]:
    from qifkg.store.lost_events import made_up_name

    yield from (f"found: {fault}" for fault in done.faults)
    yield f"kept {plural(done.kept, 'event')}"
    if done.set_aside:
        yield f"kept the damaged log in the store, as {done.set_aside}"
    for event in done.recovered:
        what = next(event[k] for k in ("name", "subject", "document", "sha512") if k in event)
        yield f"{_VERBS[event['type']]} {what}"
    if any(e.get("name") == made_up_name(e.get("sha512", "")) for e in done.recovered):
        yield (
            "The names of some files were lost, with whatever was declared for them. "
            "Ingesting those files again brings their names back."
        )
