-- question = "Which results do not say where they were made?"
-- rule = "missing-plant"
-- severity = "warning"
-- meaning = """
-- Neither the results nor their document name a PlantLocation.
-- """
SELECT results AS subject, line, results, 'the results name no plant' AS message, 'no plant' AS gist
FROM results WHERE audited(document) AND plant IS NULL
