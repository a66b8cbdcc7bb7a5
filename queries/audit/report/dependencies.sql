-- The $documents, all that they draw on, and those that draw on them directly. A section's QPId is a step
-- between those that cite it and those that hold it, so that many of each are not paired.
WITH RECURSIVE own AS MATERIALIZED (
  SELECT document, holds FROM documents WHERE document IN (SELECT unnest($documents))
), steps AS MATERIALIZED (
  SELECT document AS start, unnest(list_concat(depends_on, cites_sections)) AS target FROM documents
  UNION ALL SELECT unnest(holds), document FROM documents
), reached(node) AS (
  SELECT document FROM own
  UNION SELECT target FROM steps JOIN reached ON start = node
)
SELECT document FROM documents
WHERE document IN (FROM reached)
  OR document IN (SELECT start FROM steps WHERE target IN (SELECT unnest(list_prepend(document, holds)) FROM own))
