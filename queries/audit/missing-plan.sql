-- question = "Which results cannot be traced to a plan?"
-- rule = "missing-plan"
-- severity = "warning"
-- meaning = """
-- The results cite no plan, their document holds none, and their items come from no other
-- document.
-- """
SELECT results AS subject, line, results, 'the results name no plan' AS message, 'no plan' AS gist
FROM results
ANTI JOIN (FROM measurements WHERE audited(document) AND NOT starts_with(item, document)) USING (results)
WHERE audited(document) AND plans IS NULL AND cites_plan IS NULL AND referenced_plan IS NULL
