"""Real Kamailio exchanges run the exports."""

import itertools
import re
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from exports import (
    EXAMPLES_2010,
    EXAMPLES_2021,
    PLAN_2010,
    PLAN_2021,
    collected,
    export,
    make_directory,
    random_numbers,
)
from programs import ROOT, eventually, free_port
from sip import Kamailio, Peer, answering, call

STATIONS = {
    "OE1KBC": ("OE1", "522223"),
    "OE1XKD": ("OE1", "925231"),
    "OE6XFE": ("OE6", "923332"),
    "OE8KBC": ("OE8", "522223"),
    "room": ("OE9", "805000"),
    "S51L": ("S5", "1053"),
}


@pytest.fixture
def peer():
    made = Peer()
    with made.socket:
        yield made


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """Four regions, Austria's gateway and Slovenia's, and one SIPp that is all their phones."""
    folder = tmp_path_factory.mktemp("network")
    names = ["OE1", "OE6", "OE8", "OE9", "international", "S5"]
    exchanges = {name: Kamailio(folder, name) for name in names}
    rows = "".join(
        f"route,{name},,,,sip:127.0.0.1:{exchange.port},{'yes' * (name == 'S5')}\n"
        for name, exchange in exchanges.items()
    )
    rows += """station,OE1KBC
        club,OE1XKD,,OE6XFE
        club,OE6XFE
        station,OE8KBC
        service,805000@OE9"""
    austria = make_directory(folder / "austria.db", rows)
    # Slovenia's plan is the manual's.
    slovenia = folder / "slovenia.plan"
    slovenia.write_text(
        re.search(r"```ini\n(.*?)```", (ROOT / "docs/export.md").read_text(), re.S)[1]
    )

    phones, registrar = free_port(), Peer()
    with ExitStack() as stack, registrar.socket:
        stack.enter_context(answering(phones, folder / "phones.log"))
        for name, exchange in exchanges.items():
            plan = (slovenia,) if name == "S5" else (PLAN_2010, name, austria)
            stack.enter_context(exchange.running(export("kamailio", *plan)))
        for station, (region, number) in STATIONS.items():
            registrar.register(exchanges[region], number, f"sip:{station}@127.0.0.1:{phones}")
        yield SimpleNamespace(exchanges=exchanges, rows=rows, folder=folder, phones=phones)


def way_of(exchanges, name):
    return {at: " ".join(seen) for at, each in exchanges.items() if (seen := each.arrivals(name))}


def answered_by(network, name):
    invites = (network.folder / "phones.log").read_text().split("\nINVITE sip:")[1:]
    return {i.split("@")[0] for i in invites if re.search(r"Call-ID: (\S+)", i)[1] == name}


@pytest.mark.parametrize(
    ("home", "number", "trunks", "station"),
    [
        ("OE6", "633210522223", {"OE1": "522223"}, "OE1KBC"),
        ("OE6", "923332", {}, "OE6XFE"),
        ("OE6", "633260923332", {}, "OE6XFE"),
        ("OE6", "633290805000", {"OE9": "805000"}, "room"),
        ("OE1", "633290805000", {"OE9": "805000"}, "room"),
        ("OE6", "0073501053", {"international": "73501053", "S5": "1053"}, "S51L"),
        ("OE6", "00633210522223", {"OE1": "522223"}, "OE1KBC"),
        ("OE6", "6332-10-522223", {"OE1": "522223"}, "OE1KBC"),
        ("international", "633210522223", {"OE1": "522223"}, "OE1KBC"),
        ("OE9", "633210925231", {"OE1": "925231", "OE6": "923332"}, "OE6XFE"),
    ],
)
def test_a_call_is_completed_with_the_right_digits_on_each_trunk(
    network, home, number, trunks, station
):
    name = f"{home}-{number}"
    call(network.exchanges[home], number, name)
    assert way_of(network.exchanges, name) == {home: number} | trunks
    assert eventually(lambda: answered_by(network, name), "SIPp's log") == {station}


def test_oe1kbc_is_forwarded_to_oe8kbc(network, tmp_path):
    vienna, styria = Kamailio(tmp_path, "OE1"), Kamailio(tmp_path, "OE6")
    rows = network.rows.replace("station,OE1KBC", "station,OE1KBC,,OE8KBC")
    rows = rows.replace(f":{network.exchanges['OE1'].port},", f":{vienna.port},")
    directory = make_directory(tmp_path / "forwarded.db", rows)
    with (
        vienna.running(export("kamailio", PLAN_2010, "OE1", directory)),
        styria.running(export("kamailio", PLAN_2010, "OE6", directory)),
    ):
        call(styria, "633210522223", "forwarded")
    exchanges = network.exchanges | {"OE1": vienna, "OE6": styria}
    way = {"OE6": "633210522223", "OE1": "522223", "OE8": "522223"}
    assert way_of(exchanges, "forwarded") == way
    assert eventually(lambda: answered_by(network, "forwarded"), "SIPp's log") == {"OE8KBC"}


@pytest.mark.parametrize(
    ("number", "answer", "trunks"),
    [
        ("775232", "404 No Such Number", {}),
        ("633210775232", "404 No Such Number", {}),
        ("633210212121", "404 No Such Number", {"OE1": "212121"}),
        ("633230522223", "404 No Route", {}),
        ("003153102122", "404 No Route", {"international": "3153102122"}),
    ],
)
def test_a_bad_number_is_refused(network, number, answer, trunks):
    name = f"bad-{number}"
    assert f"SIP/2.0 {answer}" in call(network.exchanges["OE6"], number, name, status=1)
    assert way_of(network.exchanges, name) == {"OE6": number} | trunks
    assert not answered_by(network, name)


def test_a_trunk_reaches_only_local_numbers(network, peer):
    refusal = peer.dial(network.exchanges["OE6"], "633210522223", "Tonedial-Trunk: yes")
    assert refusal == "404 No Such Number"


@pytest.mark.parametrize(
    ("plan", "home", "examples"),
    [(PLAN_2010, "OE6", EXAMPLES_2010), (PLAN_2021, None, EXAMPLES_2021)],
)
def test_without_a_directory_it_routes_as_the_collector(tmp_path, peer, plan, home, examples):
    text = export("kamailio", plan, home)
    # Each trunk leads back here, with its name in the URI.
    defines = "\n".join(
        f'#!define TRUNK_{name} "127.0.0.1:{peer.port};via={name}"'
        for name in re.findall(r"trydef TRUNK_(\w+)", text)
    )
    with Kamailio(tmp_path, "exchange").running(text, defines) as exchange:
        for number, decision in collected(random_numbers(examples, 600, 1), plan, home).items():
            if not decision:
                expected = "404 No Such Number"
            elif decision["via"]:
                expected = [f"sip:{decision['send']}@127.0.0.1:{peer.port};via={decision['via']}"]
            else:
                expected = "480 Not Registered"
            assert peer.dial(exchange, number) == expected, number


@pytest.mark.parametrize("listed", [False, True])
def test_a_main_number_rings_all_its_phones(tmp_path, peer, listed):
    rows = "station,OE5AOC\n extension,OE5AOC/10\n extension,OE5AOC/20\n extension,OE5AOC/90"
    directory = listed and make_directory(tmp_path / "d.db", rows)
    phone = {name: f"sip:{name}@127.0.0.1:{peer.port}" for name in ["a", "b", "c", "d"]}
    text = export("kamailio", PLAN_2021, None, directory)
    with Kamailio(tmp_path, "exchange").running(text) as exchange:
        for number, name in [
            ("216323", "a"),
            ("21632310", "b"),
            ("21632310", "c"),
            ("21632390", "d"),
        ]:
            peer.register(exchange, number, phone[name])
        assert peer.dial(exchange, "216323") == sorted(phone.values())
        assert peer.dial(exchange, "21632390") == [phone["d"]]
        assert peer.dial(exchange, "21632320") == "480 Not Registered"
        assert peer.dial(exchange, "21632330")[:3] == ("404" if listed else "480")


def test_pbxes_trunks_and_longest_prefixes(tmp_path, peer):
    here = f"127.0.0.1:{peer.port}"
    other = Peer()
    rows = f"""station,OE6RKE,,,yes,sip:{here}
        station,OE6KBC,,,yes
        station,OE1KBC,,,yes
        station,OE6AOC,,OE6RKE
        gateway,901234,,,,sip:mumble@{here}
        route,OE1,,,,sip:{here}
        route,OE1X,,,,sip:127.0.0.1:{other.port}
        route,HB,,,,sip:{here}
        route,HB0,,,,sip:{here},yes
        route,S,,,,sip:{here},yes"""
    text = export("kamailio", PLAN_2010, "OE6", make_directory(tmp_path / "d.db", rows))
    with other.socket, Kamailio(tmp_path, "exchange").running(text) as exchange:
        peer.register(exchange, "522223", f"sip:pbx@{here}")
        for number, user in {
            "725232": "0",
            "7252321234": "1234",
            "6332607252327": "7",
            "522223": "0",
            "52222342": "42",
            "63321052222342": "52222342",
            "216323": "0",
            "901234": "mumble",
            "004222902122": "4222902122",
            "004222002122": "2122",
            "0073501053": "501053",
        }.items():
            assert peer.dial(exchange, number) == [f"sip:{user}@{here}"], number
        assert other.dial(exchange, "633210925231") == [f"sip:925231@127.0.0.1:{other.port}"]
        for number in ["72523212345", "2163231", "901235", "63321021632342"]:
            assert peer.dial(exchange, number) == "404 No Such Number", number


@pytest.mark.parametrize(
    ("plan", "home", "examples"),
    [
        (PLAN_2010, "OE6", ["5222", "522223", "5232", "523221", "6332105222", "633210212223"]),
        (PLAN_2021, None, ["5222", "522223", "5232", "523221", "212223", "21222410", "21222310"]),
    ],
)
def test_a_pbx_gets_the_digits_that_the_collector_takes(tmp_path, peer, plan, home, examples):
    here = f"sip:127.0.0.1:{peer.port}"
    calls = ["OE6KB", "OE6KE", "OE6KEA", "OE1ABC"] + ["OE1KB"] * bool(home)
    rows = "".join(f"station,{call},,,yes,{here}\n" for call in calls) + f"route,OE1,,,,{here}"
    directory = make_directory(tmp_path / "d.db", rows)
    numbers = [number + digits for number in examples for digits in ["", "7", "10", "4321"]]
    decisions = collected(numbers, plan, home, directory)
    assert 10 < sum(map(bool, decisions.values())) < len(numbers)
    with Kamailio(tmp_path, "exchange").running(export("kamailio", plan, home, directory)) as at:
        for number, routed in decisions.items():
            user = routed and routed["send" if routed["via"] else "extension"]
            expected = [f"sip:{user}@{here[4:]}"] if routed else "404 No Such Number"
            assert peer.dial(at, number) == expected, number


def test_the_gateway_has_countries_with_a_prefix_of_one_character(tmp_path, peer):
    here = f"127.0.0.1:{peer.port}"
    directory = make_directory(tmp_path / "d.db", f"route,W,,,,sip:{here}\nroute,9,,,,sip:{here}")
    text = export("kamailio", PLAN_2010, "international", directory)
    with Kamailio(tmp_path, "exchange").running(text) as exchange:
        for number in ["91102191", "90211021"]:
            assert peer.dial(exchange, number) == [f"sip:{number}@{here}"]
        assert peer.dial(exchange, "52102191") == "404 No Route"


def test_a_short_code_is_replaced_whole(tmp_path, peer):
    plan = tmp_path / "short.plan"
    plan.write_text("tonedial-plan = 1\n[rule a]\nkeys = 9\nkind = k\nvia = B\nsend = 123\n")
    define = f'#!define TRUNK_B "127.0.0.1:{peer.port}"'
    with Kamailio(tmp_path, "exchange").running(export("kamailio", plan), define) as exchange:
        assert peer.dial(exchange, "9") == [f"sip:123@127.0.0.1:{peer.port}"]


def test_thousands_of_stations_fit_in_the_default_memory(tmp_path, peer):
    suffixes = map("".join, itertools.product("ABCDEFGHIJKLMNOP", repeat=3))
    directory = make_directory(tmp_path / "d.db", "\n".join(f"station,OE1{s}" for s in suffixes))
    text = export("kamailio", PLAN_2021, None, directory)
    with Kamailio(tmp_path, "exchange").running(text) as exchange:
        for number, status in [
            ("212121", "480"),
            ("717171", "480"),
            ("717181", "404"),
            ("7171", "404"),
        ]:
            assert peer.dial(exchange, number).startswith(status), number


def test_the_rest_of_a_call_follows_its_recorded_route(tmp_path, peer):
    with Kamailio(tmp_path, "exchange").running(export("kamailio", PLAN_2021)) as exchange:
        phone = f"sip:kitchen@127.0.0.1:{peer.port}"
        peer.register(exchange, "216323", phone)
        _, invites = peer.ask(exchange.port, "INVITE", "sip:216323@127.0.0.1")
        route = re.search(r"Record-(Route: .*)\r", invites[phone])[1]
        status, byes = peer.ask(exchange.port, "BYE", phone, route, to="<sip:216323@x>;tag=2")
        assert (status, list(byes)) == ("200 Test", [phone])


def test_the_manual_s_route_refuses_a_stranger(tmp_path, peer):
    route = re.search(r"route\[ADMIT\].*?\n}\n", (ROOT / "docs/export.md").read_text(), re.S)[0]
    exchange = Kamailio(tmp_path, "exchange")
    with exchange.running(export("kamailio", PLAN_2021), admit=route):
        assert peer.dial(exchange, "216323") == "403 Forbidden"
