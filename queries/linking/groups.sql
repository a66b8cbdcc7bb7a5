-- The `key` of each group that the $documents have a share in; with $everything, of all groups. A
-- characteristic is a group only if its items have several names.
WITH chosen AS (SELECT unnest($documents) AS document)
SELECT link_group AS key FROM grouped_records
WHERE $everything OR document IN (FROM chosen) OR record IN (SELECT record FROM verdicts SEMI JOIN chosen USING (document))
UNION
SELECT characteristic FROM stated_items
WHERE variant IS NOT NULL AND ($everything OR characteristic IN (SELECT characteristic FROM stated_items SEMI JOIN chosen USING (document)))
GROUP BY characteristic HAVING min(name) != max(name)
