-- The answer of ../readings.rq.
SELECT d.file, if(m.id_number IS NULL, m.id::UNION(n BIGINT, t VARCHAR), m.id_number) AS id,
  p.serial, coalesce(if(q.whole_callout IS NULL, q.designator, NULL), i.designator) AS designator, m.feature,
  m.path AS reading, q.callout AS requirement, m.value, m.unit, m.value_si, m.lower_si, m.upper_si,
  m.status, m.conformance, m.reason, i.name AS item, m.bonus
FROM readings m
JOIN documents d ON d.document = m.document
LEFT JOIN records p ON p.record = m.record
LEFT JOIN items i ON i.item = m.item
LEFT JOIN requirements q ON q.requirement = m.requirement
ORDER BY d.file, m.document, m.id_number NULLS FIRST, m.line, m.measurement, m.place
