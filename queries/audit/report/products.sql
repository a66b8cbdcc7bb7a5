-- What each audited document calls the products that it defines; if it has none, the nearest that it draws on.
WITH RECURSIVE reached(document, holder, steps) AS (
  SELECT document, document, 0 FROM documents WHERE audited(document) AND document IN (SELECT document FROM records)
  UNION
  SELECT r.document, unnest(d.depends_on), steps + 1 FROM reached r JOIN documents d ON d.document = r.holder
  WHERE steps < 4 AND holder NOT IN (SELECT document FROM products)
)
SELECT r.document, list_distinct(flatten(list([name, model, if(starts_with(identity, 'urn:uuid:'), identity[10:], NULL)]))) AS names
FROM reached r JOIN products p ON p.document = r.holder GROUP BY r.document
