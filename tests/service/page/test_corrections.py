"""What the table of interchanges shows is what the request holds."""

from playwright.sync_api import expect

from tests.files import TIMETABLE, feed, imported, zipped
from tests.service.page.planner import walk_in
from tests.service.page.town import ANOTHER_CITY, FEED

RULES = "from_stop_id,to_stop_id,transfer_type,min_transfer_time"
# Cross takes a minute. Forge and Market are near each other, and not linked.
NEAR = zipped(
    feed(
        {
            "Red r": "Weir 23:00, Cross 23:03, Lock 23:05, M 23:09, Pier 23:12",
            "Blue b": "Moor 23:00, Cross 23:03, Tarn 23:06, F 23:09, Zoo 23:12",
        },
        stops=["F,Forge,40,8,", "M,Market,40.004,8,"],
        transfers=[RULES, "Cross,Cross,2,60"],
    )
)


def walk(planner, place):
    planner.unfold("Check the interchanges")
    return planner.field(f"Walk in minutes: {place}")


def row(planner, place):
    return planner.page.locator("#links tr", has_text=place)


def apply(planner):
    planner.press("Apply my corrections")
    expect(planner.page.locator("#links")).not_to_contain_text("not applied yet")


def download(planner, table):
    planner.unfold("Check the interchanges")
    planner.unfold("keep your corrections")
    return planner.download(f"Download the {table}").decode("utf-8-sig")


def sent(planner):
    planner.go_to_limits()
    request = planner.to_send()
    planner.follow("Timetable")
    return request


def test_a_tick_without_minutes_gives_the_usual_walk(planner):
    planner.read({"city.zip": NEAR})
    planner.field("Riders can change: Forge – Market").check()
    walk(planner, "Cross").fill("")
    request = sent(planner)
    assert (walk_in(request, "Forge", "Market"), walk_in(request, "Cross")) == (500, "usual")
    expect(walk(planner, "Forge – Market")).to_have_value("8:20")
    expect(walk(planner, "Cross")).to_have_attribute("placeholder", "3")


def test_a_walks_file_is_overruled(planner):
    walks = "station,to_station,walk_s,forbidden\nCross,,,true\nPort,Quay,400,"
    planner.read({"town.zip": FEED, "mine.csv": walks})
    walk(planner, "Port – Quay").fill("")
    planner.field("Riders can change: Cross").check()
    request = sent(planner)
    assert (walk_in(request, "Port", "Quay"), walk_in(request, "Cross")) == (220, "usual")


def test_corrections_belong_to_the_network_and_not_to_a_files_name(planner):
    header, *rows = TIMETABLE.splitlines(keepends=True)
    red, blue = ("".join([header, *some]) for some in (rows[:3], rows[3:]))
    planner.read({"red.csv": red, "blue.csv": blue})
    walk(planner, "Cross").fill("4")
    for again in ({"red.csv": red.replace("23:40", "23:39")}, {"renamed.csv": blue}):
        planner.read(again)
        assert walk_in(sent(planner), "Cross") == 240
    expect(planner.field("Your files").get_by_role("listitem")).to_have_count(2)


def test_another_city_does_not_inherit_them(planner):
    planner.read({"gtfs.zip": FEED})
    walk(planner, "Cross").fill("4")
    planner.read({"gtfs.zip": ANOTHER_CITY})
    planner.sees("This is another network")
    assert walk_in(sent(planner), "Cross") == "usual"
    planner.read({"gtfs.zip": FEED})
    assert walk_in(sent(planner), "Cross") == 240


def test_one_for_a_line_that_is_left_out_says_so_and_waits(planner):
    planner.read({"town.zip": FEED})
    walk(planner, "Port – Quay").fill("4")
    planner.unfold("How to read them")
    for routes, walk_s in (("Red,Blue", "closed"), ("", 240)):
        planner.page.locator("#routes").fill(routes)
        planner.press("Read the files again")
        expect(planner.page.locator("#found-name")).to_be_focused()
        unused = row(planner, "Quay").get_by_text("This correction is not used")
        expect(unused).to_be_visible(visible=bool(routes))
        assert walk_in(sent(planner), "Port", "Quay") == walk_s


def test_a_correction_overrides_the_walk_in_the_pages_own_transfers(planner):
    planner.read({"city.zip": NEAR})
    planner.read({"flows.csv": download(planner, "transfers").replace(",60,", ",75,")})
    expect(row(planner, "Cross")).to_contain_text("your transfer counts use 1 min 15 s")
    walk(planner, "Cross").fill("6")
    assert {each["walk_s"] for each in sent(planner)["transfers"]} == {360}
    expect(row(planner, "Cross")).not_to_contain_text("transfer counts")


def test_the_later_of_a_correction_and_a_file_wins(planner):
    planner.read({"town.zip": FEED})
    walk(planner, "Cross").fill("4")
    walk(planner, "Port – Quay").fill("5")
    planner.read({"walks.csv": download(planner, "walks").replace(",240,", ",420,")})
    assert walk_in(sent(planner), "Cross") == 420
    expect(planner.page.locator("#interchanges-count")).to_contain_text("1 not used")
    walk(planner, "Cross").last.fill("1")
    request = sent(planner)
    assert (walk_in(request, "Cross"), walk_in(request, "Quay", "Port")) == (60, 300)
    expect(row(planner, "Cross")).to_have_count(1)


def test_a_near_pair_is_one_row_for_both_ways(planner):
    planner.read({"city.zip": NEAR})
    for minutes in (4, 5):
        walk(planner, "Forge – Market").fill(str(minutes))
        apply(planner)
        expect(row(planner, "Market")).to_have_count(1)
    request = sent(planner)
    assert walk_in(request, "Forge", "Market") == walk_in(request, "Market", "Forge") == 300


def test_guesses_stay_guesses_in_an_unedited_file(planner):
    planner.read({"town.zip": FEED})
    shown = planner.page.locator("#links").inner_text()
    planner.read({"walks.csv": download(planner, "walks")})
    assert planner.page.locator("#links").inner_text() == shown
    expect(planner.page.locator("#interchanges-count")).to_have_text("1 to check")


def test_a_walk_that_cannot_be_read_is_refused_and_not_used(planner):
    planner.read({"town.zip": FEED})
    for typed in ("2:75", "12:5", "180"):
        walk(planner, "Cross").clear()
        walk(planner, "Cross").press_sequentially(typed)
        planner.press("Next: set the limits")
        expect(walk(planner, "Cross")).to_be_focused()
        assert "Write minutes" in planner.fault_of(walk(planner, "Cross"))
    planner.follow("Limits")
    planner.page.wait_for_url("**/#network")
    planner.page.reload()
    expect(walk(planner, "Cross")).to_have_value("180")
    walk(planner, "Cross").fill("180 s")
    assert walk_in(sent(planner), "Cross") == 180


def test_platforms_are_named_by_their_trains(planner):
    walks = "station,from_line,from_platform,to_line,walk_s\nCross,Red,{},Blue,99"
    planner.go_to_limits({"town.zip": FEED})
    stops = planner.to_send()["lines"][0]["directions"][0]["stops"]
    planner.follow("Timetable")
    planner.read({"mine.csv": walks.format(stops[1]["platform"])})
    named = f"Cross Blue to Hill – Red to {stops[-1]['station']}"
    expect(walk(planner, named)).to_have_value("1:39")
    expect(planner.page.locator("#links")).not_to_contain_text("platform")

    # Red and Blue share their track through Hub, where Green is nearer to one of its platforms.
    trips = {
        "Red r": "a 23:00, X 23:03, Hub 23:06, Z 23:09, b 23:12",
        "Red back": "b 23:00, Z 23:03, Hub 23:06, X 23:09, a 23:12",
        "Blue b": "c 23:05, X 23:08, Hub 23:11, Z 23:14, d 23:17",
        "Green g": "e 23:00, Hub 23:05, f 23:10",
    }
    shared = imported(gtfs=feed(trips))["lines"][0]["directions"][0]["stops"]
    walks = f"station,from_platform,walk_s\nHub,{shared[2]['platform']},99"
    planner.read({"town.zip": zipped(feed(trips)), "mine.csv": walks})
    expect(planner.page.locator("#links")).to_contain_text("Red, Blue towards Z")
