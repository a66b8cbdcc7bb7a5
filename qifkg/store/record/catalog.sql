-- What the log says, in a form that can be looked up. Rebuilt from the log whenever it is missing.
CREATE TABLE state (
    token TEXT NOT NULL,        -- ties the checkpoints to this catalogue
    fingerprint TEXT NOT NULL,  -- the stamp of the index version
    position INTEGER NOT NULL   -- bytes of the log taken in
);
CREATE TABLE files (
    sha512 TEXT NOT NULL,
    name TEXT NOT NULL,
    size INTEGER NOT NULL,
    digest TEXT NOT NULL,
    validate INTEGER NOT NULL,
    geometry INTEGER NOT NULL,
    signed INTEGER NOT NULL,
    named TEXT NOT NULL,        -- the URIs of the other files that it names, one a line
    name_key TEXT NOT NULL,     -- the name, whatever its letter case and spacing
    PRIMARY KEY (sha512, name)
) WITHOUT ROWID;
CREATE INDEX files_by_digest ON files (digest);
CREATE INDEX files_by_name ON files (name_key);
CREATE TABLE documents (digest TEXT PRIMARY KEY, qpid TEXT) WITHOUT ROWID;
CREATE INDEX documents_by_qpid ON documents (qpid);
CREATE TABLE citations (digest TEXT, qpid TEXT, uri TEXT, PRIMARY KEY (digest, qpid, uri))
    WITHOUT ROWID;
CREATE INDEX citations_by_qpid ON citations (qpid);
CREATE TABLE attachments (
    name TEXT, sha512 TEXT, size INTEGER, digest TEXT, uri TEXT,
    PRIMARY KEY (digest, uri, sha512, name)
) WITHOUT ROWID;
CREATE INDEX attachments_by_sha512 ON attachments (sha512);
CREATE TABLE trusted (sha256 TEXT PRIMARY KEY, subject TEXT, der BLOB) WITHOUT ROWID;
-- The last validation event of each document.
CREATE TABLE outcomes (digest TEXT PRIMARY KEY, errors INTEGER, warnings INTEGER) WITHOUT ROWID;
-- Documents that were mapped since their outcome was last compared with that event.
CREATE TABLE unreported (digest TEXT PRIMARY KEY) WITHOUT ROWID;
-- Documents whose graphs in the newest checkpoint are out of date.
CREATE TABLE pending (digest TEXT PRIMARY KEY) WITHOUT ROWID;
-- Linked groups whose graphs a writer has begun to replace since the newest checkpoint.
CREATE TABLE relinking (key TEXT PRIMARY KEY) WITHOUT ROWID;
-- The last declaration of each document, as JSON.
CREATE TABLE declarations (digest TEXT PRIMARY KEY, members TEXT) WITHOUT ROWID;
-- Each name under which a file was ever removed.
CREATE TABLE removed (digest TEXT, name TEXT, PRIMARY KEY (digest, name)) WITHOUT ROWID;
