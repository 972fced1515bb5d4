"""Measured channels, as people save them."""

import io
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat
from support import rayleigh

import relayflow as rf

CLEAN = "S-R1,R1-D,S-D\n1.5,2.25,0.125\n3,0,1e-05\n"
EXPECTED = np.array(
    [[[0, 1.5, 0.125], [1.5, 0, 2.25], [0.125, 2.25, 0]], [[0, 3, 1e-5], [3, 0, 0], [1e-5, 0, 0]]]
)
GAINS = rayleigh(4, 7, seed=1) * (1 - np.eye(4))


@pytest.fixture
def load_table(tmp_path):
    def load(content, **options):
        path = tmp_path / "gains.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return rf.load_gains(path, **options)

    return load


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "code page": ("Gains à 2,4 GHz\n" + CLEAN.replace("-D", "\N{EN DASH}D")).encode("cp1252"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "semicolons, points": CLEAN.replace(",", ";"),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs, decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": 'S-R1,R1-D,S-D\n"1,5","2,25","0,125"\n3,0,"1,0E-05"\n',
    "savetxt": "# " + CLEAN.replace(",", " "),
    "header spelling": CLEAN.replace("S-R1,R1-D,S-D", " sr1 , R1 -> d ,D\N{RIGHTWARDS ARROW}S"),
    "header in words": CLEAN.replace("S-R1,R1-D,S-D", "Source to Relay,R_D,SD"),
    "title": "Links S-R1, R1-D and S-D,,\n\n" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("S-D\n", "S-D\n,,\n").replace("\n", "\n\n") + ",,\n\n",
    "comments": CLEAN + "# measured on the roof\n",
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "pandas index": pd.read_csv(io.StringIO(CLEAN)).to_csv(),
    "pandas index twice": pd.read_csv(
        io.StringIO(pd.read_csv(io.StringIO(CLEAN)).to_csv())
    ).to_csv(),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(load_table, form):
    assert_array_equal(load_table(SAVED[form]), EXPECTED)


def test_empty_cells_between_draws_are_left_out_with_a_warning(load_table):
    with pytest.warns(UserWarning, match="row 6 has only empty cells"):
        assert_array_equal(load_table("\n" + CLEAN.replace("\n", "\n,,\n\n")), EXPECTED)


def test_directions_units_and_complex_values(load_table):
    assert_array_equal(load_table("S-D,D-S\n1,2\n"), [[[0, 1], [2, 0]]])
    assert_array_equal(load_table(CLEAN, unit="amplitude"), EXPECTED**2)
    assert_allclose(
        load_table("S-D\n\N{MINUS SIGN}10\n-inf\n0,0\n", unit="dB")[:, 0, 1], [0.1, 0, 1]
    )
    assert_allclose(load_table("S-D (dB)\n20\n")[0, 0, 1], 100)
    cells = "S-D;draw\n1,5+2i;0\n(3-4j);1\n-1e-1 - 2,5 I;2\n2i;3\n7;4\n"
    assert_array_equal(load_table(cells)[:, 0, 1], [1.5 + 2j, 3 - 4j, -0.1 - 2.5j, 2j, 7])


def test_a_column_that_names_no_link_is_reported(load_table):
    with pytest.warns(UserWarning, match="'D-5'"):
        assert_array_equal(load_table("S-D,D-5\n1,2\n"), [[[0, 1], [1, 0]]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("2.25", "-2.25"), "row 2, column R1-D is -2.25.*negative.*dB"),
        ("Gains in dB\n" + CLEAN, "title says 'dB'; give the unit"),
        (CLEAN.replace("3,0", "3,"), "row 3, column R1-D is an empty cell"),
        (CLEAN + "1,2\n", "row 4, column S-D is an empty cell"),
        (CLEAN.replace("1.5", "#N/A"), "row 2, column S-R1 is '#N/A'"),
        (CLEAN.replace("1.5", "nan"), "row 2, column S-R1 is nan"),
        (CLEAN.replace("1.5", "inf"), "row 2, column S-R1 is inf"),
        (CLEAN.replace("1.5", "1_5"), "row 2, column S-R1 is '1_5'"),
        (CLEAN.replace(".", ","), "row 2 has 6 cells"),
        ("S-R1,S-D\n1,2\n", "missing link R1-D"),
        ("S-D,sd\n1,2\n", "column sd repeats a link"),
        ("S-R0,R0-D,S-D\n1,2,3\n", "number the relays from R1"),
        ("S-R99,S-D\n1,2\n", "past the limit of 64"),
        ("S-D (dB),D-S\n1,2\n", "only some of its columns are marked dB"),
        ("S-D;D-S\n1,5;1.234\n", "one decimal mark"),
        ('S-D,D-S\n"1,234",7\n', "row 2, column S-D.*decimals or thousands"),
        ("S-D;D-S\n1.234;7\n", "decimals or thousands"),
        ("draw,S-D\n1,2\nMean,2\n", "row 3 is a summary"),
        ("S-D\n", "no rows"),
        ("1,2\n3,4\n", "no header of links"),
        ("", "no header of links"),
        (bytes(range(256)), "gains.csv"),
    ],
)
def test_an_ambiguous_table_is_refused_by_name(load_table, content, message):
    with pytest.raises(ValueError, match=message):
        load_table(content)


def save_v73(path, **arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            stored = np.rec.fromarrays([array.real.T, array.imag.T], names="real,imag")
            file[name] = stored if np.iscomplexobj(array) else array.T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


WRITERS = {
    "gains.npz": lambda path, **arrays: np.savez_compressed(path, **arrays),
    "gains.mat": lambda path, **arrays: savemat(path, arrays),
    "v73.mat": save_v73,
}


@pytest.mark.parametrize("name", WRITERS)
def test_files_of_arrays(tmp_path, name):
    path, write = tmp_path / name, WRITERS[name]
    for array in (GAINS, GAINS * (1 - 2j)):
        for stored in (array, array.transpose(1, 2, 0)):
            write(path, H=stored, snr=np.arange(5.0))
            assert_array_equal(rf.load_gains(path), array)
    write(path, first=GAINS, second=10 * np.log10(GAINS + np.eye(4)))
    assert_allclose(rf.load_gains(path, variable="second", unit="db"), GAINS)
    for options, message in [
        ({}, "several arrays.*first.*second.*variable="),
        ({"variable": "third"}, "no variable 'third'"),
        ({"variable": "second"}, r"draw 0, link \[\d, \d\].*negative.*dB"),
    ]:
        with pytest.raises(ValueError, match=message):
            rf.load_gains(path, **options)
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(ValueError, match="damaged"):
        rf.load_gains(path)


def test_a_cube_is_ambiguous_only_in_a_matlab_file(tmp_path):
    np.save(tmp_path / "cube.npy", GAINS[:4])
    assert_array_equal(rf.load_gains(tmp_path / "cube.npy"), GAINS[:4])
    savemat(tmp_path / "cube.mat", {"H": GAINS[:4].transpose(1, 2, 0)})
    with pytest.raises(ValueError, match=r"4 x 4 x 4.*ambiguous.*draws_axis"):
        rf.load_gains(tmp_path / "cube.mat")
    assert_array_equal(rf.load_gains(tmp_path / "cube.mat", draws_axis=2), GAINS[:4])


class Trap:
    def __reduce__(self):
        return pytest.fail, ("the file was unpickled",)


def test_nothing_is_unpickled(tmp_path):
    objects = np.full((2, 2), Trap())
    np.save(tmp_path / "objects.npy", objects)
    np.savez(tmp_path / "objects.npz", objects)
    for name in ("objects.npy", "objects.npz"):
        with pytest.raises(ValueError, match="never unpickled"):
            rf.load_gains(tmp_path / name)


def test_size_limits(tmp_path):
    for name in ("huge.csv", "huge.npy"):
        with (tmp_path / name).open("wb") as file:
            file.truncate(3 * 2**30)
    with zipfile.ZipFile(tmp_path / "huge.npz", "w") as archive, archive.open("H.npy", "w") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**10, 4, 4)}
        np.lib.format.write_array_header_1_0(file, header)
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="past the size limit"):
            rf.load_gains(path)
        path.unlink()
