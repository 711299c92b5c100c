import os
import subprocess
import sys
from pathlib import Path

# LONGWIND_SCHEMA_PHASES=coverage,fuzzing adds some 3,000 requests at the edges of each field.
PHASES = os.environ.get("LONGWIND_SCHEMA_PHASES", "fuzzing")
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance,response_headers_conformance,ignored_auth"
)


def test_schemathesis_finds_no_server_error_and_no_answer_off_the_schema(service, team, tmp_path):
    """A site, a job and a dataset that exist are given, so that it reaches past the 404s."""
    site = team.site_with_data()
    job = team.client.wait(team.client.submit(site))
    known = {"site": site["id"], "job": job["id"], "dataset": "daily", "study": "trend"}
    (tmp_path / "schemathesis.toml").write_text(
        '[parameters]\n"query.lat" = 10\n"query.lon" = 20\n'
        + "".join(f'"path.{name}" = "{value}"\n' for name, value in known.items())
        + '[[operations]]\ninclude-name = "DELETE /v1/sites/{site}"\n'
        + f'parameters = {{ "path.site" = "{team.site_with_data()["id"]}" }}\n'
        + '[[operations]]\ninclude-name = "DELETE /v1/jobs/{job}"\n'
        + f'parameters = {{ "path.job" = "{team.client.submit(site, report=False)["id"]}" }}\n'
    )
    run = subprocess.run(
        [
            *(Path(sys.executable).with_name("schemathesis"), "run"),
            f"{service.url}/v1/openapi.json",
            *("--header", f"Authorization: Bearer {team.token}", "--checks", CHECKS),
            *("--phases", PHASES, "--max-examples", "12", "--seed", "0"),
            *("--generation-database", "none", "--request-timeout", "60", "--no-color"),
        ],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert len(team.client.sites()) > 2
