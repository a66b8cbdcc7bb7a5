-- Each row has `documents` that must be linked together: they hold copies of one inspection, or are
-- versions of one document, or have verdicts on a record that a version or a copy may stand in for.
WITH inspecting AS (
  FROM documents WHERE document IN (SELECT document FROM records UNION SELECT document FROM results)
), naming AS MATERIALIZED (
  SELECT document, unnest(earlier_versions) AS qpid FROM inspecting
), versions AS MATERIALIZED (
  SELECT document, qpid FROM naming SEMI JOIN inspecting USING (qpid)
  UNION SELECT document, qpid FROM inspecting SEMI JOIN naming USING (qpid)
), tied AS (
  SELECT document, inspection AS tie FROM results WHERE inspection != results
  UNION SELECT document, 'version ' || qpid FROM versions
  UNION SELECT unnest([document, home]), home FROM (SELECT document, record, split_part(record, '#', 1) AS home FROM verdicts)
  WHERE home != document AND (home IN (SELECT document FROM versions) OR record IN (SELECT record FROM records WHERE serial_key IS NULL))
)
SELECT list(document) AS documents FROM tied GROUP BY tie HAVING count(*) > 1
