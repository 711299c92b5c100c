"""Who may reach what, in both forms of the service."""

import re

import pytest
import urllib3

from longwind import Client, InputError
from longwind.service.api import dispatch  # noqa: F401  (which declares the routes)
from longwind.service.api.description import openapi_document
from tests.services import Served, Team, eventually, send

PATHS = openapi_document()["paths"]
GUARDED = [(method.upper(), path) for path in PATHS for method in PATHS[path]]


@pytest.fixture
def team(either):
    return Team(either)


@pytest.fixture(scope="module")
def owner(either):
    team = Team(either)
    team.site = team.site_with_data(name="secret hill")
    team.job = team.client.wait(team.client.submit(team.site))
    return team


def ask(team, owner, method, path, **headers):
    body = {"name": "mast.csv"} if path.endswith(("uploads", "{site}")) else {}
    body = {"pinned": True} if path.endswith("{job}") else body
    path = path.format(site=owner.site["id"], job=owner.job["id"], dataset="daily", study="trend")
    body = body if method in ("POST", "PATCH") else None
    return team.ask(method, f"{path}?name=mast.csv", body, **headers)


def test_every_route_refuses_a_missing_a_wrong_and_a_revoked_token(either, owner):
    revoked = either.tokens.create(owner.name)
    assert owner.ask("GET", "/v1/sites", Authorization=f"bearer {revoked}").status == 200
    either.tokens.revoke(revoked)
    wrong = owner.token[:-1] + ("0" if owner.token[-1] != "0" else "1")
    for route in GUARDED:
        assert ask(owner, owner, *route, Authorization=None).status == 401, route
        for header in (f"Bearer {revoked}", f"Bearer {wrong}", owner.token):
            assert ask(owner, owner, *route, Authorization=header).status == 403, route


def test_another_team_finds_nothing_and_changes_nothing(owner, team):
    owned = [route for route in GUARDED if re.search("{site}|{job}", route[1])]
    assert len(owned) >= 12
    for route in owned:
        assert ask(team, owner, *route).status == 404, route
    assert team.client.sites() == []
    assert owner.client.sites() == [owner.site]
    assert [file["name"] for file in owner.client.files(owner.site)] == ["mast.csv"]
    for route in [route for route in owned if route[0] == "GET"]:
        assert ask(owner, owner, *route).status == 200, route


def test_a_narrow_token_opens_only_its_own_routes(either, owner):
    reader = either.tokens.create(owner.name, scope="read")
    logger = either.tokens.create(owner.name, scope="upload", site=owner.site["id"])
    for method, path in GUARDED:
        as_reader, as_logger = (
            ask(owner, owner, method, path, Authorization=f"Bearer {token}").status
            for token in (reader, logger)
        )
        assert (as_reader == 403) == (method != "GET"), path
        assert as_logger == (200 if path.endswith("/uploads") else 403), path
    other, client = owner.client.create_site(), Client(either.url, logger)
    with pytest.raises(InputError, match="only upload to the site"):
        client.upload(other, __file__)
    with pytest.raises(InputError, match="only upload mast files"):
        client.upload(owner.site, __file__, "attachment")
    owner.client.delete_site(other)


def test_a_token_works_until_it_expires(either, team):
    lasting, brief = (either.tokens.create(team.name, days=days) for days in (1, 1e-9))
    assert team.ask("GET", "/v1/sites", Authorization=f"Bearer {lasting}").status == 200
    assert team.ask("GET", "/v1/sites", Authorization=f"Bearer {brief}").status == 403
    with pytest.raises(InputError, match="Give `site` with upload"):
        either.tokens.create(team.name, scope="upload")


def test_idempotency_keys_are_each_teams_own(owner, team):
    body = {"dataset": "daily", "lat": 10, "lon": 20}
    ours, theirs = (
        each.ask("POST", "/v1/extractions", body, Idempotency_Key="same").json()["id"]
        for each in (owner, team)
    )
    assert ours != theirs and team.ask("GET", f"/v1/jobs/{ours}").status == 404


def test_a_reader_sees_the_record_as_it_stands_and_cannot_have_it_read_otherwise(either, team):
    site = team.site_with_data(options={"unit": "knots"})
    reader = {"Authorization": f"Bearer {either.tokens.create(team.name, scope='read')}"}
    path = f"/v1/sites/{site['id']}/inspections"
    job = team.client.wait(team.ask("POST", path, {"record": True}, **reader).json())
    assert team.client.result(job)["unit"] == "knots" and job["expendable"]
    assert (
        team.ask("POST", path, {"record": True, "options": {"unit": "m/s"}}, **reader).status == 403
    )


def test_of_two_changes_to_one_version_of_a_site_the_second_is_refused(team):
    site = team.site_with_data(name="first")
    path, seen = f"/v1/sites/{site['id']}", f'"{site["etag"]}"'
    team.client.wait(team.client.submit(site, report=False))  # which is no change
    assert team.ask("GET", path).headers["ETag"] == seen
    mine = team.ask("PATCH", path, {"options": {"exclude": ["a.csv"]}}, If_Match=f'"old", {seen}')
    assert mine.status == 200 and mine.headers["ETag"] == f'"{mine.json()["etag"]}"' != seen
    for stale in (seen, f"W/{mine.headers['ETag']}", '""'):
        assert team.ask("PATCH", path, {"options": {}}, If_Match=stale).status == 412
    assert team.ask("DELETE", path, If_Match=seen).status == 412
    with pytest.raises(InputError, match="changed since you read it"):
        team.client.update_site(site, if_match=site["etag"], name="second")
    repeated = team.client.update_site(site, if_match=seen, options={"exclude": ["a.csv"]})
    assert repeated == mine.json()
    assert team.ask("PATCH", path, {"name": "third"}, If_Match="*").status == 200


def test_of_two_changes_to_one_version_of_an_attachment_the_second_is_refused(team, tmp_path):
    site, file = team.client.create_site(), tmp_path / "list.csv"

    def upload(text, if_match):
        file.write_text(text)
        team.client.upload(site, file, "attachment", if_match=if_match)
        return team.client.files(site, "attachment")[0]

    with pytest.raises(InputError, match="changed since you read it"):
        upload("there is none yet", "*")
    seen, asked = upload("first", None)["etag"], {"name": "list.csv", "role": "attachment"}
    early = team.ask("POST", f"/v1/sites/{site['id']}/uploads", asked, If_Match=seen).json()
    mine = upload("mine", seen)
    assert send(early, b"theirs").status == 412
    with pytest.raises(InputError, match="changed since you read it"):
        upload("theirs", seen)
    path = f"/v1/sites/{site['id']}/files?name=list.csv&role=attachment"
    assert team.ask("DELETE", path, If_Match=seen).status == 412
    assert urllib3.request("GET", mine["url"], timeout=120).data == b"mine"
    assert team.ask("DELETE", path, If_Match=mine["etag"]).status == 204


# A form's upload is not kept once its site or its token has gone.
ROLES = ("mast", "attachment")


def stored(service, site):
    if isinstance(service, Served):
        return [path for path in service.files() if site["id"] in path]
    from tests.stacks import keys_under

    return [key for key in keys_under(service, "") if site["id"] in key]


def form_for(team, site, role, name="a.csv", **headers):
    asked = {"name": name, "role": role}
    return team.ask("POST", f"/v1/sites/{site['id']}/uploads", asked, **headers).json()


def test_a_deleted_site_stays_erased(either):
    team = Team(either)
    site = team.site_with_data()
    forms = [form_for(team, site, role) for role in ROLES]
    team.client.delete_site(site)
    eventually(lambda: not stored(either, site))
    for form in forms:
        send(form, b"too late")
    eventually(lambda: not stored(either, site))


def test_a_revoked_tokens_form_replaces_nothing_and_what_came_before_stays(either):
    team = Team(either)
    site = team.client.create_site(automatic=False)
    colleague = Client(either.url, either.tokens.create(team.name))
    for role in ROLES:
        assert send(form_for(team, site, role), b"in time").status < 300
    before = [colleague.files(site, role)[0]["etag"] for role in ROLES]
    forms = [form_for(team, site, role) for role in ROLES]
    forms.append(form_for(team, site, "attachment", If_Match=f'"{before[1]}"'))
    either.tokens.revoke(team.token)
    for form in reversed(forms):
        send(form, b"too late")
    eventually(lambda: len(stored(either, site)) == len(ROLES))
    assert [colleague.files(site, role)[0]["etag"] for role in ROLES] == before


@pytest.mark.parametrize("body", ["[" * 30_000, '{"a":' * 21 + "1" + "}" * 21], ids=["[", "{"])
def test_a_body_that_is_nested_too_deep_is_refused(either, body):
    team = Team(either)
    headers = {"Authorization": f"Bearer {team.token}", "Content-Type": "application/json"}
    answer = urllib3.request("POST", f"{either.url}/v1/sites", body=body, headers=headers)
    assert answer.status == 422 and "at most 20 levels deep" in answer.json()["detail"]
    assert team.client.create_site(name='\\"' + "[" * 100)
