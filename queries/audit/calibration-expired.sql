-- question = "Which inspections used a device whose calibration did not cover them?"
-- rule = "calibration-expired"
-- severity = "error"
-- meaning = """
-- The calibrations of a device do not cover the whole interval in which it was used on a part
-- (the same interval as in a recall). Calibrations in every document count, if they are
-- [of the same device](audit.md#which-calibrations-count). It is undecided with no calibration on record, no time,
-- or a device or time that is only possible; and if the calibration that would cover it may be later, or another device's.
-- """
WITH units AS MATERIALIZED (
  SELECT DISTINCT device, document, unit FROM device_units
), joins AS MATERIALIZED (
  SELECT * FROM device_joins
), undated AS MATERIALIZED (
  SELECT calibration, device, document, valid_until_utc = first_expiry AS is_first
  FROM (SELECT *, min(valid_until_utc) OVER (PARTITION BY device) AS first_expiry FROM calibrations) WHERE valid_from_utc IS NULL
), first_used AS (
  SELECT device, min(began) AS began FROM (
    SELECT unnest(list_concat(used_devices, possible_devices)) AS device, coalesce(earliest_utc, latest_utc) AS began
    FROM involvements
  ) SEMI JOIN undated USING (device) GROUP BY device
), bounded AS (
  -- A calibration with no date had been made when its file was written. If it is the first that its record lists,
  -- it had also been made when an inspection used that record.
  SELECT calibration, least(d.time_utc, if(is_first, f.began, NULL)) AS made_by
  FROM undated JOIN documents d USING (document) LEFT JOIN first_used f USING (device)
), issues AS MATERIALIZED (
  SELECT later.document AS later, earlier.document AS earlier
  FROM (SELECT document, unnest(earlier_versions) AS qpid FROM documents) later JOIN documents earlier USING (qpid)
  WHERE NOT coalesce(list_contains(earlier.earlier_versions, qpid), false)
), versioned AS MATERIALIZED (
  SELECT c.*, unit FROM calibrations c JOIN units USING (device)
  WHERE c.document IN (SELECT unnest([later, earlier]) FROM issues)
), restated AS MATERIALIZED (
  SELECT old.calibration, new.unit, old.unit AS twin,
    (new.valid_from_utc = old.valid_from_utc)::INTEGER + (new.valid_until_utc = old.valid_until_utc)::INTEGER AS equal_dates
  FROM issues JOIN versioned new ON new.document = later JOIN versioned old ON old.document = earlier
), corrected AS MATERIALIZED (
  -- A later issue of the file has the calibration with another date, or with another expiry.
  SELECT calibration FROM restated JOIN joins USING (unit, twin) WHERE relation != 'other'
  GROUP BY calibration HAVING max(equal_dates) = 1
), on_record AS MATERIALIZED (
  -- Each calibration once, however many files repeat it. It may hold from `since`, and surely does from `surely_since`.
  SELECT unit AS twin, coalesce(valid_from_utc, '-infinity') AS since, valid_until_utc AS until, valid_until[:10] AS last_day,
    min(coalesce(valid_from_utc, made_by, 'infinity')) AS surely_since
  FROM calibrations ANTI JOIN corrected USING (calibration) JOIN units USING (device) LEFT JOIN bounded USING (calibration) WHERE valid_until IS NOT NULL GROUP BY ALL
), periods AS MATERIALIZED (
  SELECT unit, since, if(relation = 'same', surely_since, 'infinity') AS surely_since, until, last_day, relation
  FROM joins JOIN on_record USING (twin) WHERE relation != 'other'
), of_unit AS (
  SELECT c.*,
    EXISTS (FROM periods o WHERE o.unit = c.unit AND o.until > c.until AND o.since <= c.until) AS renewed,
    EXISTS (FROM periods o WHERE o.unit = c.unit AND o.until > c.until AND o.surely_since <= c.until) AS surely_renewed
  FROM periods c
), met AS (
  SELECT results, record, certainty, unnest(list_concat(used_devices, possible_devices)) AS device,
    coalesce(list_contains(used_devices, device), false) AS used,
    replace(coalesce(earliest, latest)[:16], 'T', ' ') AS began, coalesce(earliest_utc, latest_utc) AS began_utc,
    replace(latest[:16], 'T', ' ') AS ended, latest_utc AS ended_utc
  FROM involvements ANTI JOIN replaced_verdicts USING (results, record) WHERE audited(document) AND results IS NOT NULL
), held AS (
  SELECT m.*, unit, count(until) > 0 AS calibrated,
    count(*) FILTER (began_utc BETWEEN since AND until) > 0 AS covered,
    max(last_day) FILTER (until < began_utc) AS expired,
    max(last_day) FILTER (began_utc <= until AND until < ended_utc AND NOT renewed) AS lapsed,
    count(*) FILTER (began_utc BETWEEN surely_since AND until) > 0
      AND count(*) FILTER (began_utc <= until AND surely_since <= until AND until < ended_utc AND NOT surely_renewed) = 0 AS surely_covered,
    count(*) FILTER (relation = 'unsure' AND began_utc <= until AND since <= ended_utc) > 0 AS rests_on_twin
  FROM met m LEFT JOIN units USING (device) LEFT JOIN of_unit USING (unit) GROUP BY ALL
), gaps AS (
  -- Where results hold several parts, each has its own interval and so its own finding.
  SELECT if(certainty = 'certain' AND r.records != [record], record, results) AS subject, results, device,
    min(if(covered, 'all of ' || began || ' to ' || ended || '; one expired on ' || lapsed,
      began || coalesce('; the last expired on ' || expired, '; the first on record is later'))) FILTER (used AND calibrated) AS gap,
    CASE WHEN NOT bool_or(calibrated) THEN CASE
        WHEN bool_or(unit IN (SELECT unit FROM joins JOIN on_record USING (twin)))
          THEN 'the calibrations under the serial number of the device give another name, kind, manufacturer or model'
        WHEN bool_or(device IN (SELECT device FROM calibrations)) THEN 'the calibration of the device has no expiry date'
        ELSE 'no calibration of the device is on record' END
      WHEN bool_or(began IS NULL) THEN 'no time of measurement'
      WHEN bool_or(NOT covered OR lapsed IS NOT NULL) THEN 'a device may have been used when no calibration covered it'
      WHEN bool_or(rests_on_twin) THEN 'the calibration that would cover it may be of another device'
      ELSE 'the calibration that would cover it has no date, and may have been made later' END AS doubt
  FROM held JOIN results r USING (results)
  WHERE NOT surely_covered AND (used OR calibrated AND began IS NOT NULL)
  GROUP BY ALL
)
SELECT subject, results, p.record, p.serial, if(gap IS NULL, doubt, NULL) AS undecided,
  concat(coalesce(d.name, 'the device'), if(d.device_key IS NULL, '', ' (' || d.serial || ')')) AS called,
  called || ' was used out of calibration' AS gist,
  concat('on ' || p.serial || ', ', 'no calibration of ', called, ' covers ', gap) AS message
FROM gaps LEFT JOIN devices d USING (device) LEFT JOIN records p ON p.record = subject
