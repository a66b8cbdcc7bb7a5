-- The items that are the same characteristic as $item, itself included.
SELECT i.item, i.characteristic, i.joined_by, d.file, concat(n.digest, ' ', i.feature) AS demand
FROM items i JOIN documents d USING (document) LEFT JOIN requirements n ON n.requirement = i.nominal
WHERE i.characteristic = (SELECT min(characteristic) FROM items WHERE item = $item)
