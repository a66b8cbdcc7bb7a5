-- All results, with the copy of their inspection that is `counting`, or those that they are `replaced_by`.
SELECT r.*, if(l.results IS NULL, r.results, l.counting) AS counting, l.replaced_by,
  l.results IS NULL OR l.counting IS NOT DISTINCT FROM r.results AS counts
FROM results r LEFT JOIN copy_links l USING (results)
