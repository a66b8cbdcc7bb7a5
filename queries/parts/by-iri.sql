-- The parts whose IRIs are the $keys.
SELECT unnest($keys) AS part
