-- For `qifkg export readings`. With $filtered, only the $results; with $by_part, only the $records.
-- $outside has the parts of a batch that are not in the period.
WITH named AS (
  SELECT part, name, model, lots, nullif(array_to_string(lots, ', '), '') AS lot,
    nullif(array_to_string(suppliers, ', '), '') AS supplier, nullif(array_to_string(orders, ', '), '') AS purchase_order
  FROM parts
), taken AS (
  SELECT * FROM readings
  UNION ALL BY NAME
  -- A measurement that has only a status may be a failure, and must not go missing.
  SELECT m.*, i.requirement FROM measurements m LEFT JOIN items i USING (item)
  WHERE m.first_reading IS NULL AND m.value IS NULL
)
SELECT d.file, m.line, m.id, n.name AS part, n.model, p.serial,
  if(list_contains(n.lots, p.lot), p.lot, coalesce(n.lot, p.lot)) AS lot, r.plant,
  coalesce(m.time, r.time) AS time, coalesce(m.time_utc, r.time_utc) AS time_utc,
  coalesce(if(q.whole_callout IS NULL, q.designator, NULL), i.designator) AS designator,
  i.name AS item, m.kind AS type, m.feature, m.path AS reading, q.callout AS requirement, m.value, m.unit,
  if(isfinite(as_number(m.value)) AND coalesce(m.unit, m.value_si::VARCHAR) IS NOT NULL,
    as_number(m.value), NULL) AS number,
  as_number(if(m.reading != m.measurement, m.lower, q.lower)) AS lower,
  as_number(if(m.reading != m.measurement, m.upper, q.upper)) AS upper,
  if(m.reading != m.measurement, m.unit, q.unit) AS limit_unit,
  m.value_si, m.lower_si, m.upper_si, m.status, m.conformance, m.reason, m.nonconformance,
  i.characteristic AS characteristic_key, r.inspection AS inspection_key, coalesce(p.part, whole.part) AS part_key,
  given.declared, coalesce(own.supplier, n.supplier, if(n.part IS NULL, r.supplier, NULL)) AS supplier,
  coalesce(own.purchase_order, n.purchase_order, if(n.part IS NULL, r.purchase_order, NULL)) AS "order"
FROM taken m
JOIN inspections r ON r.results = m.results
JOIN documents d ON d.document = m.document
LEFT JOIN declarations given ON given.document = m.document
LEFT JOIN part_records p ON p.record = m.record
LEFT JOIN part_records whole ON whole.record = m.results
LEFT JOIN part_verdicts own ON own.results = m.results AND own.record = coalesce(m.record, m.results)
LEFT JOIN named n ON n.part = coalesce(p.part, whole.part)
LEFT JOIN items i ON i.item = m.item
LEFT JOIN requirements q ON q.requirement = m.requirement
WHERE (NOT $filtered OR m.results IN (SELECT unnest($results)))
  AND (NOT $by_part OR p.record IS NULL OR p.record IN (SELECT unnest($records)))
  AND concat(m.results, ' ', m.record) NOT IN (SELECT unnest($outside) UNION ALL SELECT results || ' ' || record FROM replaced_verdicts)
ORDER BY d.file, m.document, m.line, m.id_number, m.measurement, m.place
