"""Stop a rebuild at a chosen point, and see what work it does."""

from qifkg.store import indexing


def stop_at(stage, count, error=KeyboardInterrupt):
    """A progress function that raises once `count` things of a stage are done."""

    def progress(current, done, total):
        if current == stage and done >= count:
            raise error

    return progress


def watch_mapping(monkeypatch):
    """A list that grows by the digest of each document that this process maps for an index."""
    mapped, make_graphs = [], indexing.make_graphs

    def watched(task):
        mapped.extend(task.digests)
        return make_graphs(task)

    monkeypatch.setattr(indexing, "make_graphs", watched)
    return mapped
