-- The parts with a record or an inspection in some documents, the $keys.
SELECT part FROM (SELECT part, record AS node FROM record_parts UNION ALL SELECT part, results FROM part_verdicts)
WHERE split_part(node, '#', 1) IN (SELECT unnest($keys))
