"""From a folder of QIF files to the capability chart of its least capable characteristic.

python capability_chart.py FOLDER [CHART.svg]
"""

import sys
import tempfile

import qifkg


def main(folder: str, output: str = "capability.svg") -> None:
    # Give Store a folder of your own to keep the files for further questions.
    with tempfile.TemporaryDirectory() as scratch:
        store = qifkg.Store(scratch)
        # For files that name no units, add units="mm,degree".
        ingested = store.ingest(folder, validate=False, geometry=False)
        for problem in (*ingested.refused, *ingested.unindexed):
            print(f"left out: {problem}", file=sys.stderr)
        if not ingested.files:
            sys.exit("No QIF file could be read.")
        report = store.stats()

    for note in report.notes:
        print(f"note: {note}", file=sys.stderr)
    if not report.least_capable:
        sys.exit("No characteristic has limits and enough parts for a capability index.")
    chart = report.least_capable[0].chart()
    chart.save(output)
    print(f"Wrote {output}: {chart.title}, Ppk {report.least_capable[0].ppk:.2f}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except qifkg.QifkgError as error:
        sys.exit(f"error: {error}")
