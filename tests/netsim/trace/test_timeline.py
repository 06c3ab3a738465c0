import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from netsim import InputError, Protocol, Scenario, load_scenario
from netsim.results.measure import measure
from netsim.trace import recording, write_trace
from tests.support.browser import opened
from tests.support.traced import text_of, walk

HOSTILE = "</script><b>x"


@pytest.fixture(scope="module")
def browser_page(tmp_path_factory):
    """Starting Chromium is slow, so all tests share one page, and each test's file has the same address."""
    file = tmp_path_factory.mktemp("timeline") / "trace.html"
    file.write_text('<link rel="icon" href="data:,">')
    with opened(file) as page:
        yield file, page


@pytest.fixture
def show(browser_page):
    file, page = browser_page

    @contextmanager
    def showing(scenario, place="", **choices):
        errors = []
        write_trace(scenario, file, **choices)
        page.goto("about:blank")
        page.once("pageerror", lambda error: errors.append(error))
        page.goto(file.as_uri() + place)
        expect(page.locator("#slot")).not_to_be_empty()
        yield page
        drawn(page)
        assert errors == []

    return showing


def drawn(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def slots_after(page, keys):
    found = []
    for key in keys.split():
        page.keyboard.press(key)
        found.append(int(page.inner_text("#slot").replace(",", "")))
    return found


def rows(page, table):
    return [" ".join(text.split()) for text in page.locator(f"{table} tr").all_inner_texts()]


def expect_view(page, start, stop):
    expect(page).to_have_url(re.compile(f"&from={start}&to={stop}(&|$)"))


def colour_at(page, x, y):
    drawn(page)
    return page.evaluate("([x, y]) => [...chart.getContext('2d').getImageData(x, y, 1, 1).data]", [x, y])[:3]


def test_keys_step_by_slot_phase_collision_event_alarm_and_note(show):
    with show(walk()) as page:
        assert slots_after(page, "ArrowLeft ArrowRight ArrowRight ArrowLeft End ArrowRight Home") == [
            0,
            1,
            2,
            1,
            11,
            11,
            0,
        ]
        assert slots_after(page, "p p p ] Shift+P [ Home") == [2, 3, 5, 7, 5, 3, 0]
        assert slots_after(page, "c c c c") == [2, 7, 8, 8]
        assert page.inner_text("#message") == "There is no later collision."
        assert slots_after(page, "Shift+C Shift+C e e Shift+E") == [7, 2, 8, 9, 8]
        assert slots_after(page, "a Shift+A Shift+N") == [10, 6, 0]
        page.get_by_title("Next collision").click()
        assert page.inner_text("#slot") == "2"


def test_the_panel_tells_what_each_node_did_and_knew(show):
    with show(walk(), "#slot=3") as page:
        assert rows(page, "#air") == ["0 listen sensed 0: busy", "1late start sent on 0, reward 0.75"]
        # Slot 2 loses all of 0.75 + 0.25, and slot 3 loses 0.25.
        assert page.inner_text("#totals") == "regret 1.25 (+0.25)\n2 collisions so far"
        slots_after(page, "c")
        assert rows(page, "#air") == ["0 stay collided on 1", "1late stay collided on 1"]
        assert page.inner_text("#as-of") == "What it knew after this slot"
        assert rows(page, ".channels") == ["channel true estimates", "0 0.75 0.25", "1 0.25 –"]  # noqa: RUF001
        page.click("summary")
        assert rows(page, "#node .facts") == ["phase stay, slot 3 5", "lock 0 0", "turns 3"]
        story = "\n".join(rows(page, "#story"))
        assert "6 node 0: false alarm channel 1, fresh 0.25" in story
        assert "10 node 0: true alarm channel 1, fresh 0.25; channel 1 went from 0.25 to 0.5 at slot 8" in story
        slots_after(page, "ArrowDown End")
        assert "It left in slot 9." in page.inner_text("#node")


def test_a_window_knows_what_came_before_it(show):
    with show(walk(), start=4, stop=6) as page:
        assert page.inner_text("#totals") == "regret 1.5 (+0.25)\n2 collisions so far"
        assert rows(page, "#node .facts") == ["phase listen, slot 2 of 2 3", "lock 0 0"]
        assert slots_after(page, "Shift+P Shift+C End") == [4, 4, 5]


def test_the_chart_puts_a_collision_under_its_slot_and_the_mouse_finds_it(show):
    with show(walk()) as page:
        box = page.locator("#chart").bounding_box()
        lane = 78 + 48  # the first node's radio

        def x_of(slot):
            return 124 + (slot + 0.2) * (box["width"] - 142) / 12

        assert [slot for slot in range(12) if colour_at(page, x_of(slot), lane) == [211, 34, 42]] == [2, 7, 8]
        page.mouse.move(x_of(7), box["y"] + lane)
        assert page.inner_text("#tip") == "slot 7\nnode 0, stay: collided on 1"
        page.mouse.click(x_of(7), box["y"] + lane + 56)
        assert (page.inner_text("#slot"), rows(page, "#air")[1]) == ("7", "1late stay collided on 1")
        assert page.get_attribute("#air .chosen", "data-node") == "1"

        page.keyboard.down("Shift")
        page.mouse.down()
        page.mouse.move(x_of(3), box["y"] + lane)
        page.mouse.up()
        page.keyboard.up("Shift")
        expect_view(page, 3, 8)
        page.mouse.wheel(0, 2000)
        expect_view(page, 0, 12)


def test_all_of_changing_both_is_one_small_page_that_zooms_to_a_single_slot(show, browser_page):
    metrics = measure(load_scenario("changing-both"), 0).metrics
    with show("changing-both") as page:
        assert browser_page[0].stat().st_size < 5_000_000
        assert slots_after(page, "p p p e") == [210, 220, 2220, 12_300]
        assert slots_after(page, "End") == [99_999]
        totals = page.inner_text("#totals")
        assert f"regret {metrics['regret']:,.0f} " in totals and f"{metrics['collisions']:,} collisions" in totals

        page.keyboard.type("g4,971\n")
        assert page.inner_text("#slot") == "4,971"
        assert re.fullmatch(
            r"What it knew after (this slot|slot 4,[89]\d\d, \d+ slots? ago)", page.inner_text("#as-of")
        )
        for _ in range(17):
            page.keyboard.press("+")
            drawn(page)
        expect_view(page, 4971, 4972)
        slots_after(page, "ArrowRight")
        expect_view(page, 4972, 4973)
        page.reload()
        expect(page.locator("#slot")).to_have_text("4,972")
        slots_after(page, "0")
        expect_view(page, 0, 100_000)

        page.keyboard.type("g1e9\n")
        assert page.inner_text("#message") == "Give a slot from 0 to 99,999."
        slots_after(page, "Escape ?")
        expect(page.locator("#help")).to_be_visible()


def test_users_text_stays_text(show):
    class Rude(Protocol):
        def run(self, radio):
            held = radio.phase = HOSTILE
            radio.note(HOSTILE, {HOSTILE: held})
            yield radio.transmit(0, 99)

    with show(walk(name=f"{HOSTILE} $script é", users={"names": [HOSTILE]}, protocol=Rude)) as page:
        assert page.inner_text("h1") == f"{HOSTILE} $script é"
        for part in ("#air", "#story", "#node", "#legend"):
            assert HOSTILE in page.inner_text(part)
        assert page.locator("b, script").count() == 2


CROWD = Scenario(
    slots=300,
    channels={"count": 70, "reward": "beta", "drift": 0.01, "drift_slots": 10},
    users=80,
    protocol="random",
    jammers=[{"channel": 3}],
)
GRAPH = walk(channels={"count": 2, "per_user": True}, users=3, topology={"edges": [[0, 1], [1, 2]]}, events=[])


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (CROWD, "20 other nodes: choose with ↑ and ↓.\nJammed: channel 3."),
        (GRAPH, "interferes with\t0, 2"),
        (Scenario(slots=1, channels=1), "Nobody is present."),
        (walk(events=[{"at": 3, "join": 1, "name": "brief"}, {"at": 3, "leave": "brief"}]), "brief (node 1) leaves"),
    ],
    ids=["crowd", "graph", "empty", "brief visit"],
)
def test_every_key_works_in_any_network(show, scenario, words):
    with show(scenario, "#slot=nonsense&from=-5&node=999") as page:
        for key in "ArrowDown 1 c p e a n f - End Shift+ArrowLeft + ArrowUp ArrowDown 0".split():  # noqa: SIM905
            page.keyboard.press(key)
            drawn(page)
        assert words in page.inner_text("aside")


@pytest.mark.parametrize("slots", [10**10, 340], ids=["at once", "when full"])
def test_a_window_too_large_for_a_page_is_refused_with_one_that_fits(monkeypatch, slots):
    monkeypatch.setattr(recording, "ROOM", 1000)
    scenario = Scenario(slots=slots, channels=2, users=3, protocol="fixed:channel=0")
    with pytest.raises(InputError, match=r"too much for one page.*--format jsonl") as refusal:
        text_of(scenario, "html", start=100)
    stop = int(re.search(r"--from 100 --to (\d+)", str(refusal.value))[1])
    assert stop > 200 and text_of(scenario, "html", start=100, stop=stop).startswith("<!doctype html>")
