-- Every serial number, to suggest one for a number that is misspelt.
SELECT DISTINCT serial FROM records WHERE serial IS NOT NULL
