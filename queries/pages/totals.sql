-- What the start page counts.
SELECT 'documents' AS figure, count(*) AS count FROM documents
UNION ALL SELECT 'parts', count(*) FROM parts
UNION ALL SELECT 'characteristics', count(DISTINCT characteristic) FROM items
UNION ALL SELECT 'measurements', count(*) FROM measurements
UNION ALL SELECT status, count(*) FROM links WHERE status IS NOT NULL GROUP BY status
UNION ALL SELECT severity, count(*) FROM findings GROUP BY severity
