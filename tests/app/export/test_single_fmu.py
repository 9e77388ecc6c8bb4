import contextlib

import pytest

import heliofmu
from heliofmu.models.controller.dish_controller import DishController
from kit import command
from kit.hosts import Driven, unpack

ENERGY = "turbomachinery.E_electric"


@pytest.fixture
def single(tmp_path):
    with contextlib.ExitStack() as fmus:

        def export(plant, **options):
            (fmu,) = plant.export(tmp_path, single=True, **options)
            return fmus.enter_context(Driven(unpack(fmu, tmp_path / "unpacked")))

        yield export


@pytest.mark.parametrize("name", ["andasol-thermocline", "air-heater-prototype", "thermochemical-oxygen"])
def test_a_plant_with_its_weather_inside_equals_a_run(single, name):
    plant = heliofmu.load(name, weather="miami")
    fmu = single(plant).start()
    fmu.step(2 * 86400)
    plant.step("2 d")
    assert fmu[ENERGY] == pytest.approx(plant.get(ENERGY), rel=1e-9)
    assert fmu[ENERGY] != 0


def test_parameters_events_saved_states_and_resets_reach_the_parts(single):
    events = [{"at": "11:03", "until": "11:27", "set": {"collector.focus": 0.5, "receiver.emissivity": 0.2}}]
    values = {"events": [*events, {"at": "13:00", "until": "13:10", "fault": "cloud"}]}
    expected = heliofmu.load("dish-brayton", set=values | {"storage.height": 0.6}).run().energy["electric"] * 3.6e6
    fmu = single(heliofmu.load("dish-brayton", set=values))
    for _ in range(2):
        fmu.start({"storage.height": 0.6}).step(40200)
        saved = fmu.saved()
        fmu.step(5000, **{"collector.reflectivity": 0.1})
        fmu.restore(saved)
        fmu.time = 40200
        fmu.step(86400 - 40200)
        assert fmu[ENERGY] == pytest.approx(expected, rel=1e-9)
        fmu.fmu.reset()


def test_the_host_can_supply_the_weather(single):
    fmu = single(heliofmu.load("dish-bypass"), weather_inputs=True).start()
    fmu.step(600, **{"weather.dni": 800})
    assert fmu["turbomachinery.P_net"] == pytest.approx(
        heliofmu.load("dish-bypass").steady(800)["turbomachinery.P_net"], rel=1e-4
    )


def test_the_host_can_be_the_controller(single):
    fmu = single(heliofmu.load("dish-brayton", step=10), external=["controller"]).start()
    controller = DishController(use_storage=False)
    for t in range(0, 86400, 10):
        controller.dni, controller.T_turbine_in = fmu["weather.dni"], fmu["storage.T_out"]
        controller.focus_actual, controller.T_receiver = fmu["collector.focus_actual"], fmu["receiver.T_tube"]
        controller.step(t, 10)
        fmu.step(10, **{f"controller.{key}": getattr(controller, key) for key in ("speed", "focus", "store_mode")})
    inside = heliofmu.load("dish-brayton", step=60, set={"controller.use_storage": False}).run()
    assert fmu[ENERGY] / 3.6e6 == pytest.approx(inside.energy["electric"], rel=0.01)


def test_a_failure_inside_reaches_the_host_in_words(single):
    fmu = single(heliofmu.load("dish-shade"))
    assert "E_start is more than the capacity" in fmu.complaint(lambda: fmu.start({"storage.E_start": 1e20}))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--external controller", "need --single"),
        ("--single --external controler", 'Did you mean "controller"'),
        ("--platform win32", 'Did you mean "win64"'),
        ("--platform win64 --runtime python", "needs the native runtime"),
        ("--set events=[{at=1,set={collector.focus=0}}]", "an SSP cannot hold"),
    ],
)
def test_a_request_that_cannot_be_met_writes_nothing(capfd, tmp_path, options, message):
    status, _, complaint = command.heliofmu(capfd, "export", "dish-shade", "--out", tmp_path, *options.split())
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert message in complaint


def test_an_export_replaces_other_files_only_when_told_to(tmp_path):
    (tmp_path / "storage.fmu").write_text("mine")
    with pytest.raises(heliofmu.InputError, match=r"already holds storage\.fmu"):
        heliofmu.load("dish-shade").export(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
