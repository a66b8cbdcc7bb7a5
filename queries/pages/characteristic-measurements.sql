-- The measurements of some $items, the latest first; also those of a frame whose lower segment an
-- item stands for.
WITH wanted AS (SELECT unnest($items) AS item),
taken AS (
  SELECT m.item AS own, m.measurement, m.results, m.record, m.document, m.time_utc, m.position, m.failures, m.conformance
  FROM measurements m SEMI JOIN wanted USING (item)
  UNION ALL
  SELECT * FROM (
    SELECT unnest(also_measures) AS own, measurement, results, record, document, time_utc, position, failures, conformance
    FROM measurements WHERE also_measures IS NOT NULL AND item NOT IN (FROM wanted)
  ) WHERE own IN (FROM wanted)
)
SELECT DISTINCT ON (t.measurement) t.measurement, t.own AS item, c.counts,
  c.replaced_by IS NOT NULL OR v.results IS NOT NULL AS is_replaced,
  t.failures IS NOT NULL OR t.conformance = 'outside' AS failed
FROM taken t JOIN copies c USING (results) JOIN documents d ON d.document = t.document
LEFT JOIN replaced_verdicts v ON v.results = t.results AND v.record = t.record
ORDER BY t.time_utc DESC NULLS LAST, d.file DESC, t.position DESC
