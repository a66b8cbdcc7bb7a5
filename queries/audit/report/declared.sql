-- Each declared value that fills a gap, and in how many documents. With $filtered, only in the $documents.
SELECT phrase, count(*) AS documents, min(file) AS file
FROM (SELECT document, file, unnest(declared) AS phrase FROM documents)
WHERE NOT $filtered OR document IN (SELECT unnest($documents))
GROUP BY phrase ORDER BY phrase
