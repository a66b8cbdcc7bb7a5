-- question = "Which results are about a part with no serial number?"
-- rule = "missing-serial"
-- severity = "warning"
-- meaning = """
-- The results name no actual component, or one that has no serial number.
-- """
SELECT DISTINCT results AS subject, r.line, results, 'the part has no serial number' AS message, 'no serial number' AS gist
FROM (SELECT results, line, unnest(coalesce(records, [NULL])) AS record FROM results WHERE audited(document)) r
LEFT JOIN records p USING (record)
WHERE p.serial IS NULL
