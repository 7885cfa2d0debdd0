"""One small log in many forms. Waits are 0, 20, 55, 0, 35 and 70 s; responses 50, 90, 95, 65, 110 and 100 s."""

import datetime as dt
import math
import zipfile

import numpy as np
import openpyxl
import pytest
from examples import exactly
from hypothesis import given
from hypothesis import strategies as st

import qtheory as qt
from qtheory import limits

pytestmark = pytest.mark.filterwarnings("error::qtheory.errors.LogWarning")
EVENTS = [(0, 0, 50), (30, 50, 120), (65, 120, 160), (200, 200, 265), (230, 265, 340), (270, 340, 370)]
HEADER = "arrival,start,departure"


def at(seconds, origin="2025-03-14 09:10:00"):
    return dt.datetime.fromisoformat(origin) + dt.timedelta(seconds=seconds)


def rows(write, separator=","):
    return "\n".join(separator.join(map(str, write(*event))) for event in EVENTS) + "\n"


def each(form, origin="2025-03-14 09:10:00", separator=","):
    return rows(lambda *event: [at(time, origin).strftime(form) for time in event], separator)


def watch(seconds, mark=":"):
    return f"{seconds // 60}{mark}{seconds % 60:02}"


@pytest.fixture
def read(tmp_path):
    def read(text, codec="utf-8", **arguments):
        (tmp_path / "log.csv").write_bytes(text.encode(codec))
        return qt.read_log(tmp_path / "log.csv", **arguments)

    return read


def assert_is_the_log(trace, days=1):
    assert list(trace.waits) == pytest.approx([0, 20, 55, 0, 35, 70] * days, abs=1e-3)
    assert trace.mean_response_time == exactly(85, rel=1e-6)
    assert (trace.duration, trace.utilization) == exactly([370 * days, 330 / 370], rel=1e-6)


CLOCK, ELAPSED = each("%H:%M:%S"), rows(lambda *event: event)
FORMS = {
    "elapsed seconds": f"{HEADER}\n{ELAPSED}",
    "usual names": f"Time of Arrival,Service begins,Time Service Ends\n{CLOCK}",
    "program names": f"arrivedAt,service_start_ts,DEPATURE_TIME\n{CLOCK}",
    "run together": f"arrivaltime,servicestart,serviceend\n{CLOCK}",
    "queue names": f"Joined queue,Left queue,Left\n{CLOCK}",
    "titles": f"Arrival times at the canteen\nObserver:,A. N. Other\nStart,09:10\n\n{HEADER}\n{CLOCK}",
    "a block of facts above": f"Day,2025-03-14,Tills,2\nOpened,9:00,Shut,17:00\nStaff,3,Desks,2\n{HEADER}\n{CLOCK}",
    "tabs": "arrival\tstart\tdeparture\n" + each("%H.%M.%S", separator="\t"),
    "declared separator": "sep=|\narrival|start|departure\n" + each("%H:%M:%S", separator="|"),
    "am and pm": f"{HEADER}\n" + each("%I:%M:%S %p", "2025-03-14 11:57:00").lower(),
    "twelve hours unmarked": f"{HEADER}\n" + each("%I:%M:%S", "2025-03-14 12:57:00"),
    "midnight": f"{HEADER}\n" + each("%H:%M:%S", "2025-03-14 23:58:30"),
    "french": f"{HEADER}\n" + each("%Hh%Mm%S"),
    "iso": f"{HEADER}\n" + each("%Y-%m-%dT%H:%M:%S.%fZ", "2025-12-31 23:58:00.25"),
    "day first": f"{HEADER}\n" + each("%d/%m/%Y %H:%M:%S", "2025-03-31 23:58:00"),
    "one unclear date": f"{HEADER}\n" + each("%m/%d/%Y %I:%M:%S %p", "2025-03-04 12:58:00"),
    "month names": f"{HEADER}\n" + each('"%b %d, %Y %I:%M:%S %p"'),
    "dotted dates": f"{HEADER}\n" + each("%d.%m.%Y %H.%M.%S", "2025-03-04 23:58:00"),
    "zones": f"{HEADER}\n"
    + rows(lambda a, s, d: [f"{at(a)}+00:00", f"{at(s + 3600)} +0100", f"{at(d - 19800)}-05:30"]),
    "unix time": f"{HEADER}\n" + rows(lambda *event: [1_741_943_400.5 + time for time in event]),
    "milliseconds": "arrival_ms,start_ms,end_ms\n"
    + rows(lambda *event: [f'"{1000 * t + 999_000:,}.0"' for t in event]),
    "durations": "Arrival;Waiting time (min);Service [minutes]\n"
    + rows(lambda a, s, d: [at(a).time(), (s - a) / 60, (d - s) / 60], ";").replace(".", ","),
    "units below": "Arrival,Wait,Service\n(s),(s),(s)\n" + rows(lambda a, s, d: [a, s - a, d - s]),
    "stopwatch durations": "arrival,wait,service\n" + rows(lambda a, s, d: [at(a).time(), watch(s - a), watch(d - s)]),
    "stated stopwatch": "arrival (mm.ss),start (mm.ss),end (mm.ss)\n" + rows(lambda *e: [watch(t, ".") for t in e]),
    "spelled out": "arrival,wait,service\n"
    + rows(lambda a, s, d: [at(a).time(), f"{s - a} s", f"{(d - s) // 60} min {(d - s) % 60} sec"]),
    "gaps": "Inter-arrival time,In queue,Time in system\n,0,50\n30,20,90\n35,55,95\n135,0,65\n30,35,110\n40,70,100\n",
    "service and departure": "arrival,service time,departure\n" + rows(lambda a, s, d: [a, d - s, d]),
    "spare columns": "No,Name,Service,Arrival,Queue length,Start,End,Wait\n"
    + rows(lambda a, s, d: [1, "Max", "cash", a, 3, s, d, 999]),
    "numbered and totals": "#,arrival,wait,service\n"
    + rows(lambda a, s, d: [1, a, s - a, d - s])
    + "7,,,\n,,,\n8,,0,0\nTotal,795,180,330\nMax,,70,75\n,Average,30,55\n",
    "hundredths": f"{HEADER}\n" + rows(lambda *event: [f"{watch(time + 65)}.22" for time in event]),
    "a form's own timestamp": "Timestamp,Got in line,People waiting,Service start,Service end\n"
    + rows(lambda a, s, d: [at(d + 5).time(), at(a).time(), 2, at(s).time(), at(d).time()]),
    "no telling names": f"no,a,b,c\n{rows(lambda *e: [1, *e])}",
    "no header": ELAPSED,
    "spaces": f"# the till\n{HEADER}\n{CLOCK}".replace(",", "  "),
    "a moment named as a length": "arrival,service time,end\n" + CLOCK,
    "two starts": "arrival,begin,start,end\n" + rows(lambda a, s, d: [a, a, s, d]),
    "unknown names": f"Arrived,Got to till,Served\n{CLOCK}",
    "served": f"Arrived,Served,Left\n{CLOCK}",
    "a call's names": f"start,answer,end\n{CLOCK}",
    "a unit from a spare column": "Arrival,Service time (min),Begins,Ends\n"
    + rows(lambda a, s, d: [a / 60, (d - s) / 60, s / 60, d / 60]),
    "repeated header": HEADER + "\n" + CLOCK.replace("\n", f"\n{HEADER}\n", 1),
    "newest first": "\n".join([HEADER, *reversed(each("%H:%M:%S", "2025-03-14 23:58:30").splitlines())]),
}


@pytest.mark.parametrize("name", FORMS)
def test_forms(read, name):
    assert_is_the_log(read(FORMS[name]))


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(read, codec, newline):
    text = f"Arrivée,Début,Départ\n{CLOCK}".replace("\n", newline)
    assert_is_the_log(read(text, codec, arrival="arrivee", start="Début", departure="Départ"))


@given(st.permutations(range(6)), st.sampled_from(["09:10", "23:57", "12:57"]), st.sampled_from(["%H", "%I"]))
def test_rows_in_any_order_are_read_rightly_or_asked_about(tmp_path_factory, order, origin, hours):
    lines = each(f"{hours}:%M:%S", f"2025-03-14 {origin}").splitlines()
    path = tmp_path_factory.mktemp("logs") / "log.csv"
    path.write_text("\n".join([HEADER, *(lines[i] for i in order)]))
    try:
        assert_is_the_log(qt.read_log(path))
    except ValueError as error:
        assert "same_day=True" in str(error)
    assert_is_the_log(qt.read_log(path, same_day=True))


def dated(*labels, blanks=False):
    lines = [f"{'' if blanks and i else label},{line}" for label in labels for i, line in enumerate(CLOCK.splitlines())]
    return "\n".join([f"Date,{HEADER}", *lines])


@pytest.mark.parametrize(
    "text",
    [
        dated("2025-03-14", "2025-03-17"),
        dated("12/03/2025", "13/03/2025", blanks=True),
        dated("Monday", "Tuesday"),
        f"{HEADER}\n{CLOCK}" + each("%H:%M:%S", "2025-03-14 14:00"),
        f"{HEADER}\n" + each("%H:%M:%S", "2025-03-14 22:00") + each("%H:%M:%S", "2025-03-14 07:00"),
        f"{HEADER}\n" + each("%Y-%m-%d %H:%M:%S") + each("%Y-%m-%d %H:%M:%S", "2025-03-15 09:00"),
        f"day,{HEADER}\n" + rows(lambda *event: [1, *event]) + rows(lambda *event: [2, *event]),
    ],
)
def test_closed_hours_are_not_idle_time(read, text):
    log = read(text)
    assert_is_the_log(log, days=2)
    assert "2 sessions" in repr(log)
    assert qt.estimate(log).arrival_rate == exactly(5 / 270)
    assert list(qt.replay(log, servers=1).waits) == pytest.approx(list(log.waits))


def test_a_break_can_be_kept(read):
    log = read(f"{HEADER}\n{CLOCK}" + each("%H:%M:%S", "2025-03-14 14:10"), closed_after=math.inf)
    assert log.duration == 5 * 3600 + 370


@pytest.mark.parametrize(
    ("text", "cause", "settled", "days"),
    [
        (f"{HEADER}\n" + rows(lambda *e: [watch(t + 1458, ".") for t in e]), "clock='mm:ss'", {"clock": "mm:ss"}, 1),
        (f"{HEADER}\n" + rows(lambda *e: [watch(t) for t in e]), "clock='mm:ss'", {"clock": "mm:ss"}, 1),
        (f"{HEADER}\n" + each("%H%M%S"), "time of day", {"clock": "hh:mm"}, 1),
        (f"{HEADER}\n" + rows(lambda *e: [0.375 + t / 86400 for t in e]), "Excel time", {"file_unit": "days"}, 1),
        (
            "arrival;start;end\n" + rows(lambda *e: [f"{t + 900:,}".replace(",", ".") for t in e], ";"),
            "decimal=",
            {"decimal": ",", "file_unit": "s"},
            1,
        ),
        (dated("03/04/2025", "04/04/2025"), "dayfirst=", {"dayfirst": True}, 2),
        (f"{HEADER}\n{CLOCK}{CLOCK}", "line 8.*same_day=False", {"same_day": False}, 2),
    ],
)
def test_what_is_ambiguous_names_the_argument_that_settles_it(read, text, cause, settled, days):
    with pytest.raises(ValueError, match=cause):
        read(text)
    assert_is_the_log(read(text, **settled), days)


def test_units(read):
    assert read(f"{HEADER}\n{CLOCK}", unit="min").mean_wait == exactly(0.5)
    with pytest.raises(ValueError, match="file_unit"):
        read(f"{HEADER}\n{ELAPSED}", unit="min")
    assert read(f"{HEADER}\n{ELAPSED}", unit="min", file_unit="min").mean_wait == exactly(30)
    with pytest.warns(qt.LogWarning, match="read as seconds"):
        assert_is_the_log(read("arrival,wait,service\n" + rows(lambda a, s, d: [at(a).time(), s - a, d - s])))
    assert read(f"{HEADER}\n9:00,9:02,9:05\n9:03,9:05,9:09").mean_wait == 120


def test_bad_rows_are_left_out_under_one_warning(read):
    bad = "09:20:00,09:19:00,09:21:00\n09:22:00,soon,09:25:00\n09:23:00,09:23:00,09:61:00\n"
    with pytest.warns(qt.LogWarning) as caught:
        assert_is_the_log(read(f"{HEADER}\n{CLOCK}{bad}"))
    assert [str(warning.message) for warning in caught] == [
        "3 of the 9 rows of log.csv were left out. Lines 9, 10: a time that cannot be read. "
        "Line 8: impossible, with time running backwards."
    ]


def test_partial_logs(read):
    arrivals = read("Timestamp\n" + rows(lambda a, s, d: [at(a)]))
    assert qt.estimate(arrivals).arrival_rate == exactly(5 / 270)
    with pytest.raises(qt.NotAvailableError):
        qt.replay(arrivals, 1)
    textbook = read("gap;service\n0;50\n30;70\n35;40\n135;65\n30;75\n40;30")
    with pytest.raises(qt.NotAvailableError, match="when service started"):
        _ = textbook.mean_wait
    assert_is_the_log(qt.replay(textbook, servers=1))
    assert qt.replay(textbook, servers=2).mean_wait == 0
    assert list(read("gap (s)\n0,5\n1,25\n2,5").arrivals) == [0, 1.25, 3.75]


def test_customers_who_gave_up(read):
    log = read(f"{HEADER}\n{ELAPSED}280,,300\n", gave_up=True)
    assert (log.prob_abandon, qt.estimate(log).abandon_rate) == exactly([1 / 7, 1 / 200])


def test_an_empty_date_column_does_not_hide_a_second_day(read):
    with pytest.raises(ValueError, match="same_day"):
        read(dated("", ""))
    assert_is_the_log(read(dated("", ""), same_day=False), days=2)
    assert_is_the_log(read(dated("2025-03-14", "2025-03-15", blanks=True).replace("\n,", "\nditto,")), days=2)


def test_minutes_and_seconds_that_pass_the_hour(read):
    assert_is_the_log(read(f"{HEADER}\n" + each("%M:%S", "2025-03-14 09:57:00")))


@pytest.mark.parametrize("row", ["09:16:00,09:16:10,10:17:00", "08:16:00,09:16:10,09:17:00"])
def test_a_mistyped_hour_is_pointed_out(read, row):
    with pytest.warns(qt.LogWarning, match="Line 8: kept, but far longer"):
        assert read(f"{HEADER}\n{CLOCK}{row}").servers is None


@pytest.mark.parametrize("foot", [",15,15", "Variance,2.5,0.5", "6,15,15"])
def test_a_summary_with_no_known_label_is_no_customer(read, foot):
    with pytest.warns(qt.LogWarning, match="Line 7: a summary"):
        log = read(f"Customer,Interarrival (min),Service (min)\n1,1,3\n2,2,3\n3,3,3\n4,4,2\n5,5,4\n{foot}")
    assert list(log.service_times) == [180, 180, 180, 120, 240]


def test_a_duration_beside_a_departure_is_not_taken_for_the_service(read):
    log = read("Time in,Time out,Duration (s)\n" + rows(lambda a, s, d: [a, d, d - a]))
    assert (log.mean_response_time, log.starts) == (85, None)


def test_overlapping_services_are_named(read):
    with pytest.warns(qt.LogWarning, match="Line 8: kept"):
        read(f"{HEADER}\n{ELAPSED}360,368,400\n", servers=1)
    assert read(f"{HEADER}\n{ELAPSED}360,368,400\n").servers is None


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes about the arrivals"])
    for name, convert in sheets.items():
        page = book.create_sheet(name)
        for row in (["Canteen"], [], HEADER.split(","), *([convert(time) for time in event] for event in EVENTS)):
            page.append(row)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    forms = {
        "times": lambda t: at(t).time(),
        "dates": at,
        "spans": lambda t: dt.timedelta(days=1, seconds=t),
        "plain": int,
    }
    path = workbook(tmp_path / "log.xlsx", **forms)
    with pytest.raises(ValueError, match="(?s)Several sheets.*sheet='times'"):
        qt.read_log(path)
    for sheet in (*forms, "TIMES", 1):
        assert_is_the_log(qt.read_log(path, sheet=sheet))
    assert_is_the_log(qt.read_log(workbook(tmp_path / "one.xlsx", only=at)))
    with pytest.raises(ValueError, match="The sheets are"):
        qt.read_log(path, sheet="Friday")


def test_a_workbook_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    path = workbook(tmp_path / "log.xlsx", only=at)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2_000_000))
    monkeypatch.setattr(limits, "FILE_BYTES", 1_000_000)
    with pytest.raises(ValueError, match="bytes to unpack"):
        qt.read_log(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("Arrival date,Arrival time\n2025-03-01,0900\n2025-03-01,0910\n2025-03-02,0904", "time of day"),
        ("Time,Arrivals\n09:00:00,3\n09:05:00,5", "table of counts"),
        ("Interarrival time,Frequency\n1,30\n2,12", "table of counts"),
        ("Timestamp,Customer,Event\n09:00:00,1,arrival\n09:00:30,1,start", "list of events"),
        ("Arrival,Service time (min),Service begins,Service ends\n0,5,0,2\n1,7,2,4", "file_unit"),
        (f"All times in minutes\n{HEADER}\n{ELAPSED}", "file_unit"),
        (f"{HEADER}\n{ELAPSED}Note: times are in minutes", "file_unit"),
        ("arrival (min),service (min)\n1,2\narrival (s),service (s)\n200,50", "unit changes at line 3"),
        (HEADER, "with times below it"),
        ("PK\x03\x04 broken", "not an .xlsx"),
        (f"{HEADER}\n" + rows(lambda a, s, d: [d, s, a]), "Most rows"),
        (f"{HEADER}\n0,5,1,5,2,5\n3,5,4,5,6,5", "too many cells"),
        (f'{HEADER},note\n0,0,1,"oops\n2,2,3,\n4,4,5,', "quotation mark"),
        (f"{HEADER}\n" + rows(lambda a, s, d: [at(a).time(), s, d]), "mix times of day"),
    ],
)
def test_refusal_names_the_cause(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


def test_a_simulated_day_survives_the_round_trip(read):
    run = qt.MMm(arrival_rate=1 / 20, service_rate=1 / 50, servers=3).simulate(customers=9000, seed=1)
    lines = [
        ",".join(at(t).strftime("%H:%M:%S.%f") for t in row) for row in zip(run.arrivals, run.starts, run.departures)
    ]
    log = read("\n".join([HEADER, *lines]))
    assert (log.servers, len(log.sittings)) == (3, 1)
    assert log.waits == pytest.approx(run.waits, abs=1e-5)
    assert log.duration == pytest.approx(np.max(run.departures) - run.arrivals[0])
