import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from groundroll.records import NO_MODE, Curve, GroundrollWarning, InputError, read_curve, write_curve
from groundroll.records.formats.coordinates import read_coordinates


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.txt"

    def save(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return path

    return save


@given(
    rows=st.lists(st.tuples(st.integers(10, 9000), st.integers(5000, 90000)), min_size=1, max_size=6),
    delimiter=st.sampled_from([",", ";", "\t", " ", "   ", ", "]),
    comma=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    headings=st.sampled_from(
        [("frequency_hz", "velocity_m_s"), ("Frequency (Hz)", "Velocity [m/s]"), ("FREQ", "VEL"), ("f", "c")]
    ),
    title=st.sampled_from(["", "Süd site, line 12", "# 2020;3", "Velocity against frequency"]),
    swap=st.booleans(),
)
def test_every_saved_form_reads_alike(saved, rows, delimiter, comma, encoding, newline, headings, title, swap):
    def cell(value):
        text = f"{value / 100:.2f}".replace(".", "," if comma else ".")
        return f'"{text}"' if comma and "," in delimiter else text

    lines = [delimiter.join(row[:: -1 if swap else 1]) for row in (headings, *([*map(cell, row)] for row in rows))]
    curve = read_curve(saved(newline.join([title, *lines, ""]), encoding))
    assert np.column_stack([curve.frequency, curve.velocity]) == pytest.approx(np.array(rows) / 100)


@pytest.mark.parametrize(
    "text",
    [
        "Period (s),Velocity (km/s),std\n0.1,0.2,0.004",
        "wavelength [m];phase velocity [m/s];std (%)\n20;200;2",
        "frequency,slowness (s/km),std\n10,5,0.1",
        "frequency\tslowness\tstd\nHz\ts/m\ts/m\n10\t0.005\t0.0001",
        "Frequency (Hz)  Phase velocity (m/s)  Std (m/s)\n10 200 4",
    ],
)
def test_headings_say_what_is_given(saved, text):
    curve = read_curve(saved(text))
    assert (curve.frequency[0], curve.velocity[0], curve.std[0]) == pytest.approx((10, 200, 4))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("10 200\n20 180", "no line names the columns"),
        ("frequency,velocity\n10,0.2", "looks like km/s"),
        ("frequency\tvelocity\n10\t1,200", "line 2: '1,200' is ambiguous"),
        ("frequency;velocity\n10.5;200\n11,5;190", "decimal point.*decimal comma"),
        ("frequency,velocity\n10,200\n11,2O0", "line 3: velocity is '2O0'"),
        ("frequency,velocity\n10,200\n11,", "line 3: velocity is empty"),
        ("frequency,velocity\n10,5,200,5", "line 2 has 4 cells"),
        ("frequency,velocity (mph)\n10,200", "unit 'mph'"),
        ("frequency,velocity,mode\n10,200,0\n11,200,1.5", "line 3: mode is 1.5"),
    ],
)
def test_doubt_stops_the_reader(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_curve(saved(text))


def test_an_unused_column_is_reported(saved):
    with pytest.warns(GroundrollWarning, match="weight"):
        read_curve(saved("frequency,velocity,weight\n10,200,1"))


def test_a_curve_survives_its_file(tmp_path):
    curve = Curve([5, 6.25], [300.5, 1200], [np.nan, 3], [NO_MODE, 2], ["phase", "group"], ["love", "rayleigh"])
    write_curve(curve, tmp_path / "c.csv")
    for name in ("frequency", "velocity", "std", "mode", "kind", "wave"):
        np.testing.assert_array_equal(getattr(read_curve(tmp_path / "c.csv"), name), getattr(curve, name))


@pytest.mark.parametrize("text", ["A\t1.5\t2\nB\t4\t8", "Y (m);Station;X (m)\n2;A;1,5\n8;B;4", "1.5 2\n4 8"])
def test_coordinates(saved, text):
    assert read_coordinates(saved(text)).positions.tolist() == [[1.5, 2], [4, 8]]


@pytest.mark.parametrize("text", ["1 10 20\n2 12 20", "1 10\n2 12\n3 14", "A 41.2 174.1\nB 41.2003 174.1"])
def test_unclear_coordinates_are_refused(saved, text):
    with pytest.raises(InputError, match="name,x_m,y_m"):
        read_coordinates(saved(text))


@pytest.mark.parametrize("cell", ["#DIV/0!", "#VALUE!", "#NAME?", "#N/A", "#NV", "#####"])
def test_a_spreadsheets_error_is_no_comment(saved, cell):
    with pytest.raises(InputError, match="line 3"):
        read_curve(saved(f"f,c\n# picked, roughly\n{cell},200\n20,190\n"))


def test_a_row_of_units_must_agree_with_the_headings(saved):
    assert read_curve(saved("frequency_hz,c (km/s)\nHz,km/s\n10,0.2\n")).velocity.tolist() == [200]
    with pytest.raises(InputError, match="the row below it says 'm/s'"):
        read_curve(saved("frequency_hz,c (km/s)\nHz,m/s\n10,0.2\n"))
