-- Every document, with the number of validation's findings.
SELECT document AS iri, file, version, qpid[10:] AS qpid, count(severity) AS findings,
  count(*) FILTER (severity = 'error') AS error, count(*) FILTER (severity = 'warning') AS warning,
  count(*) FILTER (severity = 'info') AS info
FROM documents LEFT JOIN findings USING (document) GROUP BY document, file, version, qpid
