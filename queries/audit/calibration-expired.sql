-- question = "Which inspections used a device whose calibration did not cover them?"
-- rule = "calibration-expired"
-- severity = "error"
-- meaning = """
-- The calibrations of a device do not cover the whole interval in which it was used on a part
-- (the same interval as in a recall). Calibrations in every document count, if the device there has the
-- same UUID, or the same serial number and no other manufacturer or model. With no calibration
-- on record at all, no time, or a device or time that is only possible, it is undecided.
-- """
WITH device_keys AS MATERIALIZED (
  SELECT device, coalesce(lower(manufacturer), '') AS maker, coalesce(lower(model), '') AS model, document,
    unnest(coalesce(nullif(list_concat(identifiers, if(device_key IS NULL, [], [device_key])), []), [device])) AS key,
    key IS NOT DISTINCT FROM device_key AS is_serial
  FROM devices
), on_record AS MATERIALIZED (
  -- Each calibration once, however many files repeat it.
  SELECT DISTINCT key, maker, model, valid_from_utc AS since, valid_until_utc AS until, valid_until[:10] AS last_day
  FROM calibrations JOIN device_keys USING (device) WHERE valid_until IS NOT NULL
), of_device AS (
  SELECT d.device, c.since, c.until, c.last_day,
    EXISTS (FROM on_record o WHERE o.key = c.key AND o.until > c.until AND coalesce(o.since <= c.until, true)) AS renewed
  FROM device_keys d JOIN on_record c USING (key)
  WHERE audited(d.document) AND (NOT is_serial
    OR (d.maker = '' OR c.maker IN ('', d.maker)) AND (d.model = '' OR c.model IN ('', d.model)))
), met AS (
  SELECT results, record, certainty, unnest(list_concat(used_devices, possible_devices)) AS device,
    coalesce(list_contains(used_devices, device), false) AS used,
    replace(coalesce(earliest, latest)[:16], 'T', ' ') AS began, coalesce(earliest_utc, latest_utc) AS began_utc,
    replace(latest[:16], 'T', ' ') AS ended, latest_utc AS ended_utc
  FROM involvements WHERE audited(document) AND results IS NOT NULL
), held AS (
  SELECT m.*, count(until) > 0 AS calibrated,
    count(*) FILTER (began_utc <= until AND coalesce(since <= began_utc, true)) > 0 AS covered,
    max(last_day) FILTER (until < began_utc) AS expired,
    max(last_day) FILTER (began_utc <= until AND until < ended_utc AND NOT renewed) AS lapsed
  FROM met m LEFT JOIN of_device USING (device) GROUP BY ALL
), gaps AS (
  -- Where results hold several parts, each has its own interval and so its own finding.
  SELECT if(certainty = 'certain' AND r.records != [record], record, results) AS subject, results, device,
    min(if(covered, 'all of ' || began || ' to ' || ended || '; one expired on ' || lapsed,
      began || coalesce('; the last expired on ' || expired, '; the first on record is later'))) FILTER (used AND calibrated) AS gap,
    CASE WHEN NOT bool_or(calibrated) THEN if(bool_or(device IN (SELECT device FROM calibrations)),
        'the calibration of the device has no expiry date', 'no calibration of the device is on record')
      WHEN bool_or(began IS NULL) THEN 'no time of measurement'
      ELSE 'a device may have been used when no calibration covered it' END AS doubt
  FROM held JOIN results r USING (results)
  WHERE (NOT covered OR lapsed IS NOT NULL) AND (used OR calibrated AND began IS NOT NULL)
  GROUP BY ALL
)
SELECT subject, results, p.serial, if(gap IS NULL, doubt, NULL) AS undecided,
  concat(coalesce(d.name, 'the device'), ' (' || d.serial || ')') AS called, called || ' was used out of calibration' AS gist,
  concat('on ' || p.serial || ', ', 'no calibration of ', called, ' covers ', gap) AS message
FROM gaps LEFT JOIN devices d USING (device) LEFT JOIN records p ON p.record = subject
