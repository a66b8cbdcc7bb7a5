-- Whose calibrations count for a device. Each `unit` of `device_units` is paired with each `twin` that has its UUID
-- or serial number, itself included. Their `relation` is same, unsure or other.
WITH described AS MATERIALIZED (
  SELECT DISTINCT * EXCLUDE (device, document) FROM device_units
), pairs AS (
  SELECT a.unit, b.unit AS twin, a.key != a.serial AS by_uuid,
    -- Silence contradicts nothing, nor does one spelling within another, as in Zeiss and Carl Zeiss.
    NOT (contains(a.name, b.name) OR contains(b.name, a.name)) AS other_name,
    NOT (starts_with(a.kind, b.kind) OR starts_with(b.kind, a.kind))
      OR NOT (contains(a.maker, b.maker) OR contains(b.maker, a.maker))
      OR NOT (contains(a.model, b.model) OR contains(b.model, a.model))
      OR (a.serial != '' AND b.serial NOT IN ('', a.serial)) AS other_make,
    (a.name != '' AND b.name NOT IN ('', a.name)) OR (a.maker != '' AND b.maker NOT IN ('', a.maker))
      OR (a.model != '' AND b.model NOT IN ('', a.model)) AS differs,
    -- One model has a serial number only once, so another name may be a renaming.
    a.model != '' AND a.model = b.model AS one_model
  FROM described a JOIN described b USING (key)
), judged AS MATERIALIZED (
  SELECT unit, twin, bool_or(by_uuid) AS has_uuid, CASE
    WHEN has_uuid THEN if(bool_or(other_make), 'unsure', 'same')
    WHEN bool_or(other_make OR (other_name AND NOT one_model)) THEN 'other'
    WHEN bool_or(differs) THEN 'unsure' ELSE 'same' END AS relation
  FROM pairs GROUP BY unit, twin
), ambiguous AS (
  -- A record that says little may fit two devices.
  SELECT DISTINCT a.unit, a.twin FROM judged a
  JOIN judged apart ON apart.unit = a.twin AND apart.relation = 'other'
  JOIN judged b ON b.unit = a.unit AND b.twin = apart.twin AND b.relation = 'same'
  WHERE a.relation = 'same' AND NOT a.has_uuid
  UNION
  -- The calibrations of such a record may be those of either.
  SELECT a.unit, a.twin FROM judged a
  JOIN judged b ON b.unit = a.twin AND b.relation = 'same'
  JOIN judged apart ON apart.unit = a.unit AND apart.twin = b.twin AND apart.relation = 'other'
  WHERE a.relation = 'same' AND NOT a.has_uuid
)
SELECT j.unit, j.twin, if(a.unit IS NULL, j.relation, 'unsure') AS relation
FROM judged j LEFT JOIN ambiguous a USING (unit, twin)
