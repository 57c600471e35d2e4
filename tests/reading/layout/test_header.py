import pytest
from reading.examples.tables import BODY, TEA_AND_JAM
from support import series_of


@pytest.mark.parametrize(
    "top",
    [
        ",Tea,Jam\nUnit,k$,k$\nStart,2020-01-01,2019-01-01\nEnd,2020-08-01,2020-08-01\n"
        "No. obs,8,8\nSeries ID,A1X,A2X\n",
        "Libellé,Tea,Jam\nidBank,001234,001235\nMise à jour,01/09/2020,01/09/2020\nPériode,,\n",
        "Title,Tea,Jam\nCDID,T7,J8\nPreUnit,,\nUnit,t,t\nRelease date,14-09-2020,14-09-2020\n"
        "Next release,soon,soon\nImportant notes,,\n",
        "Title,Tea,Jam\nFrequency,Month,Month\nSeries ID,A1X,A2X\n",
        "Month,Tea,Jam\nCode,1101,1102\nBase year,2015,2015\n",
    ],
)
def test_rows_of_codes_units_and_dates_under_the_header(file, top):
    assert series_of(file(top + BODY)) == TEA_AND_JAM
