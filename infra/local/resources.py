"""Creating the template's resources. Existing ones are kept, with their data."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from infra.local.template import Template

Clients = Callable[[str], Any]
_TABLE_FIELDS = ("BillingMode", "AttributeDefinitions", "KeySchema", "GlobalSecondaryIndexes")


def _queues(template: Template, sqs: Any) -> None:
    queues = template.of_type("AWS::SQS::Queue")
    for logical in sorted(queues, key=lambda name: "RedrivePolicy" in queues[name]):
        url = sqs.create_queue(QueueName=template.name(logical))["QueueUrl"]
        attributes = {name: json.dumps(value) for name, value in queues[logical].items()}
        sqs.set_queue_attributes(QueueUrl=url, Attributes=attributes)


def _buckets(template: Template, s3: Any) -> None:
    for logical, bucket in template.of_type("AWS::S3::Bucket").items():
        name = template.name(logical)
        s3.create_bucket(Bucket=name)
        versioning = bucket["VersioningConfiguration"]
        s3.put_bucket_versioning(Bucket=name, VersioningConfiguration=versioning)
        cors = bucket.get("CorsConfiguration")
        if cors:
            s3.put_bucket_cors(Bucket=name, CORSConfiguration={"CORSRules": cors["CorsRules"]})


def notify(template: Template, s3: Any) -> None:
    """Turn on the buckets' notifications.

    This comes last, so that restoring files starts no job.
    """
    for logical, bucket in template.of_type("AWS::S3::Bucket").items():
        name = template.name(logical)
        targets = [
            {
                "QueueArn": each["Queue"],
                "Events": [each["Event"]],
                "Filter": {"Key": {"FilterRules": each["Filter"]["S3Key"]["Rules"]}},
            }
            for each in bucket.get("NotificationConfiguration", {}).get("QueueConfigurations", ())
        ]
        s3.put_bucket_notification_configuration(
            Bucket=name, NotificationConfiguration={"QueueConfigurations": targets}
        )


def create_resources(template: Template, client: Clients) -> None:
    _queues(template, client("sqs"))
    _buckets(template, client("s3"))
    dynamodb, events, secrets = map(client, ("dynamodb", "events", "secretsmanager"))
    for logical, table in template.of_type("AWS::DynamoDB::Table").items():
        with suppress(dynamodb.exceptions.ResourceInUseException):
            fields = {field: table[field] for field in _TABLE_FIELDS if field in table}
            dynamodb.create_table(TableName=template.name(logical), **fields)
    for logical in template.of_type("AWS::Events::EventBus"):
        with suppress(events.exceptions.ResourceAlreadyExistsException):
            events.create_event_bus(Name=template.name(logical))
    for logical, secret in template.of_type("AWS::SecretsManager::Secret").items():
        with suppress(secrets.exceptions.ResourceExistsException):
            secrets.create_secret(Name=template.name(logical), **secret)
