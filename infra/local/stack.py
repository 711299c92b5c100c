"""The whole service, started from its template."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import boto3

from infra.local import triggers
from infra.local.cloud import Cloud
from infra.local.gateway import Gateway
from infra.local.iam import policies_of
from infra.local.lambdas import Function
from infra.local.resources import Clients, create_resources, notify
from infra.local.serving import serving
from infra.local.template import REGION, Node, Template, read_template
from longwind.service.aws.tables import DynamoTokenTable
from longwind.service.tokens import Tokens

# These waits are shorter than in production, where a logger's burst of files can be long.
QUICK = {"SettleSeconds": 2, "RetrySeconds": 2, "ProviderPollSeconds": 30}
QUICK |= {"AutomaticIntervalSeconds": 0, "MostWorkers": 2, "TeamQueuedJobs": 2}
# This is the lowest limit that AWS gives a new account.
ACCOUNT_CONCURRENCY = 10
# Unless it is told to fetch, a local stack reaches only the providers that the environment names.
_NOWHERE = "http://127.0.0.1:9"
_PROVIDERS = ("LONGWIND_MERRA2_URL", "LONGWIND_ERA5_URL", "ECMWF_DATASTORES_URL")
_INHERITED = (
    "PATH",
    "PYTHONPATH",
    "HOME",
    "SYSTEMROOT",
    "LANG",
    "CDSAPI_RC",
    "ECMWF_DATASTORES_RC_FILE",
)
_INSTANCES = 2


def aws_environment(endpoint: str, key: str = "local") -> dict[str, str]:
    """Return the environment that points every AWS client at the local stack only."""
    return {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": key,
        "AWS_SECRET_ACCESS_KEY": "local",
        "AWS_DEFAULT_REGION": REGION,
        "AWS_EC2_METADATA_DISABLED": "true",
    }


@dataclass(frozen=True)
class Stack:
    url: str
    template: Template
    client: Clients  # creates AWS clients with an administrator's rights
    functions: dict[str, Function]
    cloud: Cloud | None  # None on LocalStack

    @property
    def lake(self) -> str:
        return self.template.resolved(self.template.document["Outputs"]["LakeUrl"]["Value"])

    @property
    def tokens(self) -> Tokens:
        return Tokens(DynamoTokenTable(self.client("dynamodb"), self.template.name("TokenTable")))


def _max_concurrency(function: Node) -> int:
    source = function.get("Events", {}).get("Messages", {}).get("Properties", {})
    return int(source.get("ScalingConfig", {}).get("MaximumConcurrency", _INSTANCES))


def _functions(template: Template, logs: Path, fetches: bool) -> dict[str, Function]:
    account = threading.Semaphore(ACCOUNT_CONCURRENCY)
    providers = {} if fetches else dict.fromkeys(_PROVIDERS, _NOWHERE)
    providers |= {name: os.environ[name] for name in _PROVIDERS if name in os.environ}
    inherited = {name: os.environ[name] for name in _INHERITED if name in os.environ}
    inherited |= {"AWS_CONFIG_FILE": os.devnull, "POWERTOOLS_TRACE_DISABLED": "true"}
    return {
        logical: Function(
            each["ImageConfig"]["Command"][0],
            inherited
            | template.environment(each)
            | providers
            | aws_environment(template.endpoint, logical)
            | {
                "AWS_LAMBDA_FUNCTION_NAME": logical,
                "AWS_LAMBDA_FUNCTION_MEMORY_SIZE": str(each["MemorySize"]),
            },
            each["Timeout"],
            logs / f"{logical.lower()}.log",
            _max_concurrency(each),
            account,
        )
        for logical, each in template.of_type("AWS::Serverless::Function").items()
    }


def _loops(stack: Stack) -> Iterator[Any]:
    template, sqs = stack.template, stack.client("sqs")
    has_messages = stack.cloud.has_messages if stack.cloud else None
    for name, source in template.events("SQS"):
        url = f"{template.endpoint}/{template.account}/{source['Queue'].rpartition(':')[2]}"
        for _ in range(stack.functions[name].concurrency if source["BatchSize"] == 1 else 1):
            yield partial(triggers.poll, sqs, url, stack.functions[name], source, has_messages)
    for name, source in template.events("Schedule"):
        yield partial(triggers.keep_schedule, stack.functions[name], source["Schedule"])


@contextmanager
def running(
    logs: Path,
    name: str = "longwind",
    port: int = 0,
    endpoint: str | None = None,
    parameters: Node | None = None,
    document: Node | None = None,
    triggered: bool = True,
    fetches: bool = False,
) -> Iterator[Stack]:
    """Run the stack on its own moto, or at another emulator's `endpoint`.

    `document` replaces template.yaml. Unless `triggered`, no queue or schedule calls a function.
    """
    logs.mkdir(parents=True, exist_ok=True)
    with ExitStack() as parts:
        cloud = None if endpoint else Cloud()
        endpoint = endpoint or parts.enter_context(serving(cloud))
        session = boto3.Session("local", "local", region_name=REGION)
        client = cache(partial(session.client, endpoint_url=endpoint))
        account = client("sts").get_caller_identity()["Account"]
        template = Template(
            document or read_template(), name, account, endpoint, QUICK | (parameters or {})
        )
        create_resources(template, client)
        notify(template, client("s3"))
        if cloud:
            cloud.policies = policies_of(template)
        functions, stopped = _functions(template, logs, fetches), threading.Event()
        url = parts.enter_context(serving(Gateway(template, functions), port))
        stack = Stack(url, template, client, functions, cloud)
        for loop in _loops(stack) if triggered else ():
            thread = threading.Thread(target=loop, args=(stopped,), daemon=True)
            thread.start()
            parts.callback(thread.join)
        for function in functions.values():
            parts.callback(function.stop)
        parts.callback(stopped.set)
        yield stack
