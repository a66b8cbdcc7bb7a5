-- The parts of the records whose IRIs are the $keys.
SELECT part FROM record_parts WHERE record IN (SELECT unnest($keys))
