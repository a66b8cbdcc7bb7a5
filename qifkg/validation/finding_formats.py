"""Findings as text, JSON, a W3C validation report and a web page."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from qifkg.plain_text import one_line
from qifkg.rdf.terms import BASE, PREFIXES, string
from qifkg.validation.findings import SEVERITIES, Finding

_LEVELS = {"error": "sh:Violation", "warning": "sh:Warning", "info": "sh:Info"}
_FIELDS = ("rule", "severity", "file", "line", "id", "message")


def text_report(findings: Iterable[Finding]) -> Iterator[str]:
    """One line for each finding."""
    return (one_line(str(finding)) for finding in findings)


def summary(findings: Iterable[Finding]) -> str:
    """`2 errors, 1 warning`"""
    counts = Counter(finding.severity for finding in findings)
    words = {"error": "error", "warning": "warning", "info": "note"}
    parts = [f"{counts[s]:,} {words[s]}{'s' * (counts[s] > 1)}" for s in SEVERITIES if counts[s]]
    return ", ".join(parts) or "no findings"


def json_report(findings: Iterable[Finding]) -> str:
    rows = [{name: getattr(finding, name) for name in _FIELDS} for finding in findings]
    return json.dumps({"findings": rows}, indent=2) + "\n"


def turtle_report(findings: Sequence[Finding]) -> str:
    """As SHACL defines it, a graph with any result at all does not conform."""
    lines = [f"@prefix {prefix}: <{PREFIXES[prefix]}> ." for prefix in ("kg", "sh")]
    parts = ["a sh:ValidationReport", f"sh:conforms {str(not findings).lower()}"]
    parts += [f"sh:result [\n    {_result(finding)}\n  ]" for finding in findings]
    return "\n".join([*lines, "", "[] " + " ;\n  ".join(parts) + " .\n"])


def _result(finding: Finding) -> str:
    result = finding.result
    component = result.component if result else f"{BASE}shapes#{finding.rule}"
    values = {
        "a": "sh:ValidationResult",
        "sh:focusNode": result.focus if result else f"<{finding.focus}>",
        "sh:resultPath": result and result.path,
        "sh:value": result and result.value,
        "sh:resultSeverity": _LEVELS[finding.severity],
        "sh:resultMessage": string(finding.message),
        "sh:sourceShape": result and result.shape,
        "sh:sourceConstraintComponent": f"<{component}>",
        "kg:rule": string(finding.rule),
        "kg:fileName": string(finding.file),
        "kg:line": finding.line,
        "kg:objectId": finding.id and string(finding.id),
    }
    return " ;\n    ".join(f"{name} {value}" for name, value in values.items() if value)


def html_report(findings: Sequence[Finding], files: Sequence[str], errors: Sequence[str]) -> str:
    """A page that needs no other file. `errors` say which paths could not be read."""
    from qifkg.templating import templates_in
    from qifkg.validation.shape_rules import rules

    by_file: dict[str, list[Finding]] = {file: [] for file in files}
    for finding in findings:
        by_file.setdefault(finding.file, []).append(finding)
    template = templates_in(Path(__file__).parent).get_template("report.html")
    counts = Counter((finding.severity, finding.rule) for finding in findings)
    return template.render(
        by_file=by_file,
        errors=errors,
        summary=summary,
        findings=findings,
        failed=bool(errors) or any(severity == "error" for severity, _ in counts),
        counts=sorted(counts.items(), key=lambda item: (SEVERITIES.index(item[0][0]), item[0][1])),
        descriptions={rule.name: rule.description for rule in rules()},
    )
