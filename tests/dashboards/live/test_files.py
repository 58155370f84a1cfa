import io
import zipfile

import pytest

import railslot
from railslot.dashboards.live import files
from railslot.dashboards.live.setup import Setup


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.fixture
def meet(cases):
    return {path.name: path.read_bytes() for path in (cases / "meet").iterdir()}


def test_downloaded_scenario_can_be_uploaded(cases):
    scenario = railslot.load_scenario(cases / "meet", settings={"name": "../Łódź; meet"})
    assert files.scenario_name(Setup(scenario, 4)) == "d-meet-seed-4"
    again = files.open_upload({"meet.zip": files.scenario_zip(Setup(scenario))}).content
    assert again.settings == scenario.settings
    assert again.timetable.equals(scenario.timetable)


def test_zip_made_on_a_mac_opens(meet):
    members = {f"meet/{name}": content for name, content in meet.items()}
    members["__MACOSX/meet/._scenario.toml"] = b"\0"
    assert len(files.open_upload({"meet.ZIP": zipped(members)}).content.trains) == 2


def test_files_from_windows_open_zipped_or_not(meet):
    meet["Scenario.toml"] = meet.pop("scenario.toml")
    members = {"meet\\": b""} | {f"meet\\{name}": content for name, content in meet.items()}
    for upload in meet, {"meet.zip": zipped(members)}:
        assert len(files.open_upload(upload).content.trains) == 2


@pytest.mark.parametrize(
    ("upload", "message"),
    [
        ({"a.zip": b"PK"}, "a.zip: this cannot be read as a zip"),
        ({"a.zip": zipped({"notes.txt": "hello"})}, "a.zip: this is not a GTFS feed"),
        ({"a.zip": zipped({"a/scenario.toml": "", "b/scenario.toml": ""})}, "a.zip: there are 2"),
        ({"a.zip": zipped({"study.json": "{"})}, "a.zip: this is not a finished study"),
        ({"photo.png": b"\x89PNG"}, "the upload: this is no scenario, GTFS feed or study"),
        ({"..": b""}, "the upload: these files cannot be stored"),
    ],
)
def test_mistake_names_the_file_as_the_user_knows_it(upload, message):
    with pytest.raises(railslot.InputError) as raised:
        files.open_upload(upload)
    assert str(raised.value).startswith(message)


def test_zip_that_unpacks_too_large_is_refused(meet, monkeypatch):
    monkeypatch.setattr(files, "_MOST_UNPACKED_BYTES", 100)
    with pytest.raises(railslot.InputError, match="unpacks to more than 100 bytes"):
        files.open_upload({"meet.zip": zipped(meet)})


def test_warning_on_an_upload_is_kept_for_the_page(meet, caplog):
    meet["stations.csv"] = "station,tracks,name\nA,2,Zürich\nB,2,Bern\n".encode("cp1252")
    (warning,) = files.open_upload(meet).content.file_warnings
    assert warning.startswith("stations.csv is not UTF-8")
    assert "UTF-8" not in caplog.text
