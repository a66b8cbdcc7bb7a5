-- question = "Which results name no measuring device?"
-- rule = "missing-device"
-- severity = "warning"
-- meaning = """
-- No measurement, feature or part of the results names a device. Results with the status
-- NOT_MEASURED need none.
-- """
SELECT results AS subject, line, results, 'the results name no measuring device' AS message, 'no measuring device' AS gist
FROM results WHERE audited(document) AND devices IS NULL AND status IS DISTINCT FROM 'NOT_MEASURED'
