import os

import pytest

from qifkg import Store


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    """These tests write thousands of files, and cut no power."""
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@pytest.fixture
def home(tmp_path):
    """Where `run` looks for a store."""
    return tmp_path / "qifkg-store"


@pytest.fixture
def store(home):
    return Store(home)
