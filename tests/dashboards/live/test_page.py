"""The dashboard in real Chromium."""

import json
import re
import shutil
import zipfile

import pytest

import railslot
from railslot.clock import format_duration
from railslot.wording import money, percent
from tests.scenario.gtfs import feeds

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=90_000)  # Kernels may have to be compiled.


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def step(page, times=1):
    for _ in range(times):
        before = page.inner_text(".clock")
        click(page, "Step")
        expect(page.locator(".clock")).not_to_have_text(before)


def enter(page, label, value):
    field = page.get_by_label(label, exact=True).first
    field.fill(value)
    field.press("Enter")


def show(page, view, sign):
    """Opens a view, and waits for a text of its own and for its figures."""
    page.get_by_role("tab", name=view).click()
    expect(page.locator("main")).to_contain_text(sign)
    expect(page.locator(".live-plot[aria-busy=true]")).to_have_count(0)


def upload(page, *paths):
    page.locator("input[type=file]").set_input_files(paths)


def open_folder(page, folder):
    upload(page, *folder.iterdir())
    expect(page.locator("h1")).to_have_text(folder.name)


def download(page, name, folder):
    with page.expect_download() as started:
        click(page, name)
    with zipfile.ZipFile(started.value.path()) as archive:
        archive.extractall(folder)


def figures_of(summary):
    return [
        percent(summary["punctuality"], 1),
        format_duration(summary["total_delay_s"]),
        money(summary["delay_cost"]),
        f"{summary['negotiations']:,}",
        money(summary["payments"]),
    ]


def headlines(page):
    return page.locator("main > .headlines strong")


def test_downloaded_scenario_gives_the_numbers_on_the_page(open_tab, command, tmp_path):
    page = open_tab()
    page.get_by_label("Each step").select_option("3600")
    show(page, "Map", "no train is under way")
    step(page, 9)
    expect(page.locator("figure h3")).to_contain_text(re.compile(r"At 09:00, \d\d trains"))
    page.get_by_label("Payment").select_option("first-price")
    enter(page, "Blocks asked, N", "8")
    enter(page, "Seed", "3")
    expect(page.locator(".command")).to_contain_text("--seed 3")
    expect(page.locator(".clock")).to_have_text("09:00")

    show(page, "What if", "Closed for")
    click(page, "Delay it")
    click(page, "Close it")
    click(page, "Close it")
    expect(page.locator("main")).to_contain_text("is held 30 min")
    expect(page.get_by_text("is closed from 09:00 to 10:00")).to_have_count(1)
    expect(page.locator("main")).to_contain_text("Every train has the same delay")
    step(page)
    expect(page.locator("figure h3")).to_contain_text("more delay for")
    show(page, "Diagram", "The upright line is now")
    assert page.locator(".scatterlayer .js-line").count() > 20

    click(page, "Run to the end")
    expect(page.locator("main")).to_contain_text(re.compile(r"(\d{3}) of \1 trains have arrived"))
    download(page, "Scenario", tmp_path)
    download(page, "Results", tmp_path)
    assert command(*page.inner_text(".command").split()[1:])[0] == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    expect(headlines(page)).to_have_text(figures_of(summary))
    ran, shown = (railslot.load_results(tmp_path / name) for name in ("out", "results"))
    assert ran.stops.equals(shown.stops)
    assert {"incident", "closure"} <= set(ran.disturbances["kind"])
    assert ran.scenario.settings.market.request_blocks == 8

    click(page, "Reset")
    expect(page.locator("main")).to_contain_text(re.compile(r"(?<!\d)0 of \d+ trains have"))
    expect(headlines(page)).to_have_text(["100%", "0 s", "0", "0", "0"])


def test_what_ifs_are_taken_back(open_tab, cases):
    page = open_tab()
    open_folder(page, cases / "meet")
    show(page, "What if", "Closed for")
    stories = page.locator("main li", has_text=re.compile("is held|is closed"))
    click(page, "Delay it")
    expect(stories).to_have_count(1)
    click(page, "Close it")
    expect(stories).to_have_count(2)
    click(page, "Take back the last")
    expect(stories).to_have_text([re.compile("is held")])
    click(page, "Take back all")
    expect(stories).to_have_count(0)


def test_each_tab_plays_a_model_of_its_own(open_tab):
    playing, still = open_tab(), open_tab()
    start = still.inner_text(".clock")
    click(playing, "▶")
    expect(playing.locator(".clock")).not_to_have_text(start)
    click(playing, "❚❚")
    playing.get_by_label("Mechanism").select_option("priority")
    expect(playing.get_by_label("Payment")).to_have_count(0)
    expect(still.locator(".clock")).to_have_text(start)
    still.get_by_label("Each step").select_option("60")
    step(still)
    expect(still.locator(".clock")).to_have_text(start[:-1] + "1")
    expect(still.get_by_label("Mechanism")).to_have_value("auction")


@pytest.mark.every_environment
def test_contest_and_comparison_are_as_worked_by_hand(open_tab, cases):
    page = open_tab()
    open_folder(page, cases / "meet")
    show(page, "Market", "No slot has been contested")
    click(page, "Run to the end")
    expect(page.locator("main")).to_contain_text("Y bids 30.00 to save 3 min, and X bids 17.00")
    bids = page.locator("table").first.locator("td.number")
    expect(bids).to_have_text(["0.00", "30.00", "30.00", "17.00", "5.00", "22.00", "17.00", ""])

    show(page, "Compare", "From A to B")
    page.locator("main").get_by_label("Mechanism").select_option("first-come")
    costs = page.locator("tr", has_text="of delay cost").locator("td.number")
    expect(costs).to_have_text(["22", "35"])
    expect(page.locator("main")).to_contain_text("3 min more delay for 1 train, and 17 min less")


def test_comparison_says_what_cannot_respond(open_tab, cases):
    page = open_tab()
    open_folder(page, cases / "meet")
    show(page, "Compare", "From A to B")
    main = page.locator("main")
    expect(main).not_to_contain_text("cannot respond")
    main.get_by_label("Mechanism").select_option("auction")
    expect(main).to_contain_text("the same policy")
    main.get_by_label("Payment").select_option("first-price")
    expect(main).to_contain_text("the payment rule moves money, but no train")
    expect(page.locator("tr", has_text="of delay cost")).to_contain_text("cannot respond")
    expect(page.locator("tr", has_text="paid for slots")).not_to_contain_text("cannot respond")


def test_comparison_of_different_days_says_so(open_tab, cases, tmp_path):
    railslot.load_scenario(cases / "meet", settings={"days": 3}).save(tmp_path / "meet")
    page = open_tab()
    open_folder(page, tmp_path / "meet")
    show(page, "Compare", "From A to B")
    click(page, "Run to the end")
    expect(page.locator(".clock")).to_contain_text("Day 3 of")
    expect(page.get_by_text("These are days")).to_have_count(0)
    page.locator("main").get_by_label("Days to learn").fill("2")
    page.keyboard.press("Enter")
    expect(page.locator("main")).to_contain_text("These are days 3 and 2.")


def test_view_stays_open_while_other_tabs_come_and_go(open_tab, url):
    page = open_tab()
    chosen = page.get_by_role("tab", selected=True)
    show(page, "What if", "Closed for")
    page.get_by_label("Open an example").select_option("red-line")
    expect(page.get_by_role("tab", name="Line control")).to_be_visible()
    expect(chosen).to_have_text("What if")
    show(page, "Line control", "Step on")
    page.get_by_label("Open an example").select_option("corridor")
    expect(chosen).to_have_text("Diagram")
    show(page, "Freight", "Step on")
    assert page.url == url


def test_bad_input_leaves_the_run_as_it_was(open_tab, cases, tmp_path):
    page = open_tab()
    step(page)
    problem, before = page.locator(".notice.alarm"), page.inner_text(".clock")
    broken = shutil.copytree(cases / "meet", tmp_path / "broken")
    (broken / "stations.csv").write_text("station,tracks\nA,<b>two</b>\nB,2\n")
    upload(page, *broken.iterdir())
    expect(problem).to_contain_text("changed. stations.csv, line 2, column tracks")
    expect(problem).to_contain_text("<b>two</b>")
    (tmp_path / "empty.zip").touch()
    upload(page, tmp_path / "empty.zip")
    expect(problem).to_contain_text("empty.zip: this cannot be read as a zip")
    share = page.get_by_label("Share delayed").input_value()
    enter(page, "Share delayed", "7")
    expect(problem).to_contain_text("Share delayed: this cannot be '7'")
    expect(page.get_by_label("Share delayed")).to_have_value(share)
    expect(page.locator("h1")).to_have_text("corridor")
    expect(page.locator(".clock")).to_have_text(before)
    step(page)

    upload(page, feeds.write(tmp_path, feeds.tables()))
    expect(page.locator("main")).to_contain_text("0 of 1 train")
    expect(problem).to_have_count(0)


def test_open_feed_is_read_again_as_its_options_change(open_tab, tmp_path):
    page = open_tab()
    upload(page, feeds.write(tmp_path, feeds.tables()))
    expect(page.locator("h1")).to_have_text("Northern 2024-03-01")
    show(page, "Compare", "One carrier runs every train, so it orders them itself")
    page.get_by_text("How to read an uploaded feed").click()
    page.get_by_label("Day of service").press_sequentially("03092024", delay=30)
    expect(page.locator("h1")).to_have_text("Northern 2024-03-09")


def test_clock_goes_to_a_typed_time_and_a_reset_in_play_goes_to_the_start(open_tab):
    page = open_tab()
    clock = page.locator(".clock")
    for typed, shown in (("9:05", "09:05"), ("3 am", "03:00")):
        enter(page, "Go to, H:MM", typed)
        expect(clock).to_have_text(shown)
    click(page, "▶")
    expect(clock).not_to_have_text("03:00")
    click(page, "Reset")
    expect(page.get_by_role("button", name="▶")).to_be_visible()
    page.wait_for_timeout(1000)  # for any step of Play's that is still to come
    expect(clock).to_have_text("00:00")


def test_answer_that_comes_late_leaves_what_is_being_typed(open_tab):
    page = open_tab()
    clock, field = page.locator(".clock"), page.get_by_label("Go to, H:MM")
    enter(page, "Go to, H:MM", "20:00")
    field.fill("3 am")
    # The answer has come once a later step shows. A real click would take the focus.
    page.get_by_role("button", name="Step", exact=True).dispatch_event("click")
    expect(clock).to_have_text(re.compile("20:(?!00)"))
    assert field.input_value() == "3 am"
    field.press("Enter")
    expect(clock).to_have_text("03:00")
    expect(field).to_have_value("")


def test_names_stay_text(open_tab, cases, tmp_path):
    x, red, here = "<i>{{ 1+1 }}</i>", "<b>R&amp;D %{x}</b>", "<u>$A$</u>"
    meet = railslot.load_scenario(cases / "meet", settings={"name": "<s>meet</s>"})
    renamed = {name: getattr(meet, name) for name in ("trains", "timetable", "incidents")}
    meet.with_tables(
        stations=meet.stations.assign(name=[here, "B"]),
        **{name: table.replace({"X": x, "Red": red}) for name, table in renamed.items()},
    ).save(tmp_path / "odd")
    page = open_tab()
    upload(page, shutil.make_archive(tmp_path / "odd", "zip", tmp_path, "odd"))
    expect(page.locator("h1")).to_have_text("<s>meet</s>")
    show(page, "What if", x)
    click(page, "Delay it")
    expect(page.locator("main")).to_contain_text(f"{x} is held 30 min at {here}")
    step(page)
    for view, sign in (("Diagram", "upright"), ("Compare", "From A"), ("Map", "under way")):
        show(page, view, sign)
        expect(page.locator(".live-plot").first).to_contain_text(red)
        assert page.locator(".live :is(b, u, s, i:not(.v-icon))").count() == 0
    page.locator(".scatterlayer .point").last.hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text(f"{x}, {red}At {here}")


@pytest.mark.parametrize(
    ("example", "view", "control", "finding"),
    [
        ("corridor", "Freight", "Yard policy", "tracks held cars"),
        ("commute", "Passengers", "Peak surcharge", "The fullest train"),
        ("red-line", "Line control", "Line control", "the longest gap"),
    ],
)
def test_part_has_a_live_view_and_a_control_where_it_applies(
    open_tab, example, view, control, finding
):
    page = open_tab()
    page.get_by_label("Open an example").select_option(example)
    expect(page.locator("h1")).to_have_text(example)
    expect(page.get_by_label(re.compile("Yard policy|Peak surcharge|Line control"))).to_have_count(
        1 + (example == "red-line")  # which has passengers too
    )
    expect(page.get_by_label(control)).to_be_visible()
    show(page, view, "Step on")
    page.get_by_label("Each step").select_option("1800")
    while page.get_by_text("Step on").count():
        step(page)
    expect(page.locator("figure h3")).to_contain_text(finding)
    expect(page.locator("main h2")).to_have_count(0)
    click(page, "Finish the day")
    expect(page.locator("main h2").first).to_contain_text(view)
    expect(page.locator(".live-plot[aria-busy=false] .trace").first).to_be_attached()


def test_finished_study_opens(open_tab, cases, tmp_path):
    shutil.copytree(cases / "meet", tmp_path / "meet")
    (tmp_path / "rules.toml").write_text(
        'format = 1\nscenario = "meet"\nreplications = 2\n'
        '[variants.auction]\n[variants.queue]\nmarket.mechanism = "first-come"\n'
    )
    railslot.run_study(tmp_path / "rules.toml", workers=0, out=tmp_path / "done")
    page = open_tab()
    upload(page, shutil.make_archive(tmp_path / "done", "zip", tmp_path, "done"))
    expect(page.locator("main h2").first).to_have_text("rules")
    expect(page.locator(".live-plot[aria-busy=false]").first).to_contain_text("queue")
    expect(page.locator("h1")).to_have_text("corridor")
