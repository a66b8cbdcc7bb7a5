-- Whether two items that were measured on one part ask the same of it: `i`, which is that of `m`, and `j`.
(m.item = j.item OR coalesce(i.sibling = j.sibling, true) AND (i.characteristic = j.characteristic
  OR i.label = j.label AND NOT (starts_with(i.characteristic, 'urn:') AND starts_with(j.characteristic, 'urn:'))
    -- Items that only share a balloon have other names and also other limits.
    AND NOT (coalesce(lower(i.name) != lower(j.name), false)
      AND coalesce(i.lower_si, i.upper_si) IS NOT NULL AND coalesce(j.lower_si, j.upper_si) IS NOT NULL
      AND (TRY_CAST(i.lower_si AS FLOAT) IS DISTINCT FROM TRY_CAST(j.lower_si AS FLOAT)
        OR TRY_CAST(i.upper_si AS FLOAT) IS DISTINCT FROM TRY_CAST(j.upper_si AS FLOAT)))))
