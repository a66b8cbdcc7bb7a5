-- For `qifkg export inspections`. With $filtered, only the $results; with $by_part, only the $records.
-- $outside has the parts of a batch that are not in the period.
WITH named AS (
  SELECT part, name, model, lots, nullif(array_to_string(lots, ', '), '') AS lot,
    nullif(array_to_string(suppliers, ', '), '') AS supplier, nullif(array_to_string(orders, ', '), '') AS purchase_order
  FROM parts
), sole AS (
  SELECT results, min(record) AS record FROM verdicts GROUP BY results HAVING count(*) = 1
), tally AS (
  SELECT m.results, coalesce(s.record, v.record) AS record, count(*) AS measurements,
    count(m.failures) AS failed, count(*) FILTER (m.conformance = 'outside') AS outside,
    count(*) FILTER (m.conformance = 'undecided') AS undecided
  FROM measurements m
  LEFT JOIN sole s ON s.results = m.results
  LEFT JOIN verdicts v ON v.results = m.results AND v.record = m.record
  GROUP BY ALL
)
SELECT d.file, r.line, r.id, n.name AS part, n.model, p.serial,
  if(list_contains(n.lots, p.lot), p.lot, coalesce(n.lot, p.lot)) AS lot, r.plant,
  coalesce(v.time_utc, r.time_utc) AS time_utc, r.time AS start, r.end_time AS "end", r.operator,
  array_to_string(r.programs, ', ') AS program, r.status, v.verdict,
  coalesce(t.measurements, 0) AS measurements, coalesce(t.failed, 0) AS failed, coalesce(t.outside, 0) AS outside,
  coalesce(t.undecided, 0) AS undecided, coalesce(loose.measurements, 0) AS unassigned, r.copies,
  r.inspection AS inspection_key, p.part AS part_key, given.declared,
  coalesce(own.supplier, n.supplier) AS supplier, coalesce(own.purchase_order, n.purchase_order) AS "order"
FROM inspections r
JOIN documents d ON d.document = r.document
LEFT JOIN declarations given ON given.document = r.document
LEFT JOIN verdicts v ON v.results = r.results
LEFT JOIN part_records p ON p.record = v.record
LEFT JOIN part_verdicts own ON own.node = v.node
LEFT JOIN named n ON n.part = p.part
LEFT JOIN tally t ON t.results = r.results AND t.record = v.record
LEFT JOIN tally loose ON loose.results = r.results AND loose.record IS NULL
WHERE (NOT $filtered OR r.results IN (SELECT unnest($results)))
  AND (NOT $by_part OR v.record IN (SELECT unnest($records)))
  AND concat(r.results, ' ', v.record) NOT IN (SELECT unnest($outside) UNION ALL SELECT results || ' ' || record FROM replaced_verdicts)
ORDER BY d.file, r.document, r.line, r.results, p.line, v.record
