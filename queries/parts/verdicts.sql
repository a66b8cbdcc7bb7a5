-- The verdicts of the audited documents, with the columns of `verdicts.rq` and one row for each.
WITH
-- include part-failures
SELECT v.record, v.results, r.inspection, r.counts::VARCHAR AS counts, r.content_digest AS digest, v.verdict,
  v.time AS "when", v.place::VARCHAR AS place, r.plant, d.file,
  coalesce(f.at_first, false)::VARCHAR AS atFirst, coalesce(f.stands, false)::VARCHAR AS stands
FROM verdicts v JOIN copies r USING (results) JOIN documents d ON d.document = v.document
LEFT JOIN (SELECT node, bool_or(at_first) AS at_first, bool_or(stands) AS stands FROM part_failures GROUP BY node) f USING (node)
WHERE audited(v.document)
