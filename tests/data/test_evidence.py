"""A column gets a role only on evidence. Otherwise the reader stops, and shows what it sees."""

import base64
import datetime as dt
import random
import re

import numpy as np
import pytest
from made_up_logs import attempt, calls_in, means

import qtheory as qt
from qtheory.data import table_files

# Twelve customers of a call centre, whose waits do not end as anyone leaves.
ARRIVALS = np.array([0, 37, 95, 240, 262, 410, 533, 547, 700, 861, 905, 1100])
WAITS = np.array([4, 9, 2, 15, 7, 3, 12, 8, 5, 20, 6, 5])  # their mean is 8
SERVICES = np.array([31, 50, 44, 62, 29, 71, 38, 55, 47, 66, 33, 74])  # their mean is 50
STARTS, DEPARTURES = ARRIVALS + WAITS, ARRIVALS + WAITS + SERVICES


def stamps(seconds, form="%Y-%m-%d %H:%M:%S"):
    return [(dt.datetime(2025, 3, 14, 9, 10) + dt.timedelta(seconds=int(t))).strftime(form) for t in seconds]


def blanked(values, *rows):
    return ["" if row in rows else value for row, value in enumerate(values)]


@pytest.fixture
def table(tmp_path):
    def write(columns, header=True, foot=""):
        rows = zip(*columns.values())
        lines = [",".join(map(str, row)) for row in ([columns, *rows] if header else rows)]
        (tmp_path / "log.csv").write_text("\n".join([*lines, foot]), encoding="utf-8")
        return tmp_path / "log.csv"

    return write


def test_a_reading_with_an_impossible_row_loses(table):
    limits = np.where(ARRIVALS == 240, 300, ARRIVALS // 3)  # one of them is after its start
    path = table({"requested_time": limits, "submission_time": ARRIVALS, "start": STARTS, "finish": DEPARTURES})
    log, said = attempt(path)
    assert (means(log), log.arrival_count, said) == ((8, 50), 12, "")


def test_a_copy_confirms_nothing(table):
    closed, zones = blanked(stamps(DEPARTURES), 10, 11), [3, 14, 9, 22, 5, 17, 8, 11, 2, 19, 6, 13]
    log, _ = attempt(table({"created": stamps(ARRIVALS), "zone": zones, "zone2": zones, "closed": closed}))
    assert (log.starts, log.unfinished, log.mean_response_time) == (None, 2, pytest.approx(57.8))


def test_numbers_lost_in_the_clocks_tick_agree_with_nothing(table):
    minutes = {"arrival": stamps(ARRIVALS, "%H:%M"), "start": stamps(STARTS + 60, "%H:%M")}
    log, _ = attempt(table(minutes | {"queue_length": WAITS, "desk": SERVICES % 3}))
    assert log.departures is None and "agrees" not in repr(log)


@pytest.mark.parametrize("seed", range(6))
def test_columns_of_noise_never_get_a_role(table, seed):
    rng = random.Random(seed)
    noise = {f"x{top}": [rng.randint(1, top) for _ in ARRIVALS] for top in (3, 60, 900)}
    path = table({"be": stamps(ARRIVALS), "ki": stamps(DEPARTURES), "ossz": WAITS + SERVICES} | noise)
    log, said = attempt(path)
    assert not log and calls_in(said)[0][1] == {"arrival": "be", "departure": "ki"}
    log, _ = attempt(table({"arrival": stamps(ARRIVALS), "end": stamps(DEPARTURES)} | noise))
    assert (log.starts, log.mean_response_time) == (None, 58)


def test_three_timestamps_in_order_are_read_with_a_warning(table):
    times = {"creation_time": ARRIVALS, "deletion_time": DEPARTURES, "scheduled_time": STARTS}
    log, said = attempt(table({"memory": SERVICES * 4} | times))
    assert means(log) == (8, 50) and "order of their times alone" in said


def test_a_fourth_timestamp_makes_it_a_question_with_the_cautious_call_first(table):
    times = dict(zip("pqrt", map(stamps, (ARRIVALS, STARTS, STARTS + 20 + WAITS, DEPARTURES))))
    log, said = attempt(table(times))
    calls = [arguments for _, arguments in calls_in(said)]
    assert not log and len(calls) == 3 and calls[0] == {"arrival": "p", "departure": "t"}
    assert "'q': 2025-03-14 09:10:04, 2025-03-14 09:10:46" in said


def test_starts_with_no_arrivals_invent_no_wait_and_lose_no_row(table):
    billed = blanked(stamps(DEPARTURES + 300 + WAITS), 3, 7)
    log, said = attempt(path := table({"StartTime": stamps(STARTS), "BillTime": billed, "ServTime (s)": SERVICES}))
    ((_, arguments),) = calls_in(said)
    assert not log and "No column has the arrivals" in said
    log, said = attempt(path, **arguments)
    assert (log.arrival_count, log.starts, log.service_times.mean(), said) == (12, None, 50, "")
    log, said = attempt(path, arrival="BillTime", start=False)
    assert log.arrival_count == 10 and "Lines 5, 9: no time of arrival" in said


@pytest.mark.parametrize("arguments", [{}, {"arrival": "column B"}, {"arrival": "column B", "start": False}])
def test_a_label_does_not_make_the_served_give_up(table, arguments):
    missed = np.isin(range(12), [2, 5, 6])
    columns = {
        "last step": ["Hangup" if row % 4 == 0 else "Dial" for row in range(12)],
        "arrival": stamps(ARRIVALS),
        "answer": blanked(stamps(STARTS), 2, 5, 6),
        "end": stamps(DEPARTURES),
        "outcome": np.where(missed, "NO ANSWER", "ANSWERED"),
        "a": ["x"] * 12,
        "b": ["x"] * 12,
        "talk": np.where(missed, 0, SERVICES),  # column H, which is not in hours
    }
    log, said = attempt(table(columns, header=False), **arguments)
    assert list(log.gave_up) == list(missed), said
    assert log.service_times.sum() == SERVICES[~missed].sum()


def test_a_call_centres_names(table):
    talk = [dt.timedelta(seconds=int(s)) for s in SERVICES]
    columns = {"Time": stamps(ARRIVALS, "%H:%M:%S"), "Speed of answer (seconds)": WAITS, "AvgTalkDuration": talk}
    log, said = attempt(table(columns))
    assert (means(log), said) == ((8, 50), "")


def test_a_rounded_service_is_not_impossible(table):
    ends = stamps(ARRIVALS + SERVICES)
    log, said = attempt(table({"arrival": stamps(ARRIVALS), "end": ends, "service (min)": (SERVICES / 60).round(2)}))
    assert (log.arrival_count, said) == (12, "") and log.waits.max() <= 0.3


def test_an_access_log_that_was_split_into_columns(table):
    columns = {"who": ["10.0.2.3"] * 12, "when": stamps(ARRIVALS, "[%d/%b/%Y:%H:%M:%S"), "status": [200] * 12}
    assert list(qt.read_log(table(columns, header=False)).arrivals) == list(ARRIVALS)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("; a trace\n; 0: job\n; 1: submitted\n1 25 25 53\n2 51 51 63", "Workload formats"),
        ("who,when\nann,week 3 at noon\nbob,week 4 at noon", "'week 3 at noon' under 'when'"),
        ("day,slot,n\n2025-03-03,10.00 - 10.05,6\n2025-03-03,10.05 - 10.10,4\n2025-03-04,10.00 - 10.05,7\n"
         "2025-03-04,10.10 - 10.15,7", "every 300 s"),
    ],
)  # fmt: skip
def test_a_refusal_says_what_it_saw(tmp_path, text, words):
    (tmp_path / "log.txt").write_text(text)
    assert words in attempt(tmp_path / "log.txt")[1]


def test_every_row_is_a_customer_or_is_named(table):
    columns = {"no": range(1, 13), "name": ["Ann"] * 12, "arrival": stamps(ARRIVALS), "end": stamps(DEPARTURES)}
    foot = "13,Bob,,\n14,,,\nno,name,arrival,end\n# a remark\n15,Cy,soon,\nTotal,,,58"
    log, said = attempt(table(columns, foot=foot))
    named = [int(n) for lines in re.findall(r"Lines? ([\d, ]+):", repr(log)) for n in lines.split(",")]
    assert (log.arrival_count, sorted(named)) == (12, [14, 15, 16, 17, 18, 19])
    assert "Line 14: filled in, but with no times" in said


@pytest.mark.parametrize(
    ("text", "codec"),
    [("id,name\n1,Иван Петров\n2,Ольга Смирнова\n", "cp1251"), ("id,name\n1,Jürgen Müller\n2,Peña\n", "cp1252")],
)
def test_a_legacy_encoding_is_read_and_owned_to_be_a_guess(tmp_path, text, codec):
    (tmp_path / "names.csv").write_bytes(text.encode(codec))
    with table_files.opened(tmp_path / "names.csv") as (sheet,):
        assert [",".join(cells) for _, cells in sheet.rows] == text.splitlines()
        assert sheet.guessed_encoding == codec


@pytest.mark.parametrize("name", ["Ann", "Très bien, Zoë"])
def test_random_keys_do_not_disguise_unicode_text(tmp_path, name):
    rng = random.Random(1)
    for size in range(3, 40):
        key = base64.b64encode(rng.randbytes(size)).decode()
        (tmp_path / "marks.csv").write_text(f"id;name;key\n7;{name};{key}\n", encoding="utf-8")
        with table_files.opened(tmp_path / "marks.csv") as (sheet,):
            assert list(sheet.rows) == [(1, ["id", "name", "key"]), (2, ["7", name, key])]


def test_commas_in_a_cell_of_several_lines_are_no_separators(tmp_path):
    (tmp_path / "marks.csv").write_text('id;answer\n7;"so, far\nso, good\nand, more\nagain, yes"\n')
    with table_files.opened(tmp_path / "marks.csv") as (sheet,):
        assert sheet.separator == ";"
