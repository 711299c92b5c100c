"""Step 3 of reading a record: the user's adjustments, the cleaning, and then the exclusions."""

from dataclasses import dataclass

import numpy as np

from longwind.documents.notices import Notice
from longwind.measurements.cleaning.adjustments import Adjustments, Mend, adjust
from longwind.measurements.cleaning.exclusions import Exclusions, read_exclusions
from longwind.measurements.cleaning.flags import Checked, check_channels
from longwind.measurements.record.timeline import Record
from longwind.spec.options import ReadOptions

# The usual floor for a lidar's 10-minute means, in percent.
USUAL_AVAILABILITY = 80.0


@dataclass(frozen=True)
class CleanRecord:
    record: Record
    checked: list[Checked]
    adjustments: list[Adjustments]
    exclusions: list[Exclusions]

    @property
    def mends(self) -> list[Mend]:
        return [mend for each in self.adjustments for mend in each.mends]

    @property
    def notices(self) -> list[Notice]:
        own = [each.notices for each in self.adjustments] + [e.notices for e in self.exclusions]
        return [*self.record.notices, *(each for notices in own for each in notices)]


def clean(record: Record, options: ReadOptions) -> CleanRecord:
    adjustments = []
    for path in options.adjust:
        record, own = adjust(path, record, options.day_first)
        adjustments.append(own)
    floors = (options.min_availability, record.station.least_availability, USUAL_AVAILABILITY)
    least_availability = next(each for each in floors if each is not None)
    checked = check_channels(record, options.keep, least_availability)
    # The checks have seen every record, so an exclusion hides no fault from them.
    exclusions = [read_exclusions(path, record, options.day_first) for path in options.exclude]
    for each in checked if exclusions else ():
        each.exclude(np.logical_or.reduce([own.masks[each.name] for own in exclusions]))
    return CleanRecord(record, checked, adjustments, exclusions)
