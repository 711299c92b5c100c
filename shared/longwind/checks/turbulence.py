"""Check what the turbulence was measured with."""

import re
from collections.abc import Iterator

from longwind.correction.campaign import Campaign
from longwind.documents.notices import Notice, notice

_REMOTE = re.compile(r"lidar|windcube|sodar", re.I)


def check_turbulence(campaign: Campaign) -> Iterator[Notice]:
    files = campaign.inputs.site.origin.files if campaign.inputs.site else []
    if campaign.turbulence and any(_REMOTE.search(each.format or "") for each in files):
        yield notice(
            "turbulence-remote",
            "The turbulence is from a lidar or a sodar, which averages over a volume and mixes "
            "the wind's components. It differs from that of a cup anemometer, on which the "
            "classes of IEC 61400-1 are based.",
        )
