"""The uploads that the soak sends."""

import pytest

from service.tables.formats import _READABLE, binary_format
from tests.support import jobs
from tests.support.stack import connect
from tests.support.uploads import every_upload


def test_they_cover_every_binary_format():
    assert {binary_format(each.request.content) for each in every_upload().values()} == {*_READABLE, None}


@pytest.mark.slow
def test_each_gives_what_python_gives(service_url):
    with connect(service_url) as client:
        for name, (request, analyze) in every_upload().items():
            job = client.post(request.url, headers=request.headers, content=request.content).json()
            assert "id" in job, (name, job)
            assert jobs.ended(client, job["id"])["result"] == analyze().model_dump(mode="json"), name
