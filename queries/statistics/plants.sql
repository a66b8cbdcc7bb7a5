-- Every spelling of a plant.
SELECT DISTINCT plant FROM results WHERE plant IS NOT NULL
