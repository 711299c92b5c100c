"""Loopback servers that follow the providers' documentation and clients."""

import io
import json
import re
import uuid
import zipfile

import numpy as np
import pandas as pd
from werkzeug import Request, Response

from tests.lake import provider_files as made


def json_response(body, status=200, **headers):
    return Response(json.dumps(body), status, headers, mimetype="application/json")


class Provider:
    """A provider's server. `failures` lists the statuses to give the next requests."""

    def __init__(self, folder):
        self.folder, self.failures, self.seen = folder, [], []

    def netcdf(self, data):
        return made.saved(data, self.folder / f"{uuid.uuid4().hex}.nc").read_bytes()

    def __call__(self, environ, start_response):
        request = Request(environ)
        self.seen.append(request.path)
        response = (
            json_response({}, self.failures.pop(0)) if self.failures else self.handle(request)
        )
        return response(environ, start_response)


class Cds(Provider):
    def __init__(self, folder):
        super().__init__(folder)
        self.end, self.final_end = pd.Timestamp("2020-03-10 13:00"), pd.Timestamp("2020-01-01")
        self.jobs, self.polls_in_queue, self.most_days = {}, 1, 31
        self.has_licence, self.fails = True, False
        self.key, self.most_queued, self.series = "key", 100, None

    def job(self, request, name, status):
        url = f"{request.host_url}api/retrieve/v1/jobs/{name}"
        links = [{"rel": rel, "href": url} for rel in ("self", "monitor")]
        return json_response({"jobID": name, "status": status, "links": links})

    def submit(self, request):
        asked = request.json["inputs"]
        if not self.has_licence:
            return json_response({"title": "required licences not accepted"}, 403)
        if len(asked.get("day", ())) > self.most_days:
            return json_response(
                {"title": "cost limits exceeded", "detail": "Your request is too large"}, 403
            )
        name = str(uuid.uuid4())
        queued = sum(not job.get("ended") for job in self.jobs.values())
        self.jobs[name] = {"asked": asked, "polls": 0, "key": self.key}
        if queued >= self.most_queued:
            self.jobs[name]["ended"] = "rejected"
        return self.job(request, name, "accepted")

    def time_series(self, asked):
        """Return the nearest node's history, as NetCDF in a zip."""
        first, last = asked["date"][0].split("/")
        lat, lon = (
            np.array([round(4 * asked["location"][n]) / 4]) for n in ("latitude", "longitude")
        )
        time = made.hours(max(first, self.series), pd.Timestamp(last) + pd.Timedelta("1D"))
        data = made.era5(time[time <= self.end], lat, lon).drop_vars(["expver", "number"])
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as file:
            file.writestr("series.nc", self.netcdf(data.isel(latitude=0, longitude=0)))
        return packed.getvalue()

    def result(self, job):
        if "file" not in job and "location" in job["asked"]:
            job["file"] = self.time_series(job["asked"])
        if "file" not in job:
            asked = job["asked"]
            timestamps = [
                f"{asked['year'][0]}-{asked['month'][0]}-{d} {t}"
                for d in asked["day"]
                for t in asked["time"]
            ]
            time = pd.DatetimeIndex(timestamps)
            north, west, south, east = asked["area"]
            lat, lon = np.arange(north, south - 0.1, -0.25), np.arange(west, east + 0.1, 0.25)
            job["file"] = self.netcdf(made.era5(time[time <= self.end], lat, lon, self.final_end))
        return job["file"]

    def handle(self, request):
        path = request.path
        if path.startswith("/api/catalogue"):
            interval = [["1940-01-01T00:00:00Z", f"{self.end:%Y-%m-%d}T00:00:00Z"]]
            return json_response({"extent": {"temporal": {"interval": interval}}})
        if path.startswith("/files/"):
            return Response(self.result(self.jobs[path[7:]]))
        if request.headers.get("PRIVATE-TOKEN") != self.key:
            return json_response({"title": "Authentication failed"}, 401)
        if "/processes/reanalysis-era5-single-levels" in path:
            return (
                self.submit(request)
                if path.endswith("/execution")
                else json_response({"id": "era5"})
            )
        name = path.split("/")[5]
        job = self.jobs.get(name)
        if job is None:
            return json_response({"title": "job not found"}, 404)
        if job["key"] != self.key:
            return json_response({"title": "Forbidden"}, 403)
        if path.endswith("/results"):
            if job.get("expired"):
                return json_response({"title": "results expired"}, 404)
            if job.get("ended") == "rejected":
                detail = "Number of queued requests for this dataset is temporarily limited"
                return json_response(
                    {"title": "The job has been rejected", "traceback": detail}, 400
                )
            if self.fails:
                return json_response(
                    {"title": "The job has failed", "traceback": "MARS returned no data"}, 400
                )
            return json_response(
                {"asset": {"value": {"href": f"/files/{name}", "file:size": len(self.result(job))}}}
            )
        job["polls"] += 1
        if job["polls"] > 2 * self.polls_in_queue:
            job.setdefault("ended", "failed" if self.fails else "successful")
        return self.job(request, name, job.get("ended", "running"))


class Earthdata(Provider):
    """CMR's granule search and OPeNDAP. 2 September is listed twice, and stream 400 is wrong."""

    days = pd.date_range("2020-08-30", "2020-09-03")

    def granules(self, request):
        first, last = request.args.get("temporal[]", "1900,2100").replace("Z", "").split(",")
        files = [(day, 400) for day in self.days] + [(pd.Timestamp("2020-09-02"), 401)]
        for day, stream in sorted(files, reverse=request.args.get("sort_key") == "-start_date"):
            name = f"M2T1NXSLV.5.12.4:MERRA2_{stream}.tavg1_2d_slv_Nx.{day:%Y%m%d}.nc4"
            link = {
                "Type": "USE SERVICE API",
                "Subtype": "OPENDAP DATA",
                "URL": f"{request.host_url}granules/{name}",
            }
            extent = {"RangeDateTime": {"BeginningDateTime": f"{day:%Y-%m-%d}T00:00:00.000Z"}}
            if pd.Timestamp(first) <= day <= pd.Timestamp(last):
                yield {
                    "meta": {},
                    "umm": {"GranuleUR": name, "TemporalExtent": extent, "RelatedUrls": [link]},
                }

    def handle(self, request):
        if request.path == "/search/granules.umm_json":
            if request.headers.get("Authorization") == "Bearer expired":
                return json_response({"errors": ["Token [Bearer expXXX] has expired."]}, 401)
            assert request.args["short_name"] == "M2T1NXSLV"
            return json_response(
                {"items": list(self.granules(request))[: int(request.args["page_size"])]}
            )
        if request.headers.get("Authorization") != "Bearer token":
            return Response("<html>Earthdata Login</html>")
        stream, day = re.search(r"MERRA2_(\d+).*\.(\d{8})\.nc4\.dap\.nc4$", request.path).groups()
        south, north, west, east = map(
            int,
            re.search(
                r"/U50M\[0:23]\[(\d+):(\d+)]\[(\d+):(\d+)]", request.args["dap4.ce"]
            ).groups(),
        )
        lat, lon = np.arange(south, north + 1) * 0.5 - 90, np.arange(west, east + 1) * 0.625 - 180
        data = made.merra2(pd.date_range(day, periods=24, freq="h"), lat, lon)
        data["U50M"] += 5 * ((stream, day) == ("400", "20200902"))
        return Response(self.netcdf(data))


class Psl(Provider):
    """NOAA PSL's files, from `start` to before `end`. The first download is truncated."""

    start, end, is_cut = pd.Timestamp("2019-12-29"), pd.Timestamp("2020-01-03"), True

    def handle(self, request):
        found = re.fullmatch(
            r"/ncep.reanalysis/surface_gauss/([uv]wnd).10m.gauss.(\d{4}).nc", request.path
        )
        time = made.hours(self.start, self.end, "6h")
        if not found or not (time.year == int(found[2])).any():
            return json_response({}, 404)
        data = self.netcdf(made.ncep(time[time.year == int(found[2])], found[1]))
        was_cut, self.is_cut = self.is_cut, False
        return Response(
            iter([data[:999] if was_cut else data]),
            headers={"Content-Length": len(data), "Connection": "close"},
        )


class Arco(Provider):
    """A Zarr v2 store over HTTP, with a chunk an hour and a time axis that runs past its data."""

    def publish(self, final_stop, stop):
        from longwind.lake.fetch.sources.cds import VARIABLES

        time = made.hours("2020-01-30", "2020-02-05")
        data = made.era5(
            time,
            np.arange(55, 52, -0.25),
            np.arange(352, 356, 0.25),
            pd.Timestamp(final_stop) + pd.Timedelta("1D"),
        )
        names = dict(zip(("u10", "v10", "u100", "v100", "t2m", "sp"), VARIABLES, strict=True))
        data = data.drop_vars(["expver", "number"]).rename(valid_time="time", **names)
        data = data.where(data["time"] < pd.Timestamp(stop) + pd.Timedelta("1D"))
        data.attrs = {
            "valid_time_start": "2020-01-30",
            "valid_time_stop": final_stop,
            "valid_time_stop_era5t": stop,
        }
        data.chunk(time=1).to_zarr(
            self.folder / "era5.zarr", mode="w", zarr_format=2, consolidated=True
        )

    def handle(self, request):
        file = self.folder / "era5.zarr" / request.path.lstrip("/")
        return Response(file.read_bytes()) if file.is_file() else json_response({}, 404)
