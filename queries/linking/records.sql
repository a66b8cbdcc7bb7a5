-- Each of the $documents, with a row for each of its records.
SELECT d.document, d.file, d.qpid, d.time AS created, d.earlier_versions, r.* EXCLUDE (document),
  p.name, p.model, p.identity, p.declared_part_number
FROM documents d LEFT JOIN grouped_records r ON r.document = d.document AND audited(r.document)
LEFT JOIN products p USING (product)
WHERE audited(d.document) AND d.document IN (SELECT unnest($documents))
ORDER BY d.document, r.line, length(r.record), r.record
