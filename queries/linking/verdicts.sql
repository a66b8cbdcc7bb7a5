-- The verdicts of the $documents, each with its results.
SELECT v.*, r.inspection, r.copy_rank, r.content_digest, r.plant, r.time AS start, r.time_utc AS start_utc,
  r.end_time, r.end_time_utc, r.supplier, r.purchase_order
FROM verdicts v JOIN results r ON r.results = v.results AND audited(r.document)
WHERE audited(v.document) AND v.document IN (SELECT unnest($documents))
ORDER BY v.document, v.place, length(v.node), v.node
