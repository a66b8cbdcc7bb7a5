-- Every copy of the inspections in the audited documents: a row for each of its parts, with all
-- that the records of that part call its product.
WITH named AS (
  SELECT part, list_distinct(flatten(list([name, model, if(starts_with(identity, 'urn:uuid:'), identity[10:], NULL)]))) AS names
  FROM part_records JOIN products USING (product) GROUP BY part
), chosen AS (
  SELECT *, unnest(coalesce(records, [NULL])) AS record FROM results
  WHERE inspection IN (SELECT inspection FROM results WHERE audited(document))
)
SELECT r.results, r.inspection, r.document, d.file, r.copy_rank AS rank, r.content_digest AS digest, r.plant, r.status,
  r.time, r.end_time AS "end", r.record, p.serial, n.names
FROM chosen r JOIN documents d USING (document) LEFT JOIN part_records p USING (record) LEFT JOIN named n USING (part)
