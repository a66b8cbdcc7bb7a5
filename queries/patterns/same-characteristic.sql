-- Whether two items that were measured on one part ask the same of it: `i`, which is that of `m`, and `j`.
(m.item = j.item OR coalesce(i.sibling = j.sibling, true) AND (i.characteristic = j.characteristic
  OR i.label = j.label AND NOT (starts_with(i.characteristic, 'urn:') AND starts_with(j.characteristic, 'urn:'))))
