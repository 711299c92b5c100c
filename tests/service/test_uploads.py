import pytest

import longwind
from tests.services import PLACE, REFERENCE, SITE, eventually


def holding(team, site, files):
    """The site's newest correction, once that has ended and has seen so many files."""

    def newest():
        for job in team.client.history(site)[:1]:
            summary = job["summary"] or {"mast_files": 0, "rejected_files": 0}
            return summary["mast_files"] + summary["rejected_files"] == files and job
        return None

    return eventually(newest)


def expected(site):
    return pytest.approx(longwind.correct(site, REFERENCE).mean_speed, rel=1e-4)


def test_a_burst_of_300_files_makes_few_corrections_and_the_last_holds_them_all(team):
    site = team.client.create_site(**PLACE)
    for day in SITE.index[:300]:
        team.drop(site, f"{day:%Y/%m %d}+.csv", SITE.loc[[day]].to_csv())
    job = holding(team, site, 300)
    assert len(team.client.history(site)) <= 10 and job["trigger"] == "upload"
    assert team.client.result(job)["measured"]["records"] == 300
    assert job["summary"]["mean_speed"] == expected(SITE[:300])
    assert [file["state"] for file in team.client.files(site)] == ["accepted"] * 300


@pytest.mark.parametrize(
    "foreign", [SITE[:200] / 2, SITE[:100].shift(-2000, "D")], ids=["place", "years"]
)
def test_a_foreign_file_that_arrives_first_does_not_replace_the_record(team, foreign):
    site = team.client.create_site(**PLACE)
    team.drop(site, "a.csv", foreign.to_csv())
    for number, start in enumerate(range(0, len(SITE), 100)):
        team.drop(site, f"b{number}.csv", SITE[start : start + 100].to_csv())
    job = holding(team, site, number + 2)
    assert job["summary"]["mean_speed"] == expected(SITE)


def test_drops_build_one_record_and_bad_files_are_kept_marked_and_passed_over(service, team):
    site = team.client.create_site(**PLACE)
    team.drop(site, "first.csv", SITE[:200].to_csv())
    assert holding(team, site, 1)["summary"]["mean_speed"] == expected(SITE[:200])

    team.drop(site, "photo.jpg", b"\xff\xd8\xff\xe0" + bytes(range(256)))
    team.drop(site, "another mast.csv", (SITE[:200] / 2).to_csv())
    team.drop(site, "second.csv", SITE[200:].to_csv())
    job = holding(team, site, 4)
    assert job["summary"]["mean_speed"] == expected(SITE)
    rejected = {f["name"]: f["reason"] for f in team.client.files(site) if f["state"] == "rejected"}
    assert rejected.keys() == {"photo.jpg", "another mast.csv"}
    assert "different values" in rejected["another mast.csv"]
    warnings = team.client.result(job)["warnings"]
    skipped = {each.split(". ")[0] for each in warnings if each.startswith("Skipped")}
    assert skipped == {f"Skipped a file, {name}" for name in rejected}
    heard = eventually(
        lambda: [each for each in service.events() if each["detail"]["job"] == job["id"]]
    )
    assert heard[0]["message"] == "Correction succeeded"

    team.client.delete_file(site, "second.csv")
    assert holding(team, site, 3)["summary"]["mean_speed"] == expected(SITE[:200])


def test_a_correction_that_fails_says_why_and_publishes_that(service, team):
    site = team.client.create_site(**PLACE)
    team.drop(site, "mast.csv", SITE[:3].to_csv())
    (event,) = eventually(
        lambda: [e for e in service.events() if e["detail"]["site"] == site["id"]]
    )
    assert (event["message"], event["detail"]["failure"]) == ("Correction failed", "input")
    assert "3 concurrent records" in team.client.job(event["detail"]["job"])["error"]["detail"]
