-- question = "Which results do not say when they were made?"
-- rule = "missing-time"
-- severity = "warning"
-- meaning = """
-- Neither the results, their part, their document nor any of their measurements, features or
-- point sets has a time of inspection.
-- """
SELECT results AS subject, line, results, 'the results have no time of inspection' AS message, 'no time' AS gist
FROM results
ANTI JOIN (FROM measurements WHERE audited(document) AND time IS NOT NULL) USING (results)
ANTI JOIN (FROM verdicts WHERE audited(document) AND time IS NOT NULL) USING (results)
WHERE audited(document) AND time IS NULL
