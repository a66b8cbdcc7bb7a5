-- Each part in each inspection that counts. A further row, with no `record`, stands for the
-- measurements of an inspection that name no part. `number` names a row within one checkpoint, and
-- `turn` orders the rows by time and file.
WITH taken AS (
  SELECT i.document, i.results, i.plant, v.record, p.part, p.serial, p.product,
    coalesce(v.time_utc, i.time_utc) AS time_utc, 1 AS parts
  FROM inspections i JOIN verdicts v USING (results) JOIN part_records p ON p.record = v.record
  WHERE v.record != i.results
), whole AS (
  SELECT i.document, i.results, i.plant, NULL AS record, i.results AS part, NULL AS serial,
    coalesce(alone.product,
      (SELECT if(min(t.product) = max(t.product), min(t.product), NULL) FROM taken t WHERE t.results = i.results)) AS product,
    i.time_utc, greatest(len(i.records), 1) AS parts
  FROM inspections i LEFT JOIN records alone ON alone.record = i.results
)
SELECT t.*, d.file,
  row_number() OVER (ORDER BY t.results, t.record)::INTEGER AS number,
  dense_rank() OVER (ORDER BY t.time_utc NULLS LAST, d.file, t.document)::INTEGER AS turn
FROM (FROM taken UNION ALL FROM whole) t JOIN documents d USING (document)
