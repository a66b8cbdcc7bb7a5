-- Each spelling of a plant at which something was inspected.
SELECT DISTINCT plant FROM results WHERE plant IS NOT NULL
