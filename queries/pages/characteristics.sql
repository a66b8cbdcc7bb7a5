-- Every characteristic: how many `items` it has, and the first three of them by file name.
SELECT count(*) AS items,
  min_by({'item': item, 'document': document, 'file': file, 'designator': designator, 'name': name, 'kind': kind},
    file || ' ' || item, 3) AS first
FROM items JOIN documents USING (document) GROUP BY characteristic
