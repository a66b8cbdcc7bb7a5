-- Each correction that gave a record with the folded serial number $key another number.
SELECT DISTINCT e.serial AS was, l.serial AS became, d.file, p.serial AS now
FROM part_records e JOIN part_records l ON l.record = e.replaced_by
JOIN documents d ON d.document = split_part(l.record, '#', 1) JOIN parts p ON p.part = e.part
WHERE e.serial_key = $key AND l.serial IS DISTINCT FROM e.serial
ORDER BY ALL
