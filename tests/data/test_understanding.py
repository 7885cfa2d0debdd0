"""Working out a table from its values: the right result, at once or from a call that the message offers."""

import datetime as dt

import numpy as np
import openpyxl
import pytest
from made_up_logs import attempt, calls_in, made_up_log, means

import qtheory as qt
from qtheory.data import workbooks


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "log.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return tmp_path / "log.csv"

    return write


@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 700), marks=pytest.mark.exhaustive)], ids=len)
def test_no_generated_log_is_misread_and_usual_names_always_read_at_once(tmp_path, seeds):
    at_once = 0
    for seed in seeds:
        truth, (has_usual_names, *form) = made_up_log(path := tmp_path / "log.csv", seed)
        log, said = attempt(path)
        assert means(log) == pytest.approx(truth, abs=0.01) if means(log) else not has_usual_names, (seed, form, said)
        assert all(attempt(path, **arguments)[0] for _, arguments in calls_in(said)[:2]), "an offered call fails"
        at_once += bool(means(log))
    assert at_once > 0.85 * len(seeds)


# The waits are 0, 40 and 50 s, and the services 100, 70 and 130 s.
SAME_THREE = {
    "unknown names, out of order": "Ketten;Kilép;Belép;Sorra kerül / 2;8:01:40;8:00:00;8:00:00 / 1;8:02:50;8:01:00;8:01:40 / 4;8:05:00;8:02:00;8:02:50",
    "lengths told apart by the queue": "óra,x,y / 8:00:00,0:01:40,0:00:00 / 8:01:00,0:01:10,0:00:40 / 8:02:00,0:02:10,0:00:50",
    "offsets from the arrival": "t,Answered s,Ended s,Talk time / 900,0,100,100 / 960,40,110,70 / 1020,50,180,130",
    "rivals that a spare column decides": "arrival,ring_start,talk_start,end,talked_s / 8:00:00,8:00:00,8:00:00,8:01:40,100 / 8:01:00,8:01:05,8:01:40,8:02:50,70 / 8:02:00,8:02:09,8:02:50,8:05:00,130",
    "a later moment that is no part of it": "arrival,start,departure,billed / 0,0,100,900 / 60,100,170,990 / 120,170,300,1200",
    "a unit that the departure shows": "arrival,wait,service,departure / 8:00:00,0,100000,8:01:40 / 8:01:00,40000,70000,8:02:50 / 8:02:00,50000,130000,8:05:00",
    "dates beside their times": "nap,be,nap2,sor,nap3,ki / 2025-01-31,23:58:00,2025-01-31,23:58:00,2025-01-31,23:59:40 / 2025-01-31,23:59:00,2025-01-31,23:59:40,2025-02-01,00:00:50 / 2025-02-01,00:00:00,2025-02-01,00:00:50,2025-02-01,00:03:00",
    "columns for each server": "arrival,A start,A end,B start,B end / 0,0,100,, / 60,,,100,170 / 120,170,300,,",
    "minutes and seconds apart": "Arrival min,Arrival sec,Start min,Start sec,End min,End sec / 0,0,0,0,1,40 / 1,0,1,40,2,50 / 2,0,2,50,5,0",
    "steps of jobs": "JobID|Submit|Start|End / 7|0|0|100 / 7.batch|0|0|100 / 8|60|100|170 / 8.0|100|100|170 / 9|120|170|300",
    "a dash for no wait": "arrival,wait_s,service_s / 8:00:00,-,100 / 8:01:00,40,70 / 8:02:00,50,130",
    "a call's duration": "calldate,duration,billsec / 2025-03-01 08:00:00,100,100 / 2025-03-01 08:01:00,110,70 / 2025-03-01 08:02:00,180,130",
    "a column with no name": "be,,ki / 8:00:00,8:00:00,8:01:40 / 8:01:00,8:01:40,8:02:50 / 8:02:00,8:02:50,8:05:00",
    "many other columns": "f," * 60 + "Code,End,Start,Submit / " + " / ".join("x," * 60 + f"0:0,{times}" for times in ["8:01:40,8:00:00,8:00:00", "8:02:50,8:01:40,8:01:00", "8:05:00,8:02:50,8:02:00"]),
}  # fmt: skip


@pytest.mark.parametrize("name", SAME_THREE)
def test_read_at_once(file, name):
    log, said = attempt(file(SAME_THREE[name]))
    assert log, said
    assert (list(log.waits), list(log.service_times)) == ([0, 40, 50], [100, 70, 130])


def test_several_readings_are_each_shown_with_what_they_give(file):
    path = file("be,ki / 8:00:00,8:01:40 / 8:01:10,8:02:50 / 8:02:00,8:05:00")
    log, said = attempt(path)
    assert not log and "mean wait 126.7" in said and "mean response 126.7" in said
    assert sorted(list(arguments) for _, arguments in calls_in(said)) == [
        ["arrival", "departure"],
        ["arrival", "start"],
    ]
    assert all("arrival" not in arguments for _, arguments in calls_in(attempt(path, arrival="be")[1]))


def test_an_offer_settles_all_that_is_open_and_repeats_nothing(file):
    path = file("date,arrival,wait / 03/04/2025,9:00,1:30 / 04/04/2025,9:07,0:45 / 04/04/2025,9:20,2:10")
    calls = calls_in(attempt(path)[1])
    assert len(calls) == 3 and all(attempt(path, **arguments)[0] for _, arguments in calls)
    assert "Say dayfirst=True or dayfirst=False" in attempt(path)[1]
    assert [arguments for _, arguments in calls_in(attempt(path, durations="mm:ss")[1])] == [
        {"dayfirst": True},
        {"dayfirst": False},
    ]


def test_a_moment_between_arrival_and_departure_is_not_made_the_start_without_evidence(file):
    path = file("arrival,touched,departure / 0,41,100 / 60,163,170 / 120,133,300 / 200,377,390 / 290,301,444")
    for arguments in ({}, {"arrival": "arrival", "departure": "departure"}):
        log, said = attempt(path, **arguments)
        assert log.starts is None and calls_in(said)[0][1]["start"] == "touched"


def test_readings_that_come_a_little_late_are_still_readings(file):
    rows = [f"{1_741_943_400 + 300 * n + n * n % 23},{5 * (n % 7)}" for n in range(20)]
    assert "readings" in attempt(file(" / ".join(["timestamp,wait_minutes", *rows])))[1]


def test_a_wrong_name_is_answered_with_the_call_that_works(file):
    path = file("in,at desk,out / 8:00:00,8:00:00,8:01:40 / 8:01:00,8:01:40,8:02:50 / 8:02:00,8:02:50,8:05:00")
    for mistake in ({"service": "at desk"}, {"start": "at dsek"}):
        log, said = attempt(path, **mistake)
        assert not log and means(attempt(path, **mistake | calls_in(said)[0][1])[0]) == (30, 100)


def test_a_spare_column_that_disagrees_is_pointed_out(file):
    rows = "0,0,100,0 / 60,100,170,40 / 120,170,300,50 / 200,300,320,100 / 310,320,400,10 / 330,400,420,700"
    assert "Line 7: 'wait_s' disagrees" in attempt(file(f"arrival_s,start_s,end_s,wait_s / {rows}"))[1]
    path = file("a,d,w,s / 9:00,9:03,5,9 / 9:01,9:07,1,1 / 9:06,9:11,7,3")
    log, said = attempt(path, arrival="a", departure="d", wait="w", service="s")
    assert not log and "contradicts" in said


def test_a_displayed_log_shows_how_it_was_read(file):
    log, _ = attempt(file("Time,<b>Wait</b> (min),Talk (s) / 9:00:00,0,50 / 9:00:20,0.5,60 / soon,1,1 / 9:04:00,0,9"))
    for shown in (repr(log), log._repr_html_()):
        assert all(words in shown for words in ("time of day", "in min", "Talk (s)", "Line 4: a time that cannot"))
    assert log.account[1].rows[1] == [3, 20, 30, 60] and "<b>" not in log._repr_html_()


@pytest.mark.parametrize(
    ("text", "cause", "offered"),
    [
        ("arrival,service / 3,2 / 1,1.5 / 4,2 / 0.5,1 / 5,3 / 2,2 / 1,1", "gaps", {"gap": "arrival"}),
        ("Aika;Kpl / 8:00;4 / 8:30;9 / 9:00;7 / 9:30;2", "counts", {}),
        ("Slot,Calls / 8:00-8:30,4 / 8:30-9:00,9 / 9:00-9:30,7", "counts", {}),
        ("from,to,calls / 8:00,8:30,4 / 8:30,9:00,9 / 9:00,9:30,7 / 9:30,10:00,7", "counts", {}),
        ("Gate,Time,Wait (min) / A,8:00,5 / B,8:00,9 / A,8:10,5 / B,8:10,7 / A,8:20,4 / B,8:20,9", "readings", None),
        ("ki,mikor,mi / 7,8:00:10,be / 8,8:00:50,be / 7,8:01:15,el / 8,8:03:00,el / 9,8:04:11,be", "events", None),
        ("# till / 3.5 in1 / 9.0 in2 / 12.5 out1", "list of events", None),
        (
            "arrival,end / 2025-05-14 9:10,13:20.5 / 2025-05-14 9:17,21:05.1",
            "'end' has lost its hour",
            {"departure": False},
        ),
        ("arrival,start,departure", "no rows", None),
    ],
)
def test_what_is_no_log_of_customers(file, text, cause, offered):
    log, said = attempt(path := file(text))
    assert not log and cause in said
    assert [arguments for _, arguments in calls_in(said)[:1]] == [offered] * (offered is not None)
    assert all(function(path, **arguments).arrival_count for function, arguments in calls_in(said))


def test_appointments_at_fixed_times_are_still_customers(file):
    log, said = attempt(file("Time,Called,Left / 9:00,9:00,9:12 / 9:10,9:12,9:21 / 9:20,9:21,9:33 / 9:30,9:33,9:40"))
    assert (log.mean_wait, said) == (90, "")


def test_a_dated_row_stays_on_its_day(file):
    rows = [f"2025-06-02,{h}:{m}:00,{h}:{m}:30,{h}:{m + 5}:00" for m in (10, 12) for h in (7, 11, 16, 21)]
    log, _ = attempt(file(" / ".join(["date,arrival,start,departure", *rows])), closed_after=np.inf)
    assert (log.duration, log.servers) == (14 * 3600 + 7 * 60, 2)


def test_a_queue_that_was_there_before_is_pointed_out_again_on_replay(file):
    log, said = attempt(file("arrival,start,departure / 0,400,460 / 50,460,530 / 90,530,600"))
    assert "found people ahead" in said
    with pytest.warns(qt.LogWarning, match="found people ahead"):
        assert qt.replay(log, 1).mean_wait == pytest.approx((0 + 10 + 40) / 3)


@pytest.mark.parametrize(
    "text",
    [
        "arrival,start,departure / 9:00:00,9:00:10,9:01:00 / 9:01:10,0:00:00,0:00:00 / 9:02:00,9:02:30,9:03:00 / 9:04:40,9:05:00,9:06:00",
        "arrival,start,departure / 100,110,160 / 170,-1,-1 / 220,250,280 / 380,400,460",
        "arrival,start,departure / 100,110,160 / 170,left, / 220,250,280 / 380,400,460",
        "arrival,wait_s,talk_s / 9:00:00,10,50 / 9:01:10,, / 9:02:00,30,30 / 9:04:40,20,60",
        "arrival,wait_s,talk_s,Answered / 9:00:00,10,50,Y / 9:02:00,30,30,Y / 9:04:40,20,60,Y / 9:05:30,,,N",
        "arrival,start,end / 2025-03-01 09:00:00,2025-03-01 09:00:10,2025-03-01 09:01:00 / 2025-03-01 09:01:10,1970-01-01 00:00:00,0000-00-00 00:00:00 / 2025-03-01 09:02:00,2025-03-01 09:02:30,2025-03-01 09:03:00 / 2025-03-01 09:04:40,2025-03-01 09:05:00,2025-03-01 09:06:00",
    ],
    ids=["zero clock", "minus one", "a word", "blanks", "labelled", "old dates"],
)
def test_the_unserved_count_although_their_patience_is_unknown(file, text):
    log, said = attempt(file(text))
    assert (log.arrival_count, log.prob_abandon, log.mean_wait) == (4, 0.25, 20) and "patience is unknown" in said
    assert log.busy_time == pytest.approx(140)
    for measure in (lambda: log.mean_in_queue, lambda: log.mean_in_system, lambda: qt.estimate(log).abandon_rate):
        with pytest.raises(qt.NotAvailableError, match="patience"):
            measure()


@pytest.mark.parametrize("labels", [("done", "abandoned"), ("kész", "letette")])
def test_a_wait_with_no_service_is_a_customers_patience(file, labels):
    rows = "9:00:00,10,50,{0} / 9:00:20,25,0,{1} / 9:02:00,30,30,{0} / 9:02:10,15,0,{1} / 9:04:40,20,60,{0}".format(
        *labels
    )
    log, said = attempt(file(f"arrival,wait_s,talk_s,how / {rows}"))
    assert (log.prob_abandon, qt.estimate(log).abandon_rate, said) == (0.4, pytest.approx(2 / 100), "")


def test_those_still_there_count_until_the_end_of_their_own_sitting(file):
    day = ["0,0,100", "40,100,150", "120,150,", "200,,"]
    log, said = attempt(
        file(" / ".join(["day,arrival,start,departure", *(f"{d},{row}" for d in (1, 2) for row in day)]))
    )
    assert (log.arrival_count, log.completions, log.unfinished, log.duration) == (8, 4, 4, 400) and "unfinished" in said
    assert (log.area, log.utilization, log.prob_abandon) == pytest.approx((2 * (100 + 110 + 80), 1, 0))
    assert list(qt.replay(log, 1).waits) == [0, 60] * 2


def test_open_tickets_count_and_what_the_file_cannot_give_is_not_zero(file):
    rows = [f"{10 * n + n % 3},{'' if n % 4 == 1 else 10 * n + 15}" for n in range(40)]
    log, _ = attempt(file(" / ".join(["Arrival,Closed", *rows])))
    assert (log.arrival_count, log.unfinished) == (40, 10)
    for measure in ("prob_abandon", "prob_blocked", "mean_wait"):
        with pytest.raises(qt.NotAvailableError):
            getattr(log, measure)


def test_one_missed_departure_is_an_arrival_and_leaves_the_arrays_in_step(file):
    rows = [f"{70 * n + n % 5},{70 * n + 5},{'' if n == 3 else 70 * n + 55}" for n in range(30)]
    log, said = attempt(file(" / ".join(["arrival,start,departure", *rows])))
    assert (log.arrival_count, len(log.arrivals), len(log.service_times), log.servers) == (30, 29, 29, 1)
    assert qt.estimate(log).rows[0][-1] == 29 and "Line 5: a time is missing" in said


def test_an_access_log_in_either_format(file):
    line = '203.0.113.5 - ann [0{}/Mar/2025:{} +0100] "GET /a,b HTTP/1.1" 200 51'
    lines = [line.format(1, "23:59:50"), line.format(2, "00:00:05") + ' "-" "Bot [1], x"', line.format(1, "23:59:58")]
    assert list(qt.read_log(file("\n".join(lines))).arrivals) == [0, 8, 15]


def test_a_workbooks_cells_read_as_they_look(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Till"
    values = [dt.datetime(2025, 3, 1), dt.datetime(2025, 3, 1, 9, 5, 1, 500_000), dt.time(1, 30), dt.time(1, 30)]
    values += [dt.time(9, 0, 7), dt.timedelta(hours=25, seconds=3), 930, 2.5, "text", None, True]
    for column, value in enumerate(values, 2):
        book.active.cell(3, column, value)
    book.active["D3"].number_format, book.active["H3"].number_format = "h:mm", "0000"
    book.save(tmp_path / "log.xlsx")

    def read():
        with workbooks.opened("log.xlsx", (tmp_path / "log.xlsx").read_bytes(), None) as pages:
            return list(pages["Till"])[2][1:]

    expected = [
        "2025-03-01 00:00:00",
        "2025-03-01 09:05:01.500000",
        "01:30",
        "01:30:00",
        "09:00:07",
        "25:00:03",
        "0930",
        "2.5",
        "text",
        "",
        "True",
    ]
    assert read() == expected
