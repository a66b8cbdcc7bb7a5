-- The documents that have a record with the serial $key, or results that may be about one.
WITH named AS (
  SELECT document, count(serial) = 0 AS unknown, bool_or(serial_key = $key) AS fits
  FROM (SELECT document, results, unnest(coalesce(records, [NULL])) AS record FROM results)
  LEFT JOIN (SELECT record, serial, serial_key FROM records) USING (record) GROUP BY document, results
)
SELECT document FROM named WHERE unknown OR fits
UNION SELECT document FROM records WHERE serial_key = $key
