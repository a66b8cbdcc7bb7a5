-- The documents that have a record of the $groups, or a verdict on one.
WITH members AS MATERIALIZED (
  SELECT document, record FROM grouped_records WHERE link_group IN (SELECT unnest($groups))
)
SELECT document, record IN (SELECT unnest(coalesce(possibly_in, [in_assembly])) FROM records WHERE place IS NOT NULL) AS has_components
FROM members
UNION SELECT document, false FROM verdicts SEMI JOIN members USING (record)
