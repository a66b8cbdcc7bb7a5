-- Each record with the key of the group that it is linked in. A placeholder is no serial number.
SELECT * REPLACE (if(serial_key IS NULL, NULL, serial) AS serial), coalesce('serial ' || serial_stem, record) AS link_group
FROM records
