"""A signed form cannot be withdrawn, so each upload by one is checked when it arrives."""

import datetime

from longwind.service.home import home
from longwind.service.state.sites import find_site
from longwind.service.tokens import Tokens


def why_too_late(key: str, token_id: str | None, arrived: datetime.datetime) -> str | None:
    """Say why the upload must not be kept, if its site or its token has gone."""
    _, team, site, _ = key.split("/", 3)
    if find_site(team, site) is None:
        return "The site was deleted."
    if token_id and not Tokens(home().tokens).was_valid(token_id, arrived):
        return "The token that asked for this form was revoked, or has expired."
    return None
