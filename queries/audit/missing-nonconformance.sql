-- question = "Which failures have no nonconformance number?"
-- rule = "missing-nonconformance"
-- severity = "warning"
-- meaning = """
-- A measurement or one of its segments is FAIL or REWORK, and its NonConformanceDesignator is absent,
-- empty, NA, N/A or none.
-- """
WITH failed AS (
  SELECT m.measurement, m.line, m.results, m.record, i.characteristic,
    concat(coalesce(i.name, i.kind, 'a characteristic'), ' (' || nullif(i.designator, coalesce(i.name, '')) || ')', ' on ' || m.feature) AS label,
    min(coalesce(' in its ' || q.name || concat(' (' || q.designator || ')'), '')) AS segment
  FROM measurements m
  JOIN failures f ON f.measurement = m.measurement AND audited(f.document)
  LEFT JOIN items i ON i.item = m.item AND audited(i.document)
  LEFT JOIN requirements q ON q.requirement = f.requirement AND audited(q.document)
  WHERE audited(m.document) AND lower(coalesce(m.nonconformance, '')) IN ('', 'na', 'n/a', 'none')
  GROUP BY ALL
)
SELECT measurement AS subject, line, results, record, characteristic,
  label || ' failed' || segment || ' and has no nonconformance number' AS message
FROM failed
