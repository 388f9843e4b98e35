"""The header of a file of load profiles, and what may stand above it."""

import pytest
from conftest import network_of

from pfbench import InputError
from pfbench.formats.profile_file import read_profiles


@pytest.mark.parametrize(
    "text",
    [
        "Load profiles\n\nhour,5,7\n1,0.5,2\n",
        "Load profiles, winter, 2024\nhour,5,7\n1,0.5,2\n",
        "Load profiles,,\n5,7\n0.5,2\n",
        ",5,7\n0,0.5,2\n",
        "Factors of the loads in MW\n5,7\n0.5,2\n",
        "hour,5,7\nh,pu,(p.u.)\n1,0.5,2\n",
        "5.0,7.0\n0.5,2\n",
        "t,5,7\n1,0.5,2\n\nSource: Wang, 2008\n",
        "Load data, winter, 2024\n\nt;5;7\n1;0,5;2\n",
        "7,5,time,Remarks\n2,0.5,noon,cold; 2019\n",
        "time,5,7\n,-,-\nnoon,0.5,2\n",
        "```\n5\t7\n0,5\t2\n```",
        "Profile\nt;Bus 5,0;7,00\n1;0,5;2\n",
        "5.000000000000000000e+00,7.000000000000000000e+00\n0.5,2\n",
    ],
)
def test_titles_and_whole_decimals_are_read(write, text):
    (factors,) = read_profiles(write("a.csv", text), network_of("case9")).chunks(1)
    assert factors.tolist() == [[1, 1, 1, 1, 0.5, 1, 2, 1, 1]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("north,south\n1,2\n1,1\n", "line 1: the heading 'north' is neither"),
        ("factor\n1.0\n0.9\n", "line 1: the heading 'factor' is neither"),
        ("1.0\n0.9\n", "line 1: '1.0' may be a factor or a bus"),
        ("00:00,1.0\n01:00,0.9\n", "line 1: '1.0' may be a factor or a bus"),
        ("Title\nt,5.5,7\n1,1,1\n", "line 2: the heading '5.5' is neither"),
        ("Title\nt,99\n1,1\n", "line 2: bus 99 is not in case9"),
        ("t,5,7\n1,0.5,1\n2,0.7,1\nSuma,1.2,2\n", "line 4: the row 'Suma' may be a summary"),
        ("5,t\n0.5,day\n0.7,night\n1.2,Total\n", "line 4: the row 'Total' may be a summary"),
        ("time,remarks\n1,2\n", "line 1: expected a header of bus numbers"),
        ("t,5\n1,0.5\n2,0.7\nMax,0.7\n", "line 4: the row 'Max' may be a summary"),
        ("t,5,7\n1,0.5,1\n2,0.7,0.9\nPeak,0.7,1\n", "line 4: the row 'Peak' may be a summary"),
        ("t,5\n1,0.5\n2,0.7\nStd,0.1\n", "line 4: the row 'Std' may be a summary"),
        ("t,5\nBase MW,90\n1,0.7\n", "line 2: 'Base MW' is in MW"),
        ("Load in %,5\n1,85\n", "line 1: 'Load in %' is in %, but a profile holds factors"),
        ("t,5\nmon,-\ntue,1\n", "line 2: column 5: '-' is not a number"),
        ("Load (MW),5,7\n1,90,100\n", "line 1: 'Load .MW.' is in MW"),
        ("Load,1,2\nBus 5,1.1,0.9\n", "line 2: the row 'Bus 5' is a bus"),
        ("Feeder,5\nhour,7\n1,1.2\n", "line 2: this row looks like a header"),
        ("5,7\n1,1\n5,7\n1,1\n", "line 3: this row looks like a header"),
        ("1\n1.2\n0.8\n", "line 1: '1' may be a factor or a bus"),
        ("hour,1,2,3\nall,1.0,1.2,0.8\n", "line 1: none of these buses has a load"),
        ("t,5\n1 low,0.5\n#2 peak,1.2\n", "line 3: '#2 peak' may be a name"),
        ("5\n0.5\nin winter\n0.7\n", "line 3: this row is text, but more rows follow"),
        ("t,5,5.0\n1,1,1\n", "two columns are headed '5.0'"),
    ],
)
def test_factors_never_pass_for_bus_numbers(write, text, words):
    with pytest.raises(InputError, match=words):
        read_profiles(write("a.csv", text), network_of("case9"))


def test_a_named_scenario_may_happen_to_be_the_sum_of_the_others(write):
    profiles = read_profiles(write("a.csv", "t,5\nlow,0.4\nmid,0.6\nhigh,1\n"), network_of("case9"))
    (factors,) = profiles.chunks(3)
    assert factors[:, 4].tolist() == [0.4, 0.6, 1]


def test_one_column_may_have_decimal_commas_and_a_footnote(write):
    path = write("a.csv", "all\n1,0\n0,8\nSource: the operator\n")
    assert read_profiles(path, network_of("case9")).table[:, 0].tolist() == [1, 0.8]
