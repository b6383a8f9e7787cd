from hil._onboard.health import temperature_c, throttling


def _write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def test_a_board_that_reports_nothing_is_not_called_cool(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert temperature_c(tmp_path) is None
    assert throttling(tmp_path) is None


def test_a_raspberry_pis_hottest_zone_and_present_flags(tmp_path):
    zones = {"class/thermal/thermal_zone0/temp": "81300\n", "class/thermal/thermal_zone1/temp": "45000\n"}
    _write(tmp_path, {**zones, "devices/platform/soc/soc:firmware/get_throttled": "70005\n"})
    assert temperature_c(tmp_path) == 81.3
    assert throttling(tmp_path) == ["under-voltage", "throttled"]


def test_another_boards_cooling_devices_count_only_if_they_slow_the_processor(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    fan, clock = "class/thermal/cooling_device0", "class/thermal/cooling_device1"
    _write(tmp_path, {f"{fan}/type": "pwm-fan", f"{fan}/cur_state": "3", f"{clock}/type": "cpufreq-cpu0"})
    for state, causes in (("0", []), ("2", ["frequency capped"])):
        _write(tmp_path, {f"{clock}/cur_state": state})
        assert throttling(tmp_path) == causes
