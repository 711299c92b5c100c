"""How IAM would judge a request to S3, DynamoDB, SQS, EventBridge or Secrets Manager."""

import json
import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any
from urllib.parse import unquote

from werkzeug import Request

from infra.local.template import REGION, Node, Template

_SIGNER = re.compile(r"(?:Credential=|^)([^/ ]+)/\d{8}/[^/]+/([^/]+)/aws4_request")
_FORM_FIELD = rb'name="%s"\r\n(?:[^\r]+\r\n)*\r\n([^\r]*)'


@dataclass(frozen=True)
class Call:
    caller: str  # a function's logical name, which the local stack gives it as its access key
    action: str
    resource: str
    leading_key: str | None = None  # the partition of a DynamoDB item


def _form_field(body: bytes, name: bytes) -> str:
    found = re.search(_FORM_FIELD % name, body[:8192])
    return found[1].decode() if found else ""


def _s3_calls(caller: str, request: Request, body: bytes) -> list[Call]:
    bucket, _, key = request.path[1:].partition("/")
    arn, query = f"arn:aws:s3:::{bucket}", request.args
    if "delete" in query:
        keys = re.findall(r"<Key>(.*?)</Key>", body.decode())
        return [Call(caller, "s3:DeleteObject", f"{arn}/{each}") for each in keys]
    if not key and request.method in ("GET", "HEAD"):
        return [Call(caller, "s3:ListBucket" + "Versions" * ("versions" in query), arn)]
    if not key and request.method != "POST":
        return [Call(caller, "s3:CreateBucket", arn)]
    verb = {"GET": "Get", "HEAD": "Get", "DELETE": "Delete"}.get(request.method, "Put")
    action = f"s3:{verb}Object" + "Version" * ("versionId" in query)
    return [Call(caller, action, f"{arn}/{key or _form_field(body, b'key')}")]


def calls_in(request: Request, body: bytes, account: str) -> list[Call]:
    """Return the permissions that a request needs. A presigned request needs its signer's."""
    signed = (
        request.headers.get("Authorization")
        or request.args.get("X-Amz-Credential")
        or _form_field(body, b"x-amz-credential")
    )
    signer = _SIGNER.search(unquote(signed))
    if not signer:
        return []
    caller, service = signer.groups()
    if service == "s3":
        return _s3_calls(caller, request, body)
    operation = request.headers.get("X-Amz-Target", "").partition(".")[2]
    if not operation:
        return [Call(caller, f"{service}:Unknown", "")]
    parameters, arn = json.loads(body), f"arn:aws:{service}:{REGION}:{account}"
    action = f"{service}:{operation}"
    if service == "dynamodb":
        index = f"/index/{parameters['IndexName']}" if "IndexName" in parameters else ""
        item = parameters.get("Key") or parameters.get("Item") or {}
        partition = item.get("pk") or parameters.get("ExpressionAttributeValues", {}).get(":pk", {})
        key = partition.get("S")
        return [Call(caller, action, f"{arn}:table/{parameters.get('TableName')}{index}", key)]
    if service == "sqs":
        return [Call(caller, action, f"{arn}:{parameters.get('QueueUrl', '').rpartition('/')[2]}")]
    buses = [
        f"{arn}:event-bus/{each.get('EventBusName')}" for each in parameters.get("Entries", ())
    ]
    return [Call(caller, action, each) for each in buses or [parameters.get("SecretId", "")]]


def as_list(value: Any) -> list[str]:
    return value if isinstance(value, list) else [value]


def policies_of(template: Template) -> dict[str, list[Node]]:
    """Return the policy statements of each function's role."""
    roles = template.of_type("AWS::IAM::Role")
    return {
        logical: [
            statement
            for policy in roles[function["Role"]]["Policies"]
            for statement in policy["PolicyDocument"]["Statement"]
        ]
        for logical, function in template.of_type("AWS::Serverless::Function").items()
    }


def allows(statement: Node, call: Call) -> bool:
    match statement.get("Condition"):
        case None:
            holds = True
        case {"ForAllValues:StringEquals": {"dynamodb:LeadingKeys": keys}}:
            holds = call.leading_key in keys
        case other:
            raise NotImplementedError(f"Add the condition {other} to infra/local/iam.py.")
    return (
        holds
        and statement["Effect"] == "Allow"
        and any(fnmatchcase(call.action, each) for each in as_list(statement["Action"]))
        and any(fnmatchcase(call.resource, each) for each in as_list(statement["Resource"]))
    )
