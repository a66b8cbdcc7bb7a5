-- What each characteristic is called.
SELECT DISTINCT characteristic AS key, designator, name, kind FROM items
