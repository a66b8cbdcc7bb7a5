-- The `key` of each group with a record that is in an assembly of the $groups; or that is deep in an assembly
-- which holds one of them, and so may be in that one. In the $tied documents one record may stand for another, so
-- if they hold an assembly or a correction, all their groups are given.
WITH placed AS MATERIALIZED (
  SELECT p.*, a.link_group AS around FROM (
    SELECT document, link_group, place, unnest(coalesce(possibly_in, [in_assembly])) AS record
    FROM grouped_records WHERE place IS NOT NULL
  ) p JOIN grouped_records a USING (record)
), tied AS (SELECT unnest($tied) AS document), touched AS (SELECT unnest($groups) AS link_group)
SELECT link_group AS key FROM placed
WHERE around IN (FROM touched) OR contains(place, chr(10)) AND around IN (SELECT around FROM placed SEMI JOIN touched USING (link_group))
UNION
SELECT link_group FROM grouped_records SEMI JOIN tied USING (document)
WHERE EXISTS (FROM placed SEMI JOIN tied USING (document))
  OR EXISTS (FROM documents SEMI JOIN tied USING (document) WHERE earlier_versions IS NOT NULL)
