"""What a page in a browser can do to a service without keys."""

import asyncio

import httpx
import pytest

from service.api.app import create_app
from service.settings import SettingError, load_settings
from tests.support import jobs
from tests.support.jobs import problem_of
from tests.support.stack import Cluster


@pytest.mark.parametrize(
    "origin",
    ["https://evil.example", "null", "", "http://127.0.0.1:1", "http://127.0.0.1.evil.example", "http://["],
)
def test_another_sites_page_submits_nothing(client, origin):
    before = client.get("/v1/jobs?limit=1").json()["jobs"]
    response = client.post("/v1/jobs", json=jobs.small(), headers={"Origin": origin})
    assert "POSTSTEP_ALLOWED_HOSTS" in problem_of(response, 403, "foreign-origin")["detail"]
    assert [job["id"] for job in client.get("/v1/jobs?limit=1").json()["jobs"]] == [j["id"] for j in before]


@pytest.mark.parametrize(
    "host", ["evil.example:8000", "localhost.evil.example", "evil.example@localhost", "intranet", "[", ""]
)
def test_a_site_that_points_its_name_here_reads_nothing(client, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    response = client.get("/v1/jobs", headers=headers)
    assert "POSTSTEP_ALLOWED_HOSTS" in problem_of(response, 403, "foreign-host")["detail"]


@pytest.mark.parametrize(
    "host", ["127.0.0.1:8000", "LocalHost:9000", "[::1]:8000", "app.localhost", "0.0.0.0"]
)
def test_the_services_own_page_works_under_each_local_name_and_port(client, host):
    jobs.submit(client, jobs.small(), headers={"Host": host, "Origin": f"http://{host.lower()}"})


def test_the_browsers_word_that_a_page_is_our_own_is_taken(client):
    jobs.submit(client, jobs.small(), headers={"Origin": "null", "Sec-Fetch-Site": "same-origin"})


def test_a_proxys_name_can_be_allowed_whether_or_not_it_passes_host_on(tmp_path):
    with Cluster(tmp_path) as cluster:
        client = cluster.start_api(allowed_hosts="Stats.example.com, https://münchen.example:8443/")
        origin = {"Origin": "https://stats.example.com"}
        for headers in (origin, origin | {"Host": "stats.example.com"}, {"Host": "xn--mnchen-3ya.example"}):
            jobs.submit(client, jobs.small(), headers=headers)
        problem_of(client.get("/v1/jobs", headers={"Host": "example.com"}), 403, "foreign-host")
        problem_of(client.get("/v1/jobs", headers={"Origin": "https://example.com"}), 403, "foreign-origin")


@pytest.mark.parametrize("root_path", ["", pytest.param("/stats", marks=pytest.mark.slow)])
def test_probes_come_under_any_host_and_a_scraper_by_any_address(tmp_path, root_path):
    """The addresses are only headers, on requests to the test's own service."""
    with Cluster(tmp_path) as cluster:
        client = cluster.start_api(allowed_hosts="stats.example.com", root_path=root_path)
        for host, scraping in (("192.0.2.7:8000", 200), ("[2001:db8::7]:8000", 200), ("pod.example", 403)):
            health, readiness, metrics, listing = (
                client.get(route, headers={"Host": host})
                for route in ("/healthz", "/readyz", "/metrics", "/v1/jobs")
            )
            assert (health.status_code, metrics.status_code) == (200, scraping)
            problem_of(readiness, 503, "no-worker")
            problem_of(listing, 403, "foreign-host")


@pytest.mark.parametrize(
    ("settings", "statuses"),
    [
        ({"api_keys": "k"}, [200, 200]),
        ({"host": "0.0.0.0"}, [200, 403]),
        ({"host": "0.0.0.0", "allowed_hosts": "api"}, [403, 403]),
        ({"allowed_hosts": "*"}, [200, 403]),
    ],
)
def test_when_a_foreign_host_and_a_foreign_origin_are_refused(tmp_path, settings, statuses):
    """Without a socket, so that no test listens beyond loopback."""
    app = create_app(load_settings(redis_url=f"unix://{tmp_path}/none", **settings))
    client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://localhost")
    foreign = [{"Host": "stats.example"}, {"Origin": "https://evil.example"}]
    assert [
        asyncio.run(client.get("/openapi.json", headers=each)).status_code for each in foreign
    ] == statuses


def test_a_wildcard_in_a_name_is_refused_rather_than_never_matched():
    with pytest.raises(SettingError, match="without wildcards"):
        load_settings(allowed_hosts="*.example.com")
