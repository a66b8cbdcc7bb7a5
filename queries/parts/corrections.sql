-- What later issues say of the $part. If one changes nothing, it has no `message`.
WITH said AS (
  SELECT subject AS later, related AS earlier, message FROM corrections WHERE part = $part
), restated AS (
  SELECT replaced_by AS later, results AS earlier FROM part_verdicts WHERE part = $part AND replaced_by IS NOT NULL
)
SELECT DISTINCT later, earlier, l.file, e.file AS earlier_file, message
FROM said FULL JOIN restated USING (later, earlier)
JOIN documents l ON l.document = split_part(later, '#', 1)
JOIN documents e ON e.document = split_part(earlier, '#', 1)
ORDER BY l.file, later, earlier, message
