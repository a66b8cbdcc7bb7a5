-- The rows of `part_inspections` that have some $numbers, with the names of their products.
SELECT i.number, i.part, i.record, i.results, i.document, i.file, i.serial, i.time_utc, i.parts,
  coalesce(p.name, p.model) AS product, p.model, r.position
FROM part_inspections i LEFT JOIN products p USING (product) JOIN results r USING (results)
WHERE i.number IN (SELECT unnest($numbers)::INTEGER)
