"""A kill at any point loses nothing that was acknowledged. `tests/functions/test_faults.py` and
`tests/infra/test_local_stack.py` do the like to the AWS form.
"""

import hashlib
import json
import random
import threading
import time
from contextlib import suppress

import psutil
import pytest
import urllib3

import longwind
from tests.services import PLACE, REFERENCE, SITE, Served, Team, eventually, send, served_with_lake


def test_what_was_acknowledged_outlives_kills_of_the_server_at_any_moment(tmp_path):
    chance, sites, uploads, jobs = random.Random(0), {}, {}, []

    def work(team):
        with suppress(urllib3.exceptions.HTTPError):
            while True:
                name = f"site {len(sites)}"
                fields = {"name": name, "automatic": False, **PLACE}
                site = team.ask("POST", "/v1/sites", fields).json()["id"]
                sites[site] = name
                for file, role, data in (
                    ("mast.csv", "mast", SITE.to_csv().encode()),
                    ("noise", "attachment", chance.randbytes(2_000_000)),
                ):
                    asked = {"name": file, "role": role}
                    form = team.ask("POST", f"/v1/sites/{site}/uploads", asked).json()
                    assert send(form, data).status == 204
                    uploads[site, role] = data
                if chance.random() < 0.3:
                    path = f"/v1/sites/{site}/corrections"
                    jobs.append(team.ask("POST", path, {"report": False}).json()["id"])

    with served_with_lake(tmp_path, retry_seconds=0) as service:
        team = Team(service)
    for _ in range(5):
        with Served(service.folder) as team.stack:
            goal, working = len(jobs) + 1, threading.Thread(target=work, args=(team,))
            working.start()
            eventually(lambda goal=goal: len(jobs) >= goal)
            working.join(chance.random() / 2)
        working.join()

    with Served(service.folder) as again:
        client, truth = longwind.Client(again.url, team.token), longwind.correct(SITE, REFERENCE)
        assert sites.items() <= {each["id"]: each["name"] for each in client.sites()}.items()
        for (site, role), data in uploads.items():
            (file,) = client.files(site, role)
            assert file["etag"] == hashlib.md5(data).hexdigest()
        for site in sites:  # and nothing is there in part
            assert {each["bytes"] for each in client.files(site, "attachment")} <= {2_000_000}
        for job in map(client.wait, jobs):
            assert job["summary"]["mean_speed"] == pytest.approx(truth.mean_speed, rel=1e-4)
            eventually(lambda job=job: len(again.files(f"result/{team.name}/{job['id']}")) == 1)


def test_a_job_outlives_its_worker_and_one_that_always_kills_it_fails_alone(tmp_path):
    with served_with_lake(tmp_path, retry_seconds=0, workers=1) as service:
        team = Team(service)
        site = team.site_with_data()

        def killed(job, attempts):
            """Each worker is killed once it has claimed the job."""
            key, seen = (f"team#{team.name}", f"job#{job['id']}"), 0
            while seen < attempts:
                if json.loads(service.backend.documents.get(key).text)["attempts"] > seen:
                    seen += 1
                    for worker in service.workers():
                        with suppress(psutil.NoSuchProcess):
                            worker.kill()
                time.sleep(0.01)
            return job

        doomed = killed(team.client.submit(site, study=["all"]), 4)
        with pytest.raises(longwind.StorageError, match="tried 4 times"):
            team.client.wait(doomed)
        service.workers()[0].kill()
        job = team.client.wait(killed(team.client.submit(site, study=["all"]), 1))
        eventually(lambda: [each for each in service.events() if job["id"] in str(each)])
        assert {path.split("/", 2)[2].rpartition("/")[0] for path in service.files("result/")} == {
            f"{job['id']}/2"
        }
        eventually(lambda: not list(service.folder.glob(".scratch/longwind-*")))
