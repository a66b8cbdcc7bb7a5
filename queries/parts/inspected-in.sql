-- The parts that the results in some documents, the $keys, are about.
SELECT part FROM part_verdicts WHERE split_part(results, '#', 1) IN (SELECT unnest($keys))
