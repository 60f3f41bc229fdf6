"""`tests/releases/` is frozen, and imports some private modules from where they were in 0.2.0."""

import sys

import dawn_service.store as store
import dawn_service.store.history as history_package
from dawn_service.store.db import database
from dawn_service.store.history import after_action, history, log
from dawn_service.store.teams import senders


def restore():
    sys.modules["dawn_service.store.database"] = database
    store.after_action, store.log, store.senders = after_action, log, senders
    history_package.as_of = history.as_of
