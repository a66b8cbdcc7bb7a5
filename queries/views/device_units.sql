-- Each record of a device, once for each `key`: its UUIDs and its serial number, or else the record itself.
-- Records with the same keys and traits share a `unit`, so that a device is compared once however many files repeat it.
SELECT device, document, concat_ws(' ', array_to_string(all_keys, ' '), name, kind, maker, model) AS unit,
  unnest(all_keys) AS key, serial, name, kind, maker, model
FROM (
  SELECT device, document, coalesce(device_key, '') AS serial, coalesce(compared_name, '') AS name,
    coalesce(compared_kind, '') AS kind, coalesce(compared_maker, '') AS maker, coalesce(compared_model, '') AS model,
    coalesce(nullif(list_sort(list_concat(identifiers, if(device_key IS NULL, [], [device_key]))), []), [device]) AS all_keys
  FROM devices
)
