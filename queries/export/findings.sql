-- Validation's findings for `qifkg export findings`. With $filtered, only those of the $documents.
SELECT 'validation' AS source, f.severity, f.rule, d.file, f.line, f.id, f.message, NULL AS plant, NULL AS serial
FROM findings f JOIN documents d USING (document)
WHERE NOT $filtered OR document IN (SELECT unnest($documents))
ORDER BY d.file, document, f.line NULLS FIRST, f.rule, f.message
