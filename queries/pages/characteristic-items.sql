-- The items that are the same characteristic as $item, itself included.
SELECT i.item, i.characteristic, i.joined_by, d.file
FROM items i JOIN documents d USING (document)
WHERE i.characteristic = (SELECT min(characteristic) FROM items WHERE item = $item)
