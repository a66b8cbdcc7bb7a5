-- The items of the $documents, with what they demand. A nominal may lie in another document.
SELECT i.item, i.characteristic, i.label, i.sibling, i.name, i.designator, i.kind, i.lower_si, i.upper_si,
  n.rough_digest, n.whole_callout AS callout, n.datums IS NULL AND n.further_width_si IS NULL AS is_plain,
  i.joined_by = 'uuid' AND count(*) OVER (PARTITION BY i.document, i.characteristic) = 1 AS has_own_uuid,
  count(*) OVER (PARTITION BY i.document, coalesce(i.label, i.characteristic), lower(i.name)) > 1 AS has_namesake
FROM stated_items i LEFT JOIN requirements n ON n.requirement = i.nominal
WHERE audited(i.document) AND i.document IN (SELECT unnest($documents))
