from dataclasses import replace
from itertools import product

from netsim import load_scenario
from scenarios.paper import reproduction, search
from scenarios.paper.claim import Claim
from scenarios.paper.experiments import STATIC
from scenarios.paper.figures import phases_figure
from scenarios.paper.reproduction import AT_DEFAULTS, AT_ITS_BEST, AT_ONE_SETTING, CLAIMS, reproduce
from scenarios.paper.search import CHOICES, Search, climb
from scenarios.paper.setting import DEFAULTS, Setting
from scenarios.paper.tables import claims_markdown
from scenarios.paper.verdicts import Estimate, Rule, Verdict


def test_climbing_follows_a_ridge_to_its_top():
    def score(setting):
        psi, epoch = (CHOICES[name].index(getattr(setting, name)) for name in ("psi", "epoch_slots"))
        return 3 * min(psi, epoch) - max(psi, epoch) + 1.1 * (psi + epoch)

    assert climb(Setting(psi=0.3), score, list(CHOICES), reach=1) == Setting(psi=0.7, epoch_slots=100_000)


def test_the_longest_exploit_phase_is_cut_to_the_epoch():
    # 10,000 less T_O = 210, K = 10, and one round of Detect for ten users.
    assert Setting(exploit_slots=100_000, detect_slots=3).e3dr == "e3dr:detect_slots=3,exploit_slots=9767"


def test_every_corner_of_the_grid_can_run():
    for corner in product(*({choices[0], choices[-1]} for choices in CHOICES.values())):
        setting = Setting(**dict(zip(CHOICES, corner, strict=True)))
        assert load_scenario("static", {"protocol": setting.e3dr, **setting.rewards}).protocol.psi == setting.psi


def test_lemma_3_keeps_its_own_sampling_time():
    lemmas = [claim for claim in CLAIMS if claim.key.startswith("L3")]
    assert [claim.admit(Setting(detect_slots=1, delta=0.5)).sampling_slots for claim in lemmas] == [185] * 3


def test_a_claim_is_searched_beyond_the_least_regret(monkeypatch):
    monkeypatch.setattr(Search, "tuned", lambda self, experiment: [Setting(psi=0.2)])
    claim = Claim(
        "X", "", "", Rule(above=0.45), lambda bench, one: {"": Estimate(one.psi, one.psi, one.psi)}, (STATIC,)
    )
    assert Search(bench=None).best_for(claim) == Setting(psi=0.7)


def test_settings_are_chosen_on_other_runs_than_those_reported(monkeypatch):
    monkeypatch.setattr(reproduction, "EXPERIMENTS", ())
    monkeypatch.setattr(search, "_UNTUNED", [replace(DEFAULTS, low_noise=True)])
    monkeypatch.setattr(search, "_OWN_CHOICES", {"exploit_slots": CHOICES["exploit_slots"]})
    claim = next(claim for claim in CLAIMS if claim.key == "S4")
    done = reproduce(runs=3, seed=5, workers=1, claims=[claim])
    assert {result.scenario.seed for result in done.search.bench.results.values()} == {6}
    assert {result.scenario.seed for result in done.bench.results.values()} == {5}

    found = done.findings[claim]
    assert list(found) == [AT_DEFAULTS, AT_ONE_SETTING, AT_ITS_BEST]
    assert found[AT_DEFAULTS].verdict is not Verdict.HOLDS
    assert found[AT_ITS_BEST].margin > found[AT_DEFAULTS].margin
    assert found[AT_ITS_BEST].setting.exploit_slots > 2000, "channels that never change need no Detect"
    assert f"| S4 | {found[AT_ITS_BEST].setting} |" in claims_markdown(done)
    assert len(phases_figure(done).axes) == 2
