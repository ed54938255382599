"""Imports batches of records, each batch with longer text than the last, and keeps a sample."""

import json

BATCHES = 8
BATCH_RECORDS = 9000
SAMPLE_EVERY = 40


def received(number: int, length: int) -> object:
    record = {"id": number, "text": "r" * length, "links": list(range(number % 9))}
    return json.loads(json.dumps(record))


def sample_of_batch(length: int) -> list[object]:
    records = [received(number, length) for number in range(BATCH_RECORDS)]
    return records[::SAMPLE_EVERY]


samples = [sample_of_batch(200 + 150 * batch) for batch in range(BATCHES)]
print(sum(map(len, samples)))
