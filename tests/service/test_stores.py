"""One contract, which `longwind.service.stores` states, for both forms."""

import hashlib
import io
import json
import random
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
import urllib3

from longwind.errors import StorageError
from longwind.service.local import links
from longwind.service.stores import StoredDocument
from tests.services import eventually, send, served_with_lake


@contextmanager
def local(folder):
    with served_with_lake(folder, workers=0) as service:
        backend = service.backend
        links.ORIGIN.set(service.url)

        def receive(queue):
            message = backend.queues.take((queue,))
            return message and message.body

        def landed():
            return [each["key"] for each in iter(lambda: receive("intake"), None)]

        @contextmanager
        def broken():
            away = backend.database.path.rename(folder / "away")
            yield
            away.replace(backend.database.path)

        yield SimpleNamespace(backend=backend, receive=receive, landed=landed, broken=broken)


@contextmanager
def aws(folder):
    pytest.importorskip("moto", reason="the AWS form needs moto")
    from urllib.parse import unquote_plus

    from infra.local.stack import running
    from longwind.service.aws import clients
    from longwind.service.aws.stack import AwsBackend
    from tests.stacks import as_administrator

    with running(folder, f"test-{uuid.uuid4().hex[:8]}", triggered=False) as stack:
        urls = {"jobs": "JobQueue", "refresh": "RefreshQueue", "intake": "IntakeQueue"}

        def receive(queue):
            url = stack.template.ref(urls[queue])
            got = stack.client("sqs").receive_message(QueueUrl=url).get("Messages")
            return got and json.loads(got[0]["Body"])

        def landed():
            messages = iter(lambda: receive("intake"), None)
            records = (record for each in messages for record in each.get("Records", ()))
            return [unquote_plus(each["s3"]["object"]["key"]) for each in records]

        @contextmanager
        def broken():
            stack.cloud.policies["local"] = []
            yield
            del stack.cloud.policies["local"]
            stack.cloud.denied.clear()

        clients.client.cache_clear()
        with as_administrator(stack), pytest.MonkeyPatch.context() as patch:
            patch.setattr("boto3.DEFAULT_SESSION", None)  # which keeps the first key that it saw
            backend = AwsBackend(stack.functions["Worker"].environment)
            yield SimpleNamespace(backend=backend, receive=receive, landed=landed, broken=broken)
        clients.client.cache_clear()


@pytest.fixture(scope="module", params=[local, aws])
def form(request, tmp_path_factory):
    with request.param(tmp_path_factory.mktemp("stores")) as started:
        yield started


@pytest.fixture
def documents(form):
    return form.backend.documents


@pytest.fixture
def files(form):
    return form.backend.files


@pytest.fixture
def own():
    return uuid.uuid4().hex[:16]


def read(files, key):
    return data.getvalue() if files.copy(key, data := io.BytesIO()) else None


def test_a_swap_needs_the_last_tag_and_may_be_repeated(documents, own):
    key, first, second = (own, "a"), StoredDocument("1 σ", "t1"), StoredDocument("2", "t2")
    assert documents.get(key) is None and not documents.swap(key, "t0", first, None, None)
    assert [documents.swap(key, "", first, None, None) for _ in "12"] == [True, True]
    assert not documents.swap(key, "", second, None, None) and documents.get(key) == first
    assert documents.swap(key, "t1", second, None, None) and documents.get(key) == second
    documents.delete(key)
    documents.delete(key)
    assert not documents.swap(key, "t2", first, None, None) and documents.get(key) is None


def test_racing_writers_lose_no_change_and_no_count(documents, own):
    documents.swap(key := (own, "a"), "", StoredDocument("0", "t"), None, None)

    def add(_):
        while True:
            old = documents.get(key)
            new = StoredDocument(str(int(old.text) + 1), uuid.uuid4().hex)
            if documents.swap(key, old.tag, new, None, None):
                return documents.tally((own, "count"), time.time() + 60)

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(add, range(24))) == list(range(1, 25))
    assert documents.get(key).text == "24"


def test_a_listing_is_the_sorted_keys_of_its_prefix_and_partition(documents, own):
    chance = random.Random(0)
    names = sorted({"".join(chance.choices("aA#%_é", k=chance.randint(1, 3))) for _ in range(40)})
    for partition in (own, f"{own}x"):
        for name in names:
            documents.swap((partition, name), "", StoredDocument(partition + name, "t"), None, None)
    for prefix in "aA%_":
        for backwards in (False, True):
            expected = [own + name for name in names if name.startswith(prefix)]
            expected = expected[::-1] if backwards else expected
            after = expected[1].removeprefix(own + prefix)
            for start, rest in ((None, expected), (after, expected[2:] if after else expected)):
                found = documents.under((own, prefix), start, backwards, 2)
                assert [each.text for each in found] == rest


def test_only_what_is_due_is_overdue(documents, own):
    for name, due in (("late", 10), ("early", 30), ("none", None), ("ended", 10)):
        documents.swap((own, name), "", StoredDocument("", "t"), due, None)
    documents.swap((own, "ended"), "t", StoredDocument("", "u"), None, time.time() + 60)
    assert [key for key in documents.overdue(20) if key[0] == own] == [(own, "late")]


def test_any_names_are_kept_apart_and_come_back_as_they_were(files, own):
    names = ["a.csv", "A.csv", "a.csv/b", "Dir/x", "dir/x", "a:b?.csv", "a_b_.csv", "con.txt"]
    names += ["é.csv", "e\u0301.csv", "dot.", "back\\..\\..\\slash", "../../up", ".hidden", "x.tmp"]
    names += ["Łódź 1+2 #3%41.csv", "長" * 250, "x" + "長" * 250, "/".join(["deep" * 9] * 8)]
    prefix = f"attachment/team/{own}/"
    for name in names:
        files.put(prefix + name, name.encode())
    listed = list(files.listed(prefix))
    assert [each.name for each in listed] == sorted(names)
    for each in listed:
        assert read(files, prefix + each.name) == each.name.encode()
        md5 = hashlib.md5(each.name.encode()).hexdigest()
        assert (each.etag, each.bytes) == (md5, len(each.name.encode()))
        assert abs(each.landed.timestamp() - time.time()) < 600
    files.erase(prefix)
    assert list(files.listed(prefix)) == [] and read(files, prefix + "a.csv") is None


def test_erasing_takes_what_starts_so_and_nothing_else(files, own):
    keys = [f"result/{own}/{name}" for name in ("ab-1/1/x", "ab-2/1/x", "abc-1/1/x")]
    for key in (*keys, f"result/{own}x/ab-1/1/x"):
        files.put(key, b"1")
    files.erase(f"result/{own}/ab-")
    files.erase(f"result/{own}/none/")
    assert [read(files, key) for key in keys] == [None, None, b"1"]
    assert [each.name for each in files.listed(f"result/{own}x/")] == ["ab-1/1/x"]


def test_a_form_uploads_a_link_downloads_and_a_stale_etag_changes_nothing(files, own):
    key = f"attachment/team/{own}/a b.csv"
    assert files.form(key).url.startswith(files.origin())
    assert send(files.form(key), b"old").status < 300
    (old,) = files.listed(f"attachment/team/{own}/")
    mine, theirs = (files.form(key, old.etag) for _ in "12")
    assert send(mine, b"mine").status < 300 and send(theirs, b"theirs").status == 412
    assert not files.remove(key, old.etag)
    got = urllib3.request("GET", files.link(key, "attachment"), timeout=120)
    assert (got.data, got.headers["Content-Disposition"]) == (b"mine", "attachment")
    assert files.remove(key) and read(files, key) is None


def test_a_mast_file_is_reported_to_the_intake_and_a_result_is_not(form, files, own):
    form.landed()
    for role in ("parsed", "mast", "result"):
        files.put(f"{role}/team/{own}/a+b c.csv", b"1")
    assert form.landed() == [f"mast/team/{own}/a+b c.csv"]


def test_a_message_waits_out_its_delay_in_its_own_queue(form):
    sent = time.time()
    form.backend.send("jobs", {"is": "later"}, 2)
    form.backend.send("jobs", {"is": "now"}, -5)
    assert not form.receive("refresh")
    assert form.receive("jobs") == {"is": "now"}
    assert eventually(lambda: form.receive("jobs")) == {"is": "later"}
    assert time.time() - sent >= 1.9 and not form.receive("jobs")


def test_a_tokens_row_comes_back_whole(form, own):
    row = {"id": own, "team": "a", "label": "", "format_version": "2"}
    assert form.backend.tokens.get(own) is None
    form.backend.tokens.put(row)
    form.backend.tokens.put(row := row | {"revoked": "today"})
    assert form.backend.tokens.get(own) == row and row in list(form.backend.tokens.all())


def test_a_store_that_fails_raises_the_librarys_error(form, documents, files):
    with form.broken():
        for act in (
            lambda: documents.get(("a", "b")),
            lambda: list(documents.under(("a", "b"), None, False, 1)),
            lambda: list(files.listed("mast/a/b/")),
            lambda: files.put("mast/a/b/c", b""),
            lambda: form.backend.send("jobs", {}),
            lambda: form.backend.tokens.get("a"),
        ):
            with pytest.raises(StorageError, match="Cannot use"):
                act()
