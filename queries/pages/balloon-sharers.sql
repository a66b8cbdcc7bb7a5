-- One item of each other characteristic that only shares its balloon with $item.
WITH both_keys AS (
  SELECT s.item, s.name, s.characteristic AS stated, i.characteristic AS linked FROM stated_items s JOIN items i USING (item)
)
SELECT min(o.item) AS item, min_by(o.name, o.item) AS name
FROM both_keys own JOIN both_keys o ON o.stated = own.stated AND o.linked != own.linked
WHERE own.item = $item GROUP BY o.linked ORDER BY name, item
