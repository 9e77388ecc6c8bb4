import numpy as np
import pytest

import heliofmu


def seen(fault, inlet="collector.dni", **details):
    """What an input gets in each minute of a rising morning, without the fault and with it from minute 10 to 50."""
    event = {"at": "08:10", "until": "08:50", "fault": fault, **details}
    found = []
    for events in ([], [event]):
        with heliofmu.load("dish-brayton", start="08:00", step=60, set={"events": events}) as plant:
            found.append(np.array([plant.get(inlet) for _ in range(60) if plant.step()]))
    clean, faulty = found
    assert faulty[:10] == pytest.approx(clean[:10])
    assert faulty[50:] == pytest.approx(clean[50:])
    return clean, faulty[10:50]


def test_a_cloud_dims_the_sun():
    clean, faulty = seen("cloud", transmission=0.3)
    assert faulty == pytest.approx(0.3 * clean[10:50])


def test_a_bias_is_a_difference_in_any_unit():
    clean, faulty = seen("bias", "receiver.T_amb", variable="weather.T_amb", offset="9 degF")
    assert faulty == pytest.approx(clean[10:50] + 5)


@pytest.mark.parametrize("fault", ["frozen", "stuck"])
def test_a_frozen_or_stuck_value_stays_where_it_was(fault):
    clean, faulty = seen(fault, variable="collector.dni")
    assert faulty == pytest.approx(np.full(40, clean[9]))


def test_noise_has_its_deviation_and_repeats_with_its_seed():
    (clean, first), (_, again), (_, other) = (
        seen("noise", variable="collector.dni", deviation=20, seed=seed) for seed in (1, 1, 2)
    )
    assert np.std(first - clean[10:50]) == pytest.approx(20, rel=0.3)
    assert first.tolist() == again.tolist() != other.tolist()


def test_a_delayed_value_comes_that_much_later():
    clean, faulty = seen("delay", variable="collector.dni", delay="5 min")
    assert faulty[5:] == pytest.approx(clean[10:45])


def test_where_a_value_is_lost_the_last_one_stands():
    clean, faulty = seen("lost", variable="collector.dni", probability=0.5)
    lost = faulty != clean[10:50]
    assert 10 < lost.sum() < 30
    assert faulty[1:][lost[1:]].tolist() == faulty[:-1][lost[1:]].tolist()


def test_a_stuck_valve_lets_the_turbine_overheat():
    stuck = {"events": [{"at": "08:00", "fault": "stuck", "variable": "turbomachinery.bypass"}]}
    (limit,) = heliofmu.load("dish-bypass", set=stuck).run().summary["limits"]
    assert limit["peak"] > 1200


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ({"fault": "bias", "variable": "collector.dni"}, 'needs "offset"'),
        ({"fault": "noise", "variable": "storage.mode", "deviation": 1}, "is not a Real"),
        ({"fault": "stuck", "variable": "receiver.Q_air"}, "is not connected"),
        ({"fault": "cloud", "delay": 3}, "does not go with"),
    ],
)
def test_a_fault_that_makes_no_sense_is_refused(event, message):
    with pytest.raises(heliofmu.InputError, match=message):
        heliofmu.load("dish-brayton", set={"events": [{"at": 0, **event}]})
