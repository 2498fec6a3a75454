"""Real Asterisk servers run the exports, with one more as all their phones."""

import itertools
import re
from contextlib import ExitStack

import pytest
from asterisk import ASTERISK, Asterisk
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

pytestmark = pytest.mark.skipif(not ASTERISK, reason="Asterisk is neither unpacked nor installed")

# A phone that is called says so, and answers once as many ring as the test expects.
PHONES = """
[answer]
exten => _[s0-9]!,1,Verbose(1,rang ${CALLERID(num)} ${WHO} with ${EXTEN})
 same => n,Set(GROUP()=${CALLERID(num)})
 same => n,Set(TRIES=500)
 same => n(wait),Wait(0.02)
 same => n,Set(TRIES=$[${TRIES} - 1])
 same => n,GotoIf($[${GROUP_COUNT()} < ${RINGING} & ${TRIES} > 0]?wait)
 same => n,Answer(1)
 same => n,Hangup()
[call]
exten => _X!,1,Set(CALLERID(num)=${EXTEN:0:4})
 same => n,Set(GLOBAL(RINGING)=${EXTEN:4:1})
 same => n,Dial(IAX2/${TO${EXTEN:0:4}},,gS(1))
 same => n,Verbose(1,ended ${EXTEN:0:4} ${DIALSTATUS} ${HANGUPCAUSE})
"""


class Network:
    def __init__(self, folder, *names):
        self.servers = {name: Asterisk(folder, name) for name in names}
        self.phones = Asterisk(folder, "phones")
        self.phones.dial_plan = PHONES
        self.registered = []
        self.calls = itertools.count(1000)
        for server in self.servers.values():
            server.add("iax.conf", "general", "authdebug = yes")  # logs each refusal
            server.add("iax.conf", "caller", "type = user", "context = tonedial")
            server.add("iax.conf", "trunk", "type = user", "context = tonedial-trunks")

    def load(self, name, text):
        """Includes an export, and makes the settings that its head asks for."""
        server = self.servers[name]
        (server.folder / "tonedial.conf").write_text(text)
        server.dial_plan += "#include tonedial.conf\n"
        for file, section, line in re.findall(r"^;   (\w+\.conf) +\[(\w+)\] +(.*)", text, re.M):
            server.add(file, section, line)

    def answer_as(self, name):
        self.phones.add("iax.conf", name, "type = user", "context = answer", f"setvar = WHO={name}")

    def add_phone(self, name, number, registers=True):
        server, phone = self.servers[name], f"{name}_{number}"
        server.add("iax.conf", number, "type = peer", "host = dynamic", f"username = {phone}")
        self.answer_as(phone)
        if registers:
            self.phones.add("iax.conf", "general", f"register => {number}@127.0.0.1:{server.port}")
            self.registered.append((server, number))

    def start(self, stack):
        for server in [*self.servers.values(), self.phones]:
            stack.enter_context(server.running())
        for server, number in self.registered:
            server.wait_for(f"Registered IAX2 '{number}'")

    def place(self, name, number, user="caller", ringing=1):
        call = next(self.calls)
        to = f"{user}@127.0.0.1:{self.servers[name].port}/{number}"
        self.phones.command(f"dialplan set global TO{call} {to}")
        self.phones.command(f"channel originate Local/{call}{ringing}@call/n application Wait 60")
        return call

    def call(self, name, number, expected=None, user="caller"):
        """The phones that rang, if one of them answered; else the cause of the hang-up."""
        call = self.place(name, number, user, len(expected) if isinstance(expected, list) else 1)
        status, cause = self.phones.wait_for(rf"ended {call} (\w+) (\d+)").groups()
        rang = re.findall(rf": rang {call} (\w+) with (\w+)", self.phones.log())
        phones = sorted(phone if sent == "s" else f"{phone}/{sent}" for phone, sent in rang)
        return phones if status == "ANSWER" else int(cause)


UNALLOCATED, NO_ROUTE, ABSENT, ROUTING_ERROR = 1, 3, 20, 25  # ITU-T Q.850
IAX = ("--channel", "iax2")


@pytest.fixture(scope="module")
def regions(tmp_path_factory):
    folder = tmp_path_factory.mktemp("regions")
    network = Network(folder, "OE1", "OE6", "OE9", "international")
    rows = "".join(
        f"route,{name},,,,iax:trunk@127.0.0.1:{server.port}\n"
        for name, server in network.servers.items()
    )
    for far_end in ["Slovenia", "Carinthia", "room"]:
        network.answer_as(far_end)
    rows += f"""route,S5,,,,iax:Slovenia@127.0.0.1:{network.phones.port},yes
        route,OE8,,,,iax:Carinthia@127.0.0.1:{network.phones.port}
        station,OE1KBC,"$(x);${{SHELL(x)}}"
        station,OE1AOC,,OE8AOC
        station,OE1RKE,,,yes
        station,OE1KE,,,yes
        club,OE6XFE
        station,OE6RKE
        service,805000@OE9
        """
    for name in network.servers:
        # Two lists that are each sound, and together make a loop.
        loop = {"OE1": "station,OE1KB,,OE9KB", "OE9": "station,OE9KB,,OE1KB"}.get(name, "")
        directory = make_directory(folder / f"{name}.db", rows + loop)
        network.load(name, export("asterisk", PLAN_2010, name, directory, *IAX))
    for name, number in [("OE1", "522223"), ("OE1", "725232"), ("OE1", "5232"), ("OE6", "923332")]:
        network.add_phone(name, number)
    network.add_phone("OE6", "725232", registers=False)
    network.servers[
        "OE9"
    ].dial_plan += (
        f"[tonedial-site]\nexten => 805000,1,Dial(IAX2/room@127.0.0.1:{network.phones.port})\n"
    )
    with ExitStack() as stack:
        network.start(stack)
        yield network


@pytest.fixture(scope="module")
def servers(tmp_path_factory):
    """Two servers of the 2021 plan: one with the directory, and one without."""
    folder = tmp_path_factory.mktemp("servers")
    network = Network(folder, "OE1", "OE6")
    rows = """station,OE5AOC
        extension,OE5AOC/10
        extension,OE5AOC/20
        station,OE6RKE
        extension,OE6RKE/90
        station,OE1KBC,,OE6RKE
        club,OE1XKD
        club,OE2XKD
        service,5002,Hello"""
    directory = make_directory(folder / "d.db", rows)
    for name, listed in [("OE1", directory), ("OE6", None)]:
        address = f"127.0.0.1:{network.servers[name].port}"
        network.load(name, export("asterisk", PLAN_2021, None, listed, *IAX, "--address", address))
    for one, other in itertools.permutations(network.servers.values()):
        one.trust(other, "tonedial")
    for number in ["216323", "21632310", "92523110"]:
        network.add_phone("OE1", number)
    for number in ["735232", "73523290", "92523120"]:
        network.add_phone("OE6", number)
    for name in network.servers:
        network.add_phone(name, "21632320", registers=False)
    with ExitStack() as stack:
        network.start(stack)
        yield network


def test_both_plans_load_without_a_warning(regions, servers):
    for server in [*regions.servers.values(), *servers.servers.values()]:
        assert "tonedial-ring" in server.command("dialplan show tonedial-ring").splitlines()[0]
        assert server.complaints() == []


@pytest.mark.parametrize(
    ("home", "number", "result"),
    [
        ("OE6", "633210522223", ["OE1_522223"]),
        ("OE6", "6332-10-522223", ["OE1_522223"]),
        ("OE6", "923332", ["OE6_923332"]),
        ("OE6", "633260923332", ["OE6_923332"]),
        ("OE6", "633290805000", ["room"]),
        ("OE1", "633290805000", ["room"]),
        ("OE6", "0073501053", ["Slovenia/1053"]),
        ("OE6", "00735050936122", ["Slovenia/50936122"]),
        ("OE6", "633210216323", ["Carinthia/216323"]),
        ("OE6", "633210725232", ["OE1_725232/0"]),
        ("OE6", "63321072523242", ["OE1_725232/42"]),
        ("OE6", "633210523221", ["OE1_5232/21"]),
        ("OE6", "725232", ABSENT),
        ("OE6", "212121", UNALLOCATED),
        ("OE6", "003153102122", NO_ROUTE),
        ("OE1", "5222", ROUTING_ERROR),
    ],
)
def test_the_2010_plan(regions, home, number, result):
    assert regions.call(home, number, result) == result


@pytest.mark.parametrize(("number", "user"), [("775232", "caller"), ("633210522223", "trunk")])
def test_bad_numbers_are_refused_and_trunks_reach_only_local_ones(regions, number, user):
    assert isinstance(regions.call("OE6", number, user=user), int)
    regions.servers["OE6"].wait_for(f"request '{number}@tonedial[a-z-]*' does not exist")


@pytest.mark.parametrize(
    ("home", "number", "result"),
    [
        ("OE1", "216323", ["OE1_216323", "OE1_21632310"]),
        ("OE1", "21632310", ["OE1_21632310"]),
        ("OE6", "735232", ["OE6_735232", "OE6_73523290"]),
        ("OE1", "92523110", ["OE1_92523110"]),
        ("OE1", "21632320", ABSENT),
        ("OE1", "216321", UNALLOCATED),
    ],
)
def test_the_2021_plan(servers, home, number, result):
    assert servers.call(home, number, result) == result


@pytest.mark.parametrize(
    ("home", "number", "result"),
    [
        ("OE6", "216323", ["OE1_216323", "OE1_21632310"]),
        ("OE1", "73523290", ["OE6_73523290"]),
        ("OE1", "92523120", ["OE6_92523120"]),
        ("OE1", "522223", ["OE6_735232", "OE6_73523290"]),
    ],
)
def test_dundi_finds_a_number_on_the_other_server(servers, home, number, result):
    since = len(servers.servers[home].log())
    assert servers.call(home, number, result) == result
    servers.servers[home].wait_for("Called IAX2/dundi:", since)


def test_the_four_services_answer(servers):
    for number in range(5001, 5005):
        servers.place("OE1", number)
    for sign in ["Playing 'digits/", "Playing 'hello-world", r"\] Echo\(", "Playing 'tt-monkeys"]:
        servers.servers["OE1"].wait_for(sign)


def test_the_calls_drew_no_warning(regions, servers):
    """But for those of the IAX2 driver, about packets that arrive after a hang-up."""
    for server in [*regions.servers.values(), *servers.servers.values()]:
        assert [line for line in server.complaints() if "chan_iax2.c" not in line] == []


@pytest.mark.parametrize(
    ("plan", "home", "examples"),
    [(PLAN_2010, "OE6", EXAMPLES_2010), (PLAN_2021, None, EXAMPLES_2021)],
)
def test_the_default_export_loads_and_takes_what_the_collector_routes(
    tmp_path, plan, home, examples
):
    numbers = random_numbers(examples, 600, 2)
    server = Asterisk(tmp_path, "server")
    server.dial_plan = export("asterisk", plan, home) + "[probe]\nexten => s,1,NoOp()\n"
    for number in numbers:
        exists = f"${{DIALPLAN_EXISTS(tonedial,{number},1)}}"
        server.dial_plan += f" same => n,Verbose(1,exists {number} {exists} end)\n"
    with server.running():
        server.command("channel originate Local/s@probe application Wait 60")
        server.wait_for(rf"exists {numbers[-1]} \d end")
    taken = set(re.findall(r"exists (\d+) 1 end", server.log()))
    assert taken == {number for number, routed in collected(numbers, plan, home).items() if routed}
    assert server.complaints() == []
