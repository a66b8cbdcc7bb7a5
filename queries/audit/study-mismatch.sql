-- question = "Which studies report statistics that do not agree with their measurements?"
-- rule = "study-mismatch"
-- severity = "error"
-- meaning = """
-- A count, average, minimum, maximum, range, standard deviation, Pp, Ppk, Cp, Cpk or number out of tolerance
-- differs from that of the measurements which the study lists and does not exclude, by more than
-- one unit of its last written digit and the [noise of rounding](statistics.md#studies). Cp and Cpk
-- are computed from the study's own subgroups. Every other statistic is listed as not checked.
-- """

-- A row has one characteristic of a study. qifkg/statistics/study_check.py does the arithmetic.
WITH listed AS (
  SELECT statistics, unnest(measurements) AS measurement, generate_subscripts(measurements, 1) AS place
  FROM study_statistics WHERE audited(document)
), taken AS (
  SELECT l.statistics, max(concat(coalesce(i.name, m.kind), ' (' || nullif(i.designator, coalesce(i.name, '')) || ')')) AS label,
    list({
      'iri': l.measurement, 'value': coalesce(m.value_si, if(m.unit IS NULL, NULL, as_number(m.value))),
      'lower': if(m.value_si IS NULL, as_number(q.lower), m.lower_si),
      'upper': if(m.value_si IS NULL, as_number(q.upper), m.upper_si), 'conformance': m.conformance,
      'status': m.status, 'time': epoch_us(coalesce(m.taken_from, m.time_utc)),
      'is_angle': m.kind LIKE 'Ang%' AND m.kind != 'Angularity' AND m.value_si IS NOT NULL
    } ORDER BY l.place) AS listed
  FROM listed l LEFT JOIN measurements m USING (measurement) LEFT JOIN items i USING (item) LEFT JOIN requirements q USING (requirement)
  GROUP BY l.statistics
), grouped AS (
  SELECT statistics, list(coalesce(measurements, []) ORDER BY position) AS subgroups FROM study_subgroups GROUP BY statistics
), stated AS (
  SELECT statistics, list({'name': figure, 'text': coalesce(value, number), 'si': value_si} ORDER BY position) AS figures
  FROM study_figures GROUP BY statistics
)
SELECT s.study AS subject, coalesce(nullif(t.label, ''), s.kind) AS label, t.listed, s.excludes, g.subgroups,
  as_integer(s.subgroup_size) AS subgroup_size, f.figures, s.si_factor, s.elements
FROM study_statistics s LEFT JOIN taken t USING (statistics) LEFT JOIN grouped g USING (statistics) LEFT JOIN stated f USING (statistics)
WHERE audited(s.document) AND s.study IS NOT NULL
ORDER BY s.statistics
