-- The documents that have a record of the $groups, or a verdict on one. That record `is_built` if it is in an
-- assembly, or is one.
WITH members AS MATERIALIZED (
  SELECT document, record, place FROM grouped_records WHERE link_group IN (SELECT unnest($groups))
)
SELECT document, place IS NOT NULL OR record IN (SELECT unnest(coalesce(possibly_in, [in_assembly])) FROM records WHERE place IS NOT NULL) AS is_built
FROM members
UNION SELECT document, false FROM verdicts SEMI JOIN members USING (record)
