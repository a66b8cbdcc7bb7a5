-- The records of the audited documents, with the columns of `records.rq`.
SELECT r.record, r.part AS physicalPart, r.own_part AS ownPart, r.serial, r.status, r.lot, d.file,
  r.product_key AS productKey, p.name, p.model, p.revision, p.identity
FROM part_records r JOIN documents d USING (document) LEFT JOIN products p USING (product)
WHERE audited(r.document)
ORDER BY r.record
