-- How many inspections of a part are `replaced`, and how many are `attributed` to the one part that they
-- identify. With $filtered, only for the $parts in the $results.
SELECT (
  SELECT count(DISTINCT (inspection, part, replaced_by)) FROM part_verdicts
  WHERE replaced_by IS NOT NULL AND (NOT $filtered OR part IN (SELECT unnest($parts))
    AND replaced_by IN (SELECT unnest($results) UNION ALL SELECT results FROM replaced_verdicts))
) AS replaced, (
  SELECT count(*) FROM inspections WHERE empty_components IS NOT NULL AND (NOT $filtered OR results IN (SELECT unnest($results)))
) AS attributed
