"""Rehearse the AWS service on this machine, with the demo's lake. Nothing is kept."""

import argparse
import json
import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

from botocore.exceptions import BotoCoreError

from infra.local.stack import Stack, aws_environment, running
from longwind import demo
from longwind.errors import StorageError
from longwind.lake.storage.places import datasets_in
from longwind.lake.storage.store import LakeStore


def _pass_on_keys(stack: Stack) -> None:
    """Put the providers' keys in the secret, where the functions read them as on AWS."""
    keys = {"ECMWF_DATASTORES_KEY": os.getenv("ECMWF_DATASTORES_KEY") or os.getenv("CDSAPI_KEY")}
    keys["EARTHDATA_TOKEN"] = os.getenv("EARTHDATA_TOKEN")
    if any(keys.values()):
        stack.client("secretsmanager").put_secret_value(
            SecretId=stack.template.name("ProviderSecret"), SecretString=json.dumps(keys)
        )


def _greeting(stack: Stack, logs: Path) -> str:
    token, endpoint = stack.tokens.create("demo"), stack.template.endpoint
    kept = "Everything is held in memory, and is LOST when this stops."
    if not stack.cloud:
        kept = f"Sites and results last as long as {endpoint} keeps them."
    variables = " ".join(f"{name}={value}" for name, value in aws_environment(endpoint).items())
    return f"""
URL:   {stack.url}
Token: {token}

Open the URL, and drop {os.path.relpath(demo.MAST)} at {demo.LAT}, {demo.LON}. Or, in another shell:

  source {os.path.relpath(sys.prefix)}/bin/activate
  export LONGWIND_TOKEN={token}
  longwind correct {os.path.relpath(demo.MAST)} --lat {demo.LAT} --lon {demo.LON} --api {stack.url}

To reach its lake and its tokens:

  export {variables}
  longwind lake list --lake {stack.lake}
  longwind token list --table {stack.template.name("TokenTable")}

{kept}
The functions' logs are in {logs}. Ctrl-C stops it."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m infra.local", description=__doc__)
    parser.add_argument("--port", type=int, default=8765, help="the API's port (default 8765)")
    parser.add_argument(
        "--endpoint", metavar="URL", help="LocalStack's URL, to use instead of moto"
    )
    parser.add_argument("--logs", type=Path, default=Path("build/logs"), metavar="DIR")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        del os.environ[name]  # so that nothing here can reach a real account
    os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
    try:
        with (
            suppress(KeyboardInterrupt),
            running(
                arguments.logs, port=arguments.port, endpoint=arguments.endpoint, fetches=True
            ) as stack,
        ):
            os.environ.update(aws_environment(stack.template.endpoint))
            _pass_on_keys(stack)
            if "merra2" not in datasets_in(LakeStore.at(stack.lake)):
                demo.fill_demo_lake(stack.lake)
            print(_greeting(stack, arguments.logs), flush=True)
            while True:  # an endless wait would miss a signal that another thread receives
                time.sleep(0.2)
    except StorageError as error:
        sys.exit(str(error))
    except BotoCoreError as error:
        sys.exit(f"{error}. Start LocalStack there, or leave out the endpoint.")


if __name__ == "__main__":
    main()
