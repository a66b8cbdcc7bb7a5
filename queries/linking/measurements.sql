-- The measurements of the $documents, each with the readings of its main requirement if it has several.
WITH own AS (
  SELECT measurement, list({'value': value_si, 'lower': lower_si, 'upper': upper_si, 'has_bonus': bonus IS NOT NULL} ORDER BY place)
      FILTER (path NOT LIKE '%Segment%' AND conformance != 'untoleranced') AS readings,
    list(path) FILTER (value IS NOT NULL OR status IS NOT NULL) AS paths,
    list(path) FILTER (conformance = 'outside' OR status IN ('FAIL', 'REWORK')) AS failed_paths
  FROM reading_nodes
  WHERE audited(document) AND document IN (SELECT unnest($documents))
  GROUP BY measurement
)
SELECT measurement, results, record, item, also_measures, feature, status, failures IS NOT NULL AS has_failure, not_measured,
  conformance, coalesce(reading_summary, value || coalesce(' ' || unit, ''), '') AS shown, nonconformance,
  taken_from, taken_until, value_si, lower_si, upper_si, own.readings,
  if(first_reading IS NULL AND value IS NOT NULL, ['Value'], own.paths) AS paths,
  if(first_reading IS NULL AND conformance = 'outside', ['Value'], own.failed_paths) AS failed_paths
FROM measurements LEFT JOIN own USING (measurement)
WHERE audited(document) AND document IN (SELECT unnest($documents))
ORDER BY document, position
