"""What `longwind lake add` declares: a dataset's source, region and start."""

import datetime

from longwind.errors import InputError
from longwind.lake.descriptions import DatasetDescription, find_description
from longwind.lake.storage.catalog import Archive, LakeDocument, checked_name, find_archive, parse
from longwind.lake.storage.grid import Region
from longwind.lake.storage.places import places_of
from longwind.lake.storage.store import LakeStore
from longwind.messages import Message


class RefreshPlan(LakeDocument):
    dataset: str
    description: DatasetDescription
    source: str
    url: str | None = None  # a drop folder, or a mirror of the provider
    region: Region | None = None
    start: datetime.date | None = None
    stale_after_days: float | None = None  # by default the source's


def find_plan(store: LakeStore, dataset: str) -> RefreshPlan | None:
    key = f"{checked_name(dataset)}/plan.json"
    data = store.get(key)
    if data is None:
        return None
    plan = parse(RefreshPlan, data, key)
    return plan.model_copy(
        update={"dataset": checked_name(dataset), "description": plan.description.up_to_date()}
    )


def archive_of(store: LakeStore, plan: RefreshPlan) -> Archive | None:
    """Return the place that the plan fills, if it exists yet."""
    if plan.region is None:
        return find_archive(store, plan.dataset)
    south, west, north, east = plan.region
    middle = (south + north) / 2, west + (east - west) % 360 / 2
    places = [
        each for each in places_of(store, plan.dataset, tiles=False) if not each.catalog.fetched
    ]
    # The files in a drop folder may cover only a corner of the region.
    first = places[0] if places and plan.source == "drop" else None
    return next((each for each in places if each.grid.cell(*middle)), first)


def plans_in(store: LakeStore) -> list[RefreshPlan]:
    names = [name for name in store.names() if "plan.json" in store.names(name)]
    return list(filter(None, (find_plan(store, name) for name in names)))


def description_for(store: LakeStore, dataset: str, described: str | None) -> DatasetDescription:
    """Return the description that the user names, or else the dataset's own or a built-in one."""
    if described is None:
        archive = find_archive(store, checked_name(dataset))
        if archive:
            if archive.catalog.description.layout == "point":
                raise InputError(
                    Message("{} holds one point's series. Give its {lat} and {lon}.", dataset)
                )
            return archive.catalog.description.up_to_date()
        plan = find_plan(store, dataset)
        if plan:
            return plan.description
    return find_description(checked_name(dataset), described)


def checked_region(region: Region | None) -> Region | None:
    if region is not None:
        south, west, north, east = region
        if not (-90 <= south <= north <= 90 and -180 <= west <= 360 and -180 <= east <= 360):
            raise InputError(
                Message("{region} is south, west, north and east, in degrees: 51 -11 56 -5.")
            )
    return region


def declare_plan(store: LakeStore, plan: RefreshPlan) -> None:
    """Store the plan. Its start and its source may change later, but not its region."""
    offered = (*plan.description.sources, "drop")
    if plan.source not in offered:
        raise InputError(
            Message(
                "{source:{}}: {} comes from {}.", plan.source, plan.dataset, " or ".join(offered)
            )
        )
    if plan.source == "drop" and plan.url is None:
        raise InputError(
            Message("A drop source needs {url}, the folder or bucket where files arrive.")
        )
    if plan.source != "drop" and (plan.region is None or plan.start is None):
        raise InputError(Message("Give the {region} and the {start} to fetch from the provider."))
    before = find_plan(store, plan.dataset)
    if before and before.region != plan.region and archive_of(store, before):
        raise InputError(
            Message("{} already holds another region. Use another {dataset} name.", plan.dataset)
        )
    store.put(f"{plan.dataset}/plan.json", plan.model_dump_json().encode())
