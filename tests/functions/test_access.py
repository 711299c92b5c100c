import re

import pytest

from infra.local.template import read_template
from longwind import Client, InputError
from tests.stacks import Team, as_administrator, log_of, stack_with_lake

EVENTS = read_template()["Resources"]["Api"]["Properties"]["Events"].values()
ROUTES = [(each["Properties"]["Method"], each["Properties"]["Path"]) for each in EVENTS]
OPEN = {"/", "/page.js", "/page.css", "/page/{name}", "/v1/openapi.json"}
GUARDED = [route for route in ROUTES if route[1] not in OPEN]


@pytest.fixture(scope="module")
def owner(stack):
    team = Team(stack)
    team.site = team.site_with_data(name="secret hill")
    team.job = team.client.wait(team.client.submit(team.site))
    return team


def ask(team, owner, method, path, **headers):
    body = {"name": "mast.csv"} if path.endswith(("uploads", "{site}")) else {}
    body = {"pinned": True} if path.endswith("{job}") else body
    path = path.format(site=owner.site["id"], job=owner.job["id"], dataset="daily", study="trend")
    body = body if method in ("POST", "PATCH") else None
    return team.ask(method, f"{path}?name=mast.csv", body, **headers)


def test_the_template_routes_what_the_schema_describes_and_opens_only_the_page(team):
    paths = team.ask("GET", "/v1/openapi.json", Authorization=None).json()["paths"]
    assert {(method.upper(), path) for path in paths for method in paths[path]} == set(GUARDED)
    assert {each["Properties"]["Path"] for each in EVENTS if "Auth" in each["Properties"]} == OPEN


def test_every_route_refuses_a_missing_a_wrong_and_a_revoked_token(stack, owner):
    revoked = stack.tokens.create(owner.name)
    assert owner.ask("GET", "/v1/sites", Authorization=f"bearer {revoked}").status == 200
    stack.tokens.revoke(revoked)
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


def test_a_narrow_token_opens_only_its_own_routes(stack, owner):
    reader = stack.tokens.create(owner.name, scope="read")
    logger = stack.tokens.create(owner.name, scope="upload", site=owner.site["id"])
    for method, path in GUARDED:
        as_reader, as_logger = (
            ask(owner, owner, method, path, Authorization=f"Bearer {token}").status
            for token in (reader, logger)
        )
        assert (as_reader == 403) == (method != "GET"), path
        assert as_logger == (200 if path.endswith("/uploads") else 403), path
    other, client = owner.client.create_site(), Client(stack.url, logger)
    with pytest.raises(InputError, match="only upload to the site"):
        client.upload(other, __file__)
    with pytest.raises(InputError, match="only upload mast files"):
        client.upload(owner.site, __file__, "attachment")
    owner.client.delete_site(other)


def test_a_token_works_until_it_expires(stack, team):
    lasting, brief = (stack.tokens.create(team.name, days=days) for days in (1, 1e-9))
    assert team.ask("GET", "/v1/sites", Authorization=f"Bearer {lasting}").status == 200
    assert team.ask("GET", "/v1/sites", Authorization=f"Bearer {brief}").status == 403
    with pytest.raises(InputError, match="--site goes with upload"):
        stack.tokens.create(team.name, scope="upload")


def test_idempotency_keys_are_each_teams_own(owner, team):
    body = {"dataset": "daily", "lat": 10, "lon": 20}
    ours, theirs = (
        each.ask("POST", "/v1/extractions", body, Idempotency_Key="same").json()["id"]
        for each in (owner, team)
    )
    assert ours != theirs and team.ask("GET", f"/v1/jobs/{ours}").status == 404


def test_the_cli_makes_lists_and_revokes_tokens_and_only_hashes_are_kept(stack, team, longwind_cli):
    table = ("--table", stack.template.name("TokenTable"))
    with as_administrator(stack):
        token = longwind_cli("token", "create", *table, "--team", "acme", "--label", "logger")[1]
        _, name, secret = (token := token.strip()).split("_")
        assert team.ask("GET", "/v1/sites", Authorization=f"Bearer {token}").status == 200
        assert re.search(f"acme +{name} .* logger", longwind_cli("token", "list", *table)[1])
        assert longwind_cli("token", "revoke", *table, name)[0] == 0
        assert team.ask("GET", "/v1/sites", Authorization=f"Bearer {token}").status == 403
        assert longwind_cli("token", "revoke", *table, "nothing")[0] == 2
        assert longwind_cli("token", "create", *table, "--team", "a/b")[0] == 2
        assert longwind_cli("token", "list", "--table", "missing")[0] == 1
    stored = stack.client("dynamodb").scan(TableName=stack.template.name("TokenTable"))
    assert secret not in str(stored) + str(log_of(stack, "Authorizer") + log_of(stack, "Api"))


def test_a_team_that_asks_too_often_is_throttled_alone(tmp_path):
    with stack_with_lake(tmp_path, {"TeamRequestsAMinute": 3}, triggered=False) as stack:
        eager, other = Team(stack), Team(stack)
        answers = [eager.ask("GET", "/v1/sites") for _ in range(8)]  # which may span two minutes
        refused = next(answer for answer in answers if answer.status == 429)
        assert [answer.status for answer in answers[:3]] == [200] * 3
        assert 0 < int(refused.headers["Retry-After"]) <= 60
        assert other.ask("GET", "/v1/sites").status == 200
