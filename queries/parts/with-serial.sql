-- The parts of the records whose folded serial numbers are the $keys.
SELECT part FROM part_records WHERE serial_key IN (SELECT unnest($keys))
