-- Every reading. A measurement with only a plain value stands for that reading itself, which is
-- held against its item's requirement. `id` and `line` are the measurement's.
WITH shared AS NOT MATERIALIZED (
  SELECT document, measurement, id, id_number, line, results, record, item, kind, feature, time, time_utc, nonconformance, status,
    position
  FROM measurements
)
SELECT m.document, m.measurement, m.id, m.id_number, m.line, m.results, m.record, m.item, m.kind, m.feature, m.time, m.time_utc,
  m.nonconformance, m.status, m.measurement AS reading, 1::BIGINT AS place, 'Value' AS path, i.requirement,
  m.value, m.unit, m.value_si, m.lower_si, m.upper_si, m.conformance, m.reason, m.position
FROM measurements m LEFT JOIN items i USING (item)
WHERE m.first_reading IS NULL AND m.value IS NOT NULL
UNION ALL BY NAME
SELECT m.* EXCLUDE (status), r.* EXCLUDE (document, measurement, status), coalesce(r.status, m.status) AS status
FROM reading_nodes r JOIN shared m USING (document, measurement)
