"""A minimal Lambda runtime client, for machines that awslambdaric has no wheel for."""

import http.client
import json
import os
import sys
import time
import traceback
from dataclasses import dataclass
from importlib import import_module


@dataclass(frozen=True)
class Context:
    aws_request_id: str
    deadline_ms: int
    function_name: str = os.environ.get("AWS_LAMBDA_FUNCTION_NAME", "")
    invoked_function_arn: str = function_name
    memory_limit_in_mb: str = os.environ.get("AWS_LAMBDA_FUNCTION_MEMORY_SIZE", "")

    def get_remaining_time_in_millis(self) -> int:
        return self.deadline_ms - int(1000 * time.time())


def _request(method: str, path: str, body: str | None = None) -> http.client.HTTPResponse:
    connection = http.client.HTTPConnection(os.environ["AWS_LAMBDA_RUNTIME_API"])
    connection.request(method, f"/2018-06-01/runtime/invocation/{path}", body)
    return connection.getresponse()


def main(path: str) -> None:
    module, _, name = path.rpartition(".")
    handler = getattr(import_module(module), name)
    while True:
        call = _request("GET", "next")
        if call.status != 200:
            return
        request = call.headers["Lambda-Runtime-Aws-Request-Id"]
        context = Context(request, int(call.headers["Lambda-Runtime-Deadline-Ms"]))
        try:
            outcome, body = "response", json.dumps(handler(json.load(call), context))
        except Exception as error:
            traceback.print_exc()
            outcome, body = "error", json.dumps({"errorMessage": repr(error)})
        _request("POST", f"{request}/{outcome}", body).read()


if __name__ == "__main__":
    main(sys.argv[1])
