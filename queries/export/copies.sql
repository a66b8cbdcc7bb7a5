-- How many results an export leaves out, because another copy of their inspection counts.
SELECT coalesce(sum(copies - 1), 0) AS copies FROM inspections
WHERE NOT $filtered OR results IN (SELECT unnest($results))
