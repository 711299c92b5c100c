"""Queues in SQLite. A message is kept until it is done, so a kill loses none."""

import json
import sqlite3
import time
from dataclasses import dataclass
from typing import Any

from longwind.service.local.database import Database
from longwind.service.telemetry import logger

# After this many deliveries a message is dropped. Its job, if any, is requeued as overdue.
_MAX_DELIVERIES = 10


@dataclass(frozen=True)
class QueueMessage:
    id: int
    queue: str
    body: dict[str, Any]
    deliveries: int  # including this one


def add(connection: sqlite3.Connection, queue: str, body: object, delay_seconds: float = 0) -> None:
    row = queue, json.dumps(body), time.time() + max(delay_seconds, 0)
    connection.execute("INSERT INTO messages (queue, body, due) VALUES (?, ?, ?)", row)


@dataclass(frozen=True)
class Queues:
    database: Database

    def take(self, queues: tuple[str, ...], waited_seconds: float = 0) -> QueueMessage | None:
        """Claim the message that has been due the longest, if for at least `waited_seconds`."""
        query = (
            "SELECT id, queue, body, deliveries FROM messages WHERE NOT is_taken AND due <= ? "
            f"AND queue IN ({', '.join('?' * len(queues))}) ORDER BY due, id LIMIT 1"
        )
        claim = (
            "UPDATE messages SET is_taken = 1, deliveries = deliveries + 1 "
            "WHERE id = ? AND deliveries = ?"
        )
        while True:
            found = self.database.rows(query, time.time() - waited_seconds, *queues)
            if not found:
                return None
            number, queue, body, deliveries = found[0]
            if self.database.write(claim, number, deliveries):
                return QueueMessage(number, queue, json.loads(body), deliveries + 1)

    def done(self, message: QueueMessage) -> None:
        self.database.write("DELETE FROM messages WHERE id = ?", message.id)

    def requeue(self, message: QueueMessage, delay_seconds: float) -> None:
        if message.deliveries >= _MAX_DELIVERIES:
            logger.error("A message kept failing, and is dropped", queue=message.queue)
            self.done(message)
            return
        statement = "UPDATE messages SET is_taken = 0, due = ? WHERE id = ?"
        self.database.write(statement, time.time() + delay_seconds, message.id)

    def requeue_all(self) -> None:
        """Requeue every claimed message. At startup, the workers that claimed them are gone."""
        self.database.write("UPDATE messages SET is_taken = 0 WHERE is_taken")
