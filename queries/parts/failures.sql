-- The open failures of the parts whose IRIs are the $keys, with the fields of `OpenFailure`.
SELECT f.part, f.failure AS iri, f.results, d.file, f.is_certain, f.nonconformance, f.not_cleared
FROM part_failures f JOIN documents d ON d.document = f.source
WHERE f.cleared_by IS NULL AND f.part IN (SELECT unnest($keys))
