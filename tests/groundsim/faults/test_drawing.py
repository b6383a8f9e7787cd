import numpy as np
from scipy.stats import kstest

from groundsim._faults.drawing import ALL, WITHOUT_RESTARTS, applicable, draw_faults
from groundsim._scenario.faults import KINDS, check_fault
from groundsim._scenario.loading import load_scenario


def test_the_gaps_between_faults_are_exponential_at_the_rate_asked():
    days = [fault.day for fault in draw_faults(3, ALL, 36.525, 0, 20000)]
    assert kstest(np.diff(days), "expon", args=(0, 10)).pvalue > 0.01


def test_a_span_has_the_same_faults_however_it_is_cut_up():
    parts = [draw_faults(1, ALL, 50, start, end) for start, end in ((0, 17.3), (17.3, 200), (200, 431))]
    assert [fault for part in parts for fault in part] == draw_faults(1, ALL, 50, 0, 431)


def test_every_kind_is_drawn_in_a_form_that_a_scenario_accepts():
    scenario = load_scenario("kalabic-attitude", ["gnss={}"])
    faults = draw_faults(0, applicable(ALL, scenario), 400, 0, 365)
    for fault in faults:
        check_fault(fault, scenario)
    assert {fault.kind for fault in faults} == set(KINDS)


def test_a_mix_leaves_out_absent_hardware_and_can_leave_out_restarts():
    kinds = applicable(WITHOUT_RESTARTS, load_scenario("gto-geo"))
    absent = {"wheel_failure", "gnss_outage", "gnss_outlier", "restart", "corrupt_checkpoint", "planner_hang"}
    assert set(KINDS) - set(kinds) == absent
