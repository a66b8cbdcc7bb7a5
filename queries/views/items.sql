-- The items. Those that only share a balloon have different values of `characteristic`.
SELECT i.* REPLACE (coalesce(v.characteristic, i.characteristic) AS characteristic)
FROM stated_items i LEFT JOIN characteristic_variants v USING (variant)
