-- Those of the $documents that the tables have, and all that draw on them, directly or through others.
WITH RECURSIVE steps AS MATERIALIZED (SELECT document, unnest(depends_on) AS cited FROM documents),
reached(document) AS (
  SELECT document FROM documents WHERE document IN (SELECT unnest($documents))
  UNION SELECT s.document FROM steps s JOIN reached r ON r.document = s.cited
)
FROM reached
