-- question = "Which results are about a part with no serial number?"
-- rule = "missing-serial"
-- severity = "warning"
-- meaning = """
-- The results name no actual component, or one that has no serial number. A placeholder such as N/A is none.
-- """
SELECT DISTINCT results AS subject, r.line, results, 'the part has no serial number' AS message, 'no serial number' AS gist
FROM (SELECT results, line, unnest(coalesce(records, [NULL])) AS record FROM results WHERE audited(document)) r
ANTI JOIN replaced_verdicts USING (results, record) LEFT JOIN records p USING (record)
WHERE p.serial_key IS NULL
UNION ALL
SELECT results, r.line, results,
  'the results also name a component with no serial number and nothing of its own; it is counted as no part, and all '
    || 'their measurements are attributed to serial number ' || p.serial,
  'measurements are attributed to the one part that has a serial number'
FROM results r JOIN records p ON p.record = r.records[1]
WHERE audited(r.document) AND empty_components IS NOT NULL
