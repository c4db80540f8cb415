"""Pictures, and the page in a real browser."""

import http.client
import re
import shutil
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from support import ROOT, assert_shortest_path_tree, public

import relaxpq as rq

TOWN = ROOT / "datasets" / "town.gr"


def test_pictures(cli, tmp_path):
    for graph in (TOWN, "dag:n=1,max_degree=1", "kronecker:scale=6"):
        assert cli("view", graph, "-o", tmp_path / "a.png")[0] == 0
        assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    status, _, err = cli("view", "kronecker:scale=12", "-o", tmp_path / "b.png")
    assert (status, "--coordinates" in err, (tmp_path / "b.png").exists()) == (1, True, False)


def test_a_picture_of_new_york(cli, tmp_path):
    files = public("road/USA-road-d.NY.gr.gz"), "--coordinates", public("road/USA-road-d.NY.co.gz")
    assert cli("view", *files, "-o", tmp_path / "a.png")[0] == 0
    assert (tmp_path / "a.png").stat().st_size > 500_000


@pytest.fixture(scope="module")
def port():
    command = [sys.executable, "-m", "relaxpq", "view", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield int(re.search(r"http://127\.0\.0\.1:(\d+)/", server.stdout.readline())[1])
        server.terminate()


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/", {}, 200),
        ("/run?method=dijkstra&source=3", {}, 200),
        ("/", {"Host": "other.example"}, 403),
        ("/run", {"Sec-Fetch-Site": "cross-site"}, 403),
        ("/page.js", {}, 404),
        ("/../README.md", {}, 404),
        ("/run?n=9999999&degree=5&geometry=1&seed=0", {}, 400),
        ("/run?n=50&degree=nan&geometry=1&seed=0", {}, 400),
        ("/run?threads=999", {}, 400),
        ("/run?method=delta-stepping&delta=-1", {}, 400),
        ("/run?source=50", {}, 400),
    ],
)
def test_the_server_answers_only_its_page(port, path, headers, status):
    with closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
        connection.request("GET", path, headers=headers)
        assert connection.getresponse().status == status


@pytest.fixture(scope="module")
def browser():
    from selenium import webdriver

    if not (driver := shutil.which("chromedriver")) or not shutil.which("chromium"):
        pytest.skip("needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "window-size=1200,800"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


class Page:
    def __init__(self, browser, address):
        self.browser = browser
        browser.get(address)

    def __getitem__(self, selector):
        return self.browser.find_element("css selector", selector)

    def wait_for(self, selector, text):
        from selenium.webdriver.support.ui import WebDriverWait

        WebDriverWait(self.browser, 30, 0.05).until(lambda _: text in self[selector].text)

    def fill(self, **fields):
        for name, value in fields.items():
            self[f"[name={name}]"].clear()
            self[f"[name={name}]"].send_keys(value)

    def tree(self):
        """The arcs on show. The middle of each must be painted, and not in the grey of the rest."""
        arcs = self.browser.execute_script("""return treeShown().map(({tail, head}) => {
            const [x, y] = [0, 1].map((at) => (points[tail][at] + points[head][at]) / 2);
            return [tail, head, ...canvas.getContext("2d").getImageData(x, y, 1, 1).data];
        })""")
        assert np.mean([alpha > 200 and min(rgb) < 150 for _, _, *rgb, alpha in arcs]) > 0.9
        return [(tail, head) for tail, head, *_ in arcs]

    def play_to_the_end(self):
        self["#speed"].send_keys("\ue010")
        self.wait_for("#status", "done")


def test_the_served_page(browser, port):
    page = Page(browser, f"http://127.0.0.1:{port}/")
    page["#reset"].click()
    page["#step"].click()
    assert re.match(r"Step 1 of .*bucket.*\nThread \d selects 0 → ", page["#status"].text)
    page["#position"].send_keys("\ue014\ue014")
    page["#run"].click()
    assert page["#run"].text == "Pause"
    page.play_to_the_end()
    assert_shortest_path_tree(rq.generate.geometric(), 0, page.tree())

    page["[name=method]"].send_keys("bellman-ford:sweep")
    page.fill(n=80, degree=4, geometry=0.9, seed=3, threads=3)
    page["#graph button"].click()
    page.wait_for("#summary", "80 vertices")
    page.fill(source=7)
    page["#search button"].click()
    page["#speed"].send_keys("\ue010")
    page.wait_for("#status", "tree from 7")
    assert "bellman-ford" in page["#summary"].text
    assert_shortest_path_tree(
        rq.generate.geometric(80, degree=4, geometry=0.9, seed=3), 7, page.tree()
    )
    page.fill(source="nobody")
    page["#search button"].click()
    page.wait_for("#error", "no vertex with id nobody")


def test_a_saved_page_keeps_names_as_text(browser, cli, saved, tmp_path):
    name = "</script><img src=x onerror=alert(1)>{data}"
    path = saved(f"from,to,cost\n{name},b,5\n{name},c,1\nc,b,1\n")
    assert cli("view", path, "-o", tmp_path / "page.html")[0] == 0
    page = Page(browser, (tmp_path / "page.html").as_uri())
    page["#reset"].click()
    page["#run"].click()
    page.play_to_the_end()
    assert name in page["#status"].text
    assert page.tree() == [(2, 1), (0, 2)]
    assert not page["#search"].is_displayed()
    assert (
        browser.execute_script(
            "return document.images.length + performance.getEntriesByType('resource').length"
        )
        == 0
    )
