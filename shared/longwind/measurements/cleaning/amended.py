"""A record after the user's adjustments, the checks and the user's exclusions, in that order."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from longwind.documents.notices import Notice
from longwind.measurements.cleaning.adjustments import Adjustments, Mend, adjust
from longwind.measurements.cleaning.exclusions import Exclusions, read_exclusions
from longwind.measurements.cleaning.flags import Checked, check_channels
from longwind.measurements.record.timeline import Record
from longwind.options import ReadOptions

# The usual floor for a lidar's 10-minute means, in percent.
USUAL_AVAILABILITY = 80.0
# Each record's last checks, which another exclusion or height leaves as they are.
_CHECKED: WeakKeyDictionary[Record, tuple[object, list[Checked]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Amended:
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


def amend(record: Record, options: ReadOptions) -> Amended:
    adjustments = []
    for path in options.adjust:
        record, own = adjust(path, record, options.day_first)
        adjustments.append(own)
    floors = (options.min_availability, record.station.least_availability, USUAL_AVAILABILITY)
    how = options.keep, next(each for each in floors if each is not None)
    if record not in _CHECKED or _CHECKED[record][0] != how:
        _CHECKED[record] = how, check_channels(record, *how)
    checked = [replace(each) for each in _CHECKED[record][1]]
    # The checks have seen every record, so an exclusion hides no fault from them.
    exclusions = [read_exclusions(path, record, options.day_first) for path in options.exclude]
    for each in checked if exclusions else ():
        each.exclude(np.logical_or.reduce([own.masks[each.name] for own in exclusions]))
    return Amended(record, checked, adjustments, exclusions)
