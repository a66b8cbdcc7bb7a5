-- The keys of the resources that each part surely met in the results of the $documents.
SELECT results, record, list_distinct(flatten(list(keys))) AS keys FROM involvements
WHERE audited(document) AND document IN (SELECT unnest($documents)) AND results IS NOT NULL AND certainty = 'certain' AND keys IS NOT NULL
GROUP BY ALL
