-- For each document, in words, what a user declared for it and for the documents that it cites.
WITH RECURSIVE reached(document, phrase) AS (
  SELECT document, unnest(declared) FROM documents
  UNION
  SELECT citing.document, r.phrase
  FROM (SELECT document, unnest(depends_on) AS cited FROM documents) citing
  JOIN reached r ON r.document = citing.cited
)
SELECT document, string_agg(phrase, '; ' ORDER BY phrase) AS declared, list(phrase) AS phrases
FROM reached GROUP BY document
