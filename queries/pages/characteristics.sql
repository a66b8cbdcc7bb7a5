-- Every characteristic: how many `items` it has, the first of them by file name, how often it
-- was `measured`, and for each product one of the `records` that it was measured on.
-- With $filtered, only those measured in the $results; with $by_part, only on the $records.
WITH taken AS NOT MATERIALIZED (
  SELECT item, also_measures, coalesce(record, results) AS record, not_measured FROM counted_measurements
  WHERE (NOT $filtered OR results IN (SELECT unnest($results)))
    AND (NOT $by_part OR record IS NULL OR record IN (SELECT unnest($records)))
), by_product AS (
  SELECT i.characteristic, count(*) FILTER (not_measured IS NULL) AS measured, min(t.record) AS record
  FROM (
    SELECT item, record, not_measured FROM taken
    UNION ALL SELECT unnest(also_measures), record, not_measured FROM taken WHERE also_measures IS NOT NULL
  ) t JOIN items i USING (item) LEFT JOIN records r ON r.record = t.record
  GROUP BY i.characteristic, r.product_key
), tally AS (
  SELECT characteristic, sum(measured)::BIGINT AS measured, list(record) AS records FROM by_product GROUP BY characteristic
), planned AS (
  SELECT characteristic, count(*) AS items,
    min_by({'item': item, 'file': file, 'designator': designator, 'name': name, 'kind': kind},
      file || ' ' || item) AS first
  FROM items JOIN documents USING (document) GROUP BY characteristic
)
SELECT characteristic AS key, items, first, coalesce(measured, 0) AS measured, records
FROM planned LEFT JOIN tally USING (characteristic)
WHERE NOT $filtered OR records IS NOT NULL
