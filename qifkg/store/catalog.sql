-- What the log says, in a form that can be looked up. Rebuilt from the log whenever it is missing.
CREATE TABLE state (
    token TEXT NOT NULL,        -- ties the checkpoints to this catalogue
    fingerprint TEXT NOT NULL,  -- of the mapping that made it
    position INTEGER NOT NULL   -- bytes of the log taken in
);
CREATE TABLE files (
    sha512 TEXT NOT NULL,
    name TEXT NOT NULL,
    size INTEGER NOT NULL,
    digest TEXT NOT NULL,
    validate INTEGER NOT NULL,
    geometry INTEGER NOT NULL,
    PRIMARY KEY (sha512, name)
) WITHOUT ROWID;
CREATE INDEX files_by_digest ON files (digest);
CREATE INDEX files_by_name ON files (name);
CREATE TABLE documents (digest TEXT PRIMARY KEY, qpid TEXT) WITHOUT ROWID;
CREATE INDEX documents_by_qpid ON documents (qpid);
CREATE TABLE citations (digest TEXT, qpid TEXT, uri TEXT, PRIMARY KEY (digest, qpid, uri))
    WITHOUT ROWID;
CREATE INDEX citations_by_qpid ON citations (qpid);
-- Documents whose graphs in the newest checkpoint are out of date.
CREATE TABLE pending (digest TEXT PRIMARY KEY) WITHOUT ROWID;
