"""The providers' credentials, from Secrets Manager to where their clients look."""

import os

from aws_lambda_powertools.utilities.parameters import GetParameterError, SecretsProvider

from functions.service.aws import client, settings
from longwind.errors import StorageError

_NAMES = ("ECMWF_DATASTORES_KEY", "EARTHDATA_TOKEN", "EARTHDATA_USERNAME", "EARTHDATA_PASSWORD")


def load_credentials() -> None:
    """Read anew for each step, so that a changed key takes effect at once."""
    secrets = SecretsProvider(boto3_client=client("secretsmanager"))
    try:
        stored = secrets.get(settings().provider_secret, transform="json")
    except GetParameterError as error:
        raise StorageError(f"Cannot read the providers' secret ({error}).") from None
    for name in _NAMES:
        os.environ.pop(name, None)
        if isinstance(stored, dict) and stored.get(name):
            os.environ[name] = str(stored[name])
