-- The answer of ../measurements.rq.
SELECT d.file, if(m.id_number IS NULL, m.id::UNION(n BIGINT, t VARCHAR), m.id_number) AS id,
  m.kind AS type, p.serial, p.lot, r.plant, i.name AS item, i.designator, m.status, m.value, m.unit,
  m.value_si, m.lower_si, m.upper_si, m.conformance, m.feature, m.reading_summary AS readings
FROM measurements m
JOIN documents d ON d.document = m.document
LEFT JOIN results r ON r.results = m.results
LEFT JOIN records p ON p.record = m.record
LEFT JOIN items i ON i.item = m.item
ORDER BY d.file, m.document, m.id_number NULLS FIRST, m.line, m.measurement
