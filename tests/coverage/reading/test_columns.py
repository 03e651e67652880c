import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fitrel import coverage
from fitrel.tables.sources import File

CURVE = "tests,undetected\n0,1000\n10,700\n100,300\n1000,100\n10000,32\n"


def table(text, **options):
    return coverage.load(File("data.csv", text.encode()), **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("fault,detected_at\na,1\nb,\nc,4\nd,4\ne,\n", {"tests": 50}),
        ('detected_at\n1\n\n4\n4\n""\n', {"tests": 50}),
        ("Mutant;Killed at\nm1;1\nm2;survived\nm3;4\nm4;4\nm5;NEVER\n", {"tests": 50}),
        ("fault,first detection\na,1\nb,>50\nc,4\nd,4\ne,50+\n", {}),
        ("detected_at,tests\n1,50\n,50\n4,50\n4,50\n,50\n", {}),
        ("detected_at,count\n1,1\n4,2\n,2\n", {"tests": 50}),
        ("fault,pattern\na,1\nb,\nc,4\nd,4\ne,\n", {"tests": 50}),
        ("mutants,detected_at\n1,1\n2,\n3,4\n4,4\n5,\n", {"tests": 50}),
        ("detected_at,total faults\n1,5\n,5\n4,5\n4,5\n,5\n", {"tests": 50}),
        ("fault,detected_at\n,-\na,1\nb,-\nc,4\nd,4\ne,-\n", {"tests": 50}),
        ("1\n4\n4\n", {"tests": 50, "faults": 5}),
    ],
)
def test_layouts_of_detection_lengths(text, options):
    frame = table(text, **options).to_frame()
    assert frame[["tests", "undetected"]].to_numpy().tolist() == [[0, 5], [1, 4], [4, 2], [50, 2]]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (CURVE, {}),
        ("patterns,undetected\n10000,32\n10,700\n1000,100\n100,300\n", {"faults": 1000}),
        ("tests,coverage\n10,0.3\n100,0.7\n1000,0.9\n10000,0.968\n", {}),
        ("tests,coverage\n10,30\n100,70\n1000,90\n10000,96.8\n", {}),
        ("Tests;Fault coverage (%)\n10;30\n100;70\n1.000;90\n10.000;96,8\n", {}),
        ("n,coverage\n10,30%\n100,70%\n500,\n1000,90%\n10000,96.8%\n", {}),
        ("tests,undetected,coverage\n10,700,.3\n100,300,.7\n1000,100,.9\n10000,32,.968\n", {}),
        ("tests,detected\n10,300\n100,700\n1000,900\n10000,968\n", {"faults": 1000}),
    ],
)
def test_layouts_of_curves(text, options):
    frame = table(text, **options).to_frame()
    assert frame.tests.tolist() == [0, 10, 100, 1000, 10000]
    assert frame.coverage.tolist() == approx([0, 0.3, 0.7, 0.9, 0.968])


def test_a_missing_end_and_missing_faults_are_warned_of():
    assert (
        "give tests="
        in coverage.load(pd.DataFrame({"detected_at": [1, np.nan, 3]})).provenance.warnings[0]
    )
    assert "faults=" in table("detected_at\n1\n2\n7\n").provenance.warnings[0]
