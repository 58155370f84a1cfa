"""A user's mechanism, strategy and agents in studies, as arguments and from a package."""

import gc
import os
import pickle
import shutil
import subprocess
import sys
import threading
import weakref
from functools import partial

import pytest

import railslot
from railslot import InputError, model, run_study
from railslot.dashboards.live.controls import POLICY
from railslot.dashboards.live.running import LiveRun
from railslot.dashboards.live.setup import Setup
from railslot.extensions import Extension, providing
from railslot.studies import own_code
from tests.railways import random_railway
from tests.studies import own
from tests.studies.own import OWN, OWN_STUDY, Alternating, Office, Shading
from tests.studies.writing import STUDY, saved_runs, write_study


@pytest.mark.every_environment
@pytest.mark.parametrize("workers", [0, 2])
def test_each_run_of_a_study_equals_a_run_with_fresh_rules(tmp_path, workers):
    scenario = random_railway(1).with_settings({"days": 2})
    study = run_study(write_study(tmp_path, OWN_STUDY, scenario), workers=workers, **OWN)
    assert study.failures.empty, study.failures["reason"][0]
    for row in study.runs.itertuples():
        rules = {
            "alternating": {"mechanism": Alternating()},
            "shading": {"strategies": {"Blue": Shading()}},
        }.get(row.variant, {})
        summary = railslot.run(scenario, seed=row.seed, agents=[Office], **rules).summary
        assert (row.delay_cost, row.looks) == (summary["delay_cost"], summary["looks"])
    assert study.runs.groupby("variant")["delay_cost"].sum().nunique() == 3
    assert study.measures == ("delay_cost", "looks")


def test_a_stored_study_opens_without_the_code_but_cannot_be_run_without_it(tmp_path):
    ran = run_study(write_study(tmp_path, OWN_STUDY), workers=0, out=tmp_path / "out", **OWN)
    stored = railslot.load_study_results(tmp_path / "out")
    assert stored.runs.equals(ran.runs)
    with pytest.raises(InputError, match="nothing named 'office' is installed"):
        railslot.run(stored.scenario, settings={"market.request_blocks": 2})


SCRIPT = """
import sys, dataclasses, railslot, helper
from railslot.market import Mechanism
WEIGHTS = {"late": 1}

@dataclasses.dataclass
class Mine(Mechanism):
    scale: float
    def score(self, bid):
        import lazy
        is_odd = bid.train.carrier in {"Red", "Green", "Amber"}
        return helper.twice(WEIGHTS["late"] * self.scale * bid.claim.late_s) + is_odd + lazy.ZERO

class Other(Mechanism):
    def score(self, bid): return 0

railslot.run_study("study.toml", workers=0, out="out", mechanisms={"mine": Mine(1.0)})
"""
FILES = {"script.py": SCRIPT, "helper.py": "def twice(x): return 2 * x", "lazy.py": "ZERO = 0"}


def test_a_study_resumes_until_the_code_that_it_uses_changes(tmp_path):
    write_study(tmp_path, STUDY.replace('= "first-come"', '= "mine"').replace("= 3", "= 1"))
    files = dict(FILES)

    def new_runs(name="script.py", *edits):
        for old, new in edits:
            assert old in files[name]
            files[name] = files[name].replace(old, new)
        for each, text in files.items():
            (tmp_path / each).write_text(text)
        before = saved_runs(tmp_path / "out")
        environment = os.environ | {"PYTHONHASHSEED": str(before)}
        subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=environment, check=True)
        return saved_runs(tmp_path / "out") - before

    assert new_runs() == 2
    assert new_runs("script.py", ("WEIGHTS =", "# A remark\nWEIGHTS ="), ("rn 0", "rn 1")) == 0
    assert new_runs("helper.py", ("2 * x", "-2 * x")) == 1  # The baseline does not use it.
    assert new_runs("lazy.py", ("0", "0.0")) == 1


def scoring(expression, before="", members=""):
    return f"{before}\nclass Mine(Auction):\n {members}\n def score(self, bid): {expression}"


# In each, 111 decides the score. The first file is run as a script.
CODE = {
    "method": {"s": scoring("return 111")},
    "array": {"s": scoring("return A[0]", "import numpy; A = numpy.array([111])")},
    "closure": {"s": scoring("return f()", "f = (lambda x: lambda: x)(111)")},
    "partial": {"s": scoring("return f()", "f = update_wrapper(partial(abs, 111), abs)")},
    "set": {"s": scoring("return max(f() for f in S)", "S = {lambda: 111}")},
    "cached": {"s": scoring("return self.w", members="w = cached_property(cache(lambda _: 111))")},
    "wraps": {"s": "class Mine(Auction): score = wraps(Auction.score)(lambda *_: 111)"},
    "pydantic": {
        "s": scoring("return P().w", "import pydantic\nclass P(pydantic.BaseModel): w: int = 111")
    },
    "import of an import": {
        "s": scoring("import a1; return a1.W"),
        "a1.py": "from a2 import W",
        "a2.py": "W = 111",
    },
    "relative import": {
        "s": "from p1.m import Mine",
        "p1/m.py": scoring("from .w import W; return W", "from railslot.market import Auction"),
        "p1/w.py": "W = 111",
    },
    "module with a lock": {
        "s": scoring("return a1.W", "import a1"),
        "a1.py": "import threading; W, LOCK = 111, threading.Lock()",
    },
}


@pytest.mark.parametrize("files", CODE.values(), ids=CODE)
def test_a_fingerprint_changes_with_the_score_and_only_then(files, tmp_path_factory, monkeypatch):
    def packed(number):
        monkeypatch.syspath_prepend(folder := tmp_path_factory.mktemp("code"))
        for name, text in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text.replace("111", str(number)))
        names, extension = {"__name__": "__main__"}, Extension("mechanisms", "mine")
        exec("from functools import *; from railslot.market import Auction", names)
        try:
            exec((folder / "s").read_text(), names)
            with providing({extension: names["Mine"]()}):
                code = pickle.loads(pickle.dumps(own_code.pack([extension])))
            assert code.copy()[extension].score(None) == number
            return code.fingerprint
        finally:
            sys.path.remove(str(folder))
            for name in [name for name in sys.modules if name[:2] in ("a1", "a2", "p1")]:
                del sys.modules[name]

    assert packed(111) == packed(111) != packed(222)


def spend(model, purse):
    model.day.railway.hold(0, model.clock_s + purse.pop(), "whim")


@pytest.mark.parametrize("workers", [0, 1])
def test_every_run_has_its_own_copy_of_an_agents_arguments(tmp_path, workers):
    path = write_study(tmp_path, STUDY + 'agents = ["spender"]')
    study = run_study(path, workers=workers, agents={"spender": partial(spend, purse=[9000])})
    assert study.failures.empty


def test_a_failure_says_where_in_own_code_it_was(tmp_path):
    path = write_study(tmp_path, STUDY + 'agents = ["spender"]')
    study = run_study(path, workers=0, agents={"spender": partial(spend, purse=[])})
    assert "empty list (in spend, test_own_code.py line" in study.failures["reason"][0]


def locked():
    mechanism = Alternating()
    mechanism.lock = threading.Lock()
    return mechanism


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"mechanisms": {"alternatng": Alternating()}}, r"^\S+ line 9.*Write 'alternatng' if"),
        ({"mechanisms": {"alternating": Shading()}}, "'alternating' is not a Mechanism"),
        ({"mechanisms": {"alternating": locked()}}, "cannot be sent to a worker"),
        ({"mechanisms": {"auction": Alternating()}}, "railslot has its own 'auction'"),
        ({"agents": [Office]}, "agents: these have no names"),
        ({"agents": {}}, "pass agents= to run_study"),
    ],
)
def test_a_mistake_in_the_arguments_is_named_before_any_run(tmp_path, given, said):
    with pytest.raises(InputError, match=said):
        run_study(write_study(tmp_path, OWN_STUDY), workers=0, **OWN | given)


def test_code_that_no_variant_names_is_pointed_out(tmp_path, caplog):
    run_study(write_study(tmp_path), replications=1, workers=0, agents={"office": Office})
    assert "agents has 'office', but no variant names it" in caplog.text


def test_no_response_of_own_code_is_ruled_out_by_assumption(tmp_path):
    text = OWN_STUDY + "[variants.paid]\naccess.compensation = 1\n"
    study = run_study(write_study(tmp_path, text), workers=0, **OWN)
    costs = study.comparison[study.comparison["measure"] == "delay_cost"]
    assert set(costs["assumption"]) == {""}
    assert not costs["exact"].any()


def test_a_study_does_not_keep_the_days_of_plain_mesa_agents(tmp_path, monkeypatch):
    plans, init = weakref.WeakSet(), model.Railway.__init__
    monkeypatch.setattr(model.Railway, "__init__", lambda *a: plans.add(a[2]) or init(*a))
    run_study(write_study(tmp_path, OWN_STUDY), replications=1, workers=0, **OWN)
    gc.collect()
    assert not plans


@pytest.fixture
def package(tmp_path, monkeypatch):
    """Installs `own.py` as the package `house_rules`, with its entry points."""
    home = tmp_path / "site-packages"
    (about := home / "house_rules-1.0.dist-info").mkdir(parents=True)
    (about / "METADATA").write_text("Name: house-rules\nVersion: 1.0\n")
    (about / "entry_points.txt").write_text(
        "[railslot.mechanisms]\nalternating = house_rules:Alternating\nbroken = house_rules:Gone\n"
        "[railslot.strategies]\nshading = house_rules:Shading\n"
        "[railslot.agents]\noffice = house_rules:Office\n"
    )
    shutil.copy(own.__file__, home / "house_rules.py")
    monkeypatch.syspath_prepend(home)
    yield home / "house_rules.py"
    sys.modules.pop("house_rules", None)


def test_an_installed_package_serves_the_command_line(package, command, tmp_path):
    write_study(tmp_path, OWN_STUDY)
    status, printed = command("study", "study.toml", "--out", "out", "--workers", 1)
    assert (status, saved_runs(tmp_path / "out")) == (0, 9), printed
    package.write_text(package.read_text() + "# The same version, but another source.\n")
    status, printed = command("study", "study.toml", "--out", "out", "--workers", 1)
    assert (status, saved_runs(tmp_path / "out")) == (0, 18), printed

    settings = "--set", "market.mechanism=alternating", "--set", "agents=office"
    assert "under alternating" in command("run", "line", *settings, "--out", "day")[1]
    status, printed = command("run", "line", "--set", "market.mechanism=broken", "--out", "no")
    assert (status, "'broken' cannot be loaded" in printed) == (2, True)

    shutil.rmtree(package.parent)
    assert len(railslot.load_results("day").tables["shifts"]) > 0


def test_a_package_that_is_upgraded_after_its_import_is_not_taken_for_the_new_one(package):
    shading = [Extension("strategies", "shading")]
    own_code.pack(shading)
    package.write_text(package.read_text().replace("share=0.01", "share=0.025"))
    still_in_memory = own_code.pack(shading).fingerprint
    del sys.modules["house_rules"]
    assert own_code.pack(shading).fingerprint != still_in_memory


def test_the_dashboard_offers_an_installed_mechanism_and_steps_agents_as_a_run_does(package):
    scenario = random_railway(0).with_settings({"agents": "office"})
    assert "alternating" in POLICY[0].options(scenario)
    live = LiveRun(Setup(scenario.with_settings({"market.mechanism": "alternating"})), step_s=420)
    while live.running:
        live.step()
    shown, ran = live.snapshot().finished, railslot.run(live.setup.scenario)
    assert shown.tables["shifts"].equals(ran.tables["shifts"])
    assert shown.stops.equals(ran.stops)


@pytest.mark.parametrize("name", ["os:getcwd", "tests.studies.own.Office", "./own.py"])
def test_a_scenario_cannot_name_code_that_is_not_registered(name):
    for key in "agents", "market.mechanism", "carriers.Red.strategy":
        with pytest.raises(InputError, match="cannot be"):
            random_railway(0).with_settings({key: name})
