-- The `key` of each group with a record that is in an assembly of the $groups. In the $tied documents
-- one record may stand for another, so if they hold any assembly, all their groups are given.
WITH placed AS MATERIALIZED (
  SELECT document, link_group, unnest(coalesce(possibly_in, [in_assembly])) AS assembly
  FROM grouped_records WHERE place IS NOT NULL
), tied AS (SELECT unnest($tied) AS document)
SELECT link_group AS key FROM placed
WHERE assembly IN (SELECT record FROM grouped_records WHERE link_group IN (SELECT unnest($groups)))
UNION
SELECT link_group FROM grouped_records SEMI JOIN tied USING (document)
WHERE EXISTS (FROM placed SEMI JOIN tied USING (document))
