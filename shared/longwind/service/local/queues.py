"""Queues in SQLite. A message stays until it is done, so a kill loses none."""

import json
import sqlite3
import time
from dataclasses import dataclass
from typing import Any

from longwind.service.local.database import Database
from longwind.service.telemetry import logger

# Then a message is dropped. The sweep queues its job again, if it has one.
_MOST_DELIVERIES = 10


@dataclass(frozen=True)
class Message:
    id: int
    queue: str
    body: dict[str, Any]
    deliveries: int  # with this one


def add(connection: sqlite3.Connection, queue: str, body: object, delay_seconds: float = 0) -> None:
    row = queue, json.dumps(body), time.time() + max(delay_seconds, 0)
    connection.execute("INSERT INTO messages (queue, body, due) VALUES (?, ?, ?)", row)


@dataclass(frozen=True)
class Queues:
    database: Database

    def take(self, queues: tuple[str, ...], waited_seconds: float = 0) -> Message | None:
        """The message that has been due the longest, if that is at least `waited_seconds`."""
        query = (
            "SELECT id, queue, body, deliveries FROM messages WHERE NOT is_taken AND due <= ? "
            f"AND queue IN ({', '.join('?' * len(queues))}) ORDER BY due, id LIMIT 1"
        )
        claim = (
            "UPDATE messages SET is_taken = 1, deliveries = deliveries + 1 "
            "WHERE id = ? AND deliveries = ?"
        )
        while found := self.database.rows(query, time.time() - waited_seconds, *queues):
            number, queue, body, deliveries = found[0]
            if self.database.write(claim, number, deliveries):
                return Message(number, queue, json.loads(body), deliveries + 1)
        return None

    def done(self, message: Message) -> None:
        self.database.write("DELETE FROM messages WHERE id = ?", message.id)

    def give_back(self, message: Message, delay_seconds: float) -> None:
        if message.deliveries >= _MOST_DELIVERIES:
            logger.error("A message kept failing, and is dropped", queue=message.queue)
            self.done(message)
            return
        statement = "UPDATE messages SET is_taken = 0, due = ? WHERE id = ?"
        self.database.write(statement, time.time() + delay_seconds, message.id)

    def give_all_back(self) -> None:
        """At a start, when whoever took them is gone."""
        self.database.write("UPDATE messages SET is_taken = 0 WHERE is_taken")
