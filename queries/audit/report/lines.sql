-- The line of each of the $subjects that a table has.
SELECT subject, line FROM (
  SELECT document AS subject, line FROM documents
  UNION ALL SELECT section, line FROM sections
  UNION ALL SELECT record, line FROM records
  UNION ALL SELECT link, line FROM links
) WHERE subject IN (SELECT unnest($subjects))
