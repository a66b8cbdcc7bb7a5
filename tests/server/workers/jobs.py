"""Jobs for the pool, in a module that a worker can import."""

from qifkg.errors import UnknownKeyError


def values(index, folder, query):
    return folder.path, [row[0].value for row in index.query(query)]


def unknown(index, folder):
    raise UnknownKeyError("no such part")


def faulty(index, folder):
    raise ValueError("a private detail")


def endless(index, folder):
    while True:
        pass
