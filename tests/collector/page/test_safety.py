"""The page may run as root and reconfigure a router."""

import asyncio
import io
import os
import pwd
import re
import socket
import subprocess
from contextlib import closing
from pathlib import Path

import httpx
import pytest
from PIL import Image
from starlette.responses import PlainTextResponse

from collector.page import browser, routes
from collector.page.guard import Guard, Keys
from tests.collector.page.serving import BARE_SCAN, Server, drawing, wait_for
from tests.drivers.shell.dropbear import PASSWORD, Dropbear

SOURCE = Path(routes.__file__).read_text()
ROUTES = re.findall(r'"/([a-z/-]+)["{]', SOURCE)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    (folder / "scan.toml").write_text(BARE_SCAN)
    with closing(Server(["scan.toml", "--survey", "survey"], folder)) as started:
        started.folder = folder
        yield started


def status(server, method, path, **headers):
    with httpx.Client(trust_env=False) as client:
        return client.request(method, server.origin + path, headers=headers).status_code


def test_it_listens_on_loopback_alone(server):
    tables = "".join(path.read_text() for path in Path("/proc/net").glob("tcp*"))
    assert re.findall(rf"(\w+):{server.port:04X} 0+:0000 0A", tables) == ["0100007F"]


def test_no_route_answers_without_the_token(server):
    assert {"measure", "static/", "picture/", "plan/import", "report"} <= set(ROUTES)
    wrong = server.token[:-1] + "é"
    for route in ["", "static/main.js", *ROUTES]:
        for path in (f"/{route}", f"/{wrong}/{route}", f"/{route}?token=", f"//{route}"):
            assert {status(server, way, path, Origin=server.origin) for way in ("GET", "POST")} == {403}, path
    assert status(server, "GET", f"/?token={server.token}") == 200


def test_another_site_is_refused_even_with_the_token(server):
    state, cancel = f"/{server.token}/state", f"/{server.token}/cancel"
    assert status(server, "GET", state, Host=f"localhost:{server.port}") == 200
    assert status(server, "GET", state, Host=f"rebound.example:{server.port}") == 403
    assert status(server, "POST", cancel, Origin=server.origin) == 200
    assert status(server, "POST", cancel) == 403
    for origin in ("null", "http://site.example", "http://127.0.0.1:1", f"{server.origin}.example"):
        assert status(server, "POST", cancel, Origin=origin) == 403
        assert status(server, "GET", state, Origin=origin) == 403


def test_every_answer_forbids_inline_code_other_hosts_and_frames(server):
    for answer in (
        server.client.get(server.address),
        server.client.get("state"),
        server.client.get("nothing"),
    ):
        policy = answer.headers["content-security-policy"]
        assert "default-src 'none'" in policy
        assert "frame-ancestors 'none'" in policy
        assert set(re.findall(r"'([\w-]+)'", policy)) == {"none", "self", "script"}
        assert not re.search(r"\*|https?:|data:|blob:", policy)
        assert "set-cookie" not in answer.headers


def test_it_serves_no_other_file_and_no_description_of_its_routes(server):
    for path in (
        "static/%2e%2e/routes.py",
        "static//etc/passwd",
        "static/types.d.ts",
        "docs",
        "openapi.json",
    ):
        assert server.client.get(path).status_code == 404, path


def test_the_address_on_a_command_line_works_once_and_holds_no_token():
    keys = Keys(8123)
    guarded, address = (
        httpx.ASGITransport(Guard(PlainTextResponse("page"), keys, 100)),
        keys.address_for_once(),
    )
    client = httpx.AsyncClient(transport=guarded, follow_redirects=True, trust_env=False)
    first, second = (asyncio.run(client.get(address)) for _ in range(2))
    assert keys.token not in address
    assert (first.text, first.url, second.status_code) == ("page", keys.address, 403)


def test_an_upload_has_limits_on_bytes_and_pixels(server):
    too_many = server.state["survey"]["upload_bytes"] + 1
    with socket.create_connection(("127.0.0.1", server.port)) as raw:
        raw.sendall(
            f"POST /{server.token}/plan/import?name=a.png HTTP/1.1\r\nHost: 127.0.0.1:{server.port}\r\n"
            f"Origin: {server.origin}\r\nContent-Length: {too_many}\r\n\r\n".encode()
        )
        assert raw.recv(12) == b"HTTP/1.1 413"
    assert server.client.post("plan/import?name=a.png", content=iter([b"no length"])).status_code == 411

    vast = io.BytesIO()
    Image.new("1", (12_000, 12_000)).save(vast, "PNG")
    assert "million pixels" in server.upload(vast.getvalue())["error"]
    assert "damaged" in server.upload(drawing()[:500])["error"]
    assert not server.state["plan"]["started"]


def test_an_uploads_name_is_no_path_and_a_plan_cannot_name_a_file_to_read(server):
    (server.folder / "private.png").write_bytes(drawing(1))
    naming = b'format = 2\n[[pictures]]\nfile = "private.png"\nm_per_pixel = 1\norigin_px = [0, 0]\n'
    assert "private.png" in server.upload(naming, "plan.toml")["warnings"][0]
    assert server.state["plan"]["pictures"] == []

    server.upload(drawing(), "../../escape.png")
    server.on_plan("plan/scale", floor=0, ends=[[0, 0], [3, 0]], length_m=4)
    assert sorted(path.name for path in server.folder.glob("*.png")) == ["floor-0.png", "private.png"]
    assert not list(server.folder.parent.parent.glob("escape*"))


def test_a_password_reaches_the_ap_and_nothing_else(serve, program, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    ap = Dropbear(program, tmp_path / "ap")
    try:
        (tmp_path / "sweep.toml").write_text(
            f'[ap]\nhost = "127.0.0.1"\nport = {ap.port}\nhost_key = "{ap.fingerprint}"\n'
            '[traffic]\nstart = "ap"\nserver = "127.0.0.1"\n[capture]\ninterface = "absent0"\n'
        )
        server = serve("sweep.toml")
        server.post("check")
        for typed in ("a wrong one", PASSWORD):
            question = wait_for(lambda: server.state["question"], "the question")
            assert question["secret"]
            server.post("answer", id=question["id"], text=typed)
            wait_for(lambda: server.state["question"] != question, "the answer to be taken")  # noqa: B023
        checks = server.idle()["checks"]
        assert ap.logins() > 0
        assert all(each["cure"] for each in checks if each["status"] == "failed")
        assert PASSWORD not in server.refusal("answer", id="no number", text=PASSWORD * 100)
        assert PASSWORD not in server.client.get("state").text
        server.stop()
    finally:
        ap.stop()
    assert not [
        path for path in tmp_path.rglob("*") if path.is_file() and PASSWORD.encode() in path.read_bytes()
    ]


def test_under_sudo_the_browser_is_the_users_and_gets_none_of_roots_secrets(monkeypatch):
    started, user = [], pwd.getpwnam("nobody")
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.setattr(subprocess, "Popen", lambda command, **how: started.append(how))
    monkeypatch.delenv("SUDO_UID", raising=False)
    assert not browser.open_browser("http://127.0.0.1:1/")
    assert started == []

    for name, value in {
        "SUDO_UID": user.pw_uid,
        "SUDO_GID": user.pw_gid,
        "AP_PASSWORD": "x",
        "DISPLAY": ":1",
    }.items():
        monkeypatch.setenv(name, str(value))
    assert browser.open_browser("http://127.0.0.1:1/")
    (how,) = started
    assert (how["user"], how["group"], how["env"]["HOME"]) == (user.pw_uid, user.pw_gid, user.pw_dir)
    assert 0 not in how["extra_groups"]
    assert how["env"]["DISPLAY"] == ":1"
    assert "AP_PASSWORD" not in how["env"]
