-- Every serial number, to suggest one for a number that is misspelt.
SELECT DISTINCT serial FROM parts WHERE serial IS NOT NULL
