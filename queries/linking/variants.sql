-- The names and limits that the items of some characteristics, the $keys, have.
SELECT characteristic, variant, min(name) AS name, min(lower_si) AS lower_si, min(upper_si) AS upper_si
FROM stated_items WHERE variant IS NOT NULL AND characteristic IN (SELECT unnest($keys))
GROUP BY characteristic, variant ORDER BY variant
