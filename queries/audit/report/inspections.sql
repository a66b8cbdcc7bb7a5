-- The inspections that count and have a copy in the audited documents: a row for each part in each
-- copy, the one that counts first.
WITH chosen AS (
  SELECT *, unnest(coalesce(records, [NULL])) AS record FROM copies
  WHERE counting IN (SELECT counting FROM copies WHERE audited(document))
)
SELECT r.results, r.counting, r.document, d.file, r.content_digest AS digest, i.plant, i.status, i.time, i.end_time AS "end",
  r.record, p.serial, n.product_names AS names
FROM chosen r ANTI JOIN replaced_verdicts USING (results, record) JOIN inspections i ON i.results = r.counting
JOIN documents d ON d.document = r.document LEFT JOIN part_records p ON p.record = r.record LEFT JOIN parts n ON n.part = p.part
ORDER BY r.inspection, r.counting, NOT r.counts, r.copy_rank
