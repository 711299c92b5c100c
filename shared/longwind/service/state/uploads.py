"""Checking uploads when they arrive, because a signed form cannot be withdrawn."""

import datetime

from longwind.service.backend import backend
from longwind.service.state.sites import find_site
from longwind.service.tokens import Tokens


def upload_rejection(key: str, token_id: str | None, arrived: datetime.datetime) -> str | None:
    """Return the reason to discard an upload, if its site was deleted or its token is invalid."""
    _, team, site, _ = key.split("/", 3)
    if find_site(team, site) is None:
        return "The site was deleted."
    if token_id and not Tokens(backend().tokens).was_valid(token_id, arrived):
        return "The token that asked for this form was revoked, or has expired."
    return None
