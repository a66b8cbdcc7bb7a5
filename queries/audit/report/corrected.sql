-- What a replaced record or inspection said of each `part`.
WITH said AS (
  SELECT part, record, NULL AS results, NULL AS supplier, NULL AS purchase_order FROM record_parts WHERE replaced_by IS NOT NULL
  UNION ALL SELECT part, record, results, supplier, purchase_order FROM part_verdicts WHERE replaced_by IS NOT NULL
)
SELECT s.part, r.serial, r.lot, s.supplier, s.purchase_order,
  list(DISTINCT m.nonconformance) FILTER (m.nonconformance IS NOT NULL) AS nonconformances
FROM said s JOIN grouped_records r USING (record)
LEFT JOIN (FROM measurements WHERE failures IS NOT NULL) m ON m.results = s.results AND coalesce(m.record, s.record) = s.record
GROUP BY ALL
