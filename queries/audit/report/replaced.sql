-- What raises no findings: each `record` in some `results` that a later issue states again, and each
-- `document` whose results are all replaced and that no other draws on.
SELECT results, record, NULL AS document FROM replaced_verdicts
UNION ALL
SELECT NULL, NULL, document FROM copies WHERE audited(document) GROUP BY document
HAVING bool_and(replaced_by IS NOT NULL) AND document NOT IN (SELECT unnest(depends_on) FROM documents)
